"""The noise's thresholds, from their definitions, in decimals of 120 digits.

The Rust code sums a series in integers. This takes the standard library's exponential instead.
"""

import math
from collections.abc import Sequence
from decimal import Decimal, getcontext

getcontext().prec = 120

COIN_BITS = 60
SUM_DIGITS = 26
COUNT_DIGITS = 11


def thresholds(rate: Decimal, digits: int) -> list[int]:
    """For each binary digit of a geometric draw, the coins that make it 1."""
    odds = ((-rate * 2**digit).exp() for digit in range(digits))
    return [math.floor(2**COIN_BITS * each / (1 + each)) for each in odds]


def table(statistic: str, sensitivity: int, epsilon: Decimal) -> list[int]:
    share = epsilon / 2 if statistic == "mean" else epsilon
    for_sum = thresholds(share / sensitivity, SUM_DIGITS)
    for_count = thresholds(share, COUNT_DIGITS)
    return ([0] * SUM_DIGITS if statistic == "count" else for_sum) + (
        [0] * COUNT_DIGITS if statistic == "sum" else for_count
    )


def draw(limits: Sequence[int], coins: Sequence[int]) -> int:
    """One geometric draw less another. Each digit takes two coins."""
    return sum(
        ((coins[2 * digit] < limit) - (coins[2 * digit + 1] < limit)) << digit
        for digit, limit in enumerate(limits)
    )


def error_bound(rate: Decimal) -> int:
    """The least size that discrete Laplace noise passes at most 5% of the time."""
    ratio = (-rate).exp()
    return max(0, math.ceil((Decimal("0.05") * (1 + ratio) / 2).ln() / -rate) - 1)


def band_threshold(epsilon: Decimal) -> int:
    return math.ceil((1 << COIN_BITS) / (epsilon.exp() + 2))


def band_accuracy(epsilon: Decimal) -> Decimal:
    return epsilon.exp() / (epsilon.exp() + 2)
