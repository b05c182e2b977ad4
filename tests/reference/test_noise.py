"""The thresholds and errors that the privacy crate's tests expect."""

from decimal import Decimal

import noise
from pinned import assert_expects

TESTS = "crates/privacy/tests/api/"


def test_noise_tables() -> None:
    mean = noise.table("mean", 40_000, Decimal("0.05"))
    total = noise.table("sum", 200, Decimal(1))
    count = noise.table("count", 200, Decimal(8))
    assert not any(total[14:] + count[:26] + count[29:])
    picks = [
        [mean[digit] for digit in (0, 1, 13, 21, 25)],
        [mean[noise.SUM_DIGITS + digit] for digit in (0, 5, 10)],
        total[:2],
        total[10:14],
        count[26:29],
    ]
    assert_expects(TESTS + "thresholds.rs", *map(str, picks))


def test_the_errors_of_totals() -> None:
    for hundredths in (5, 100, 800):
        rates = (Decimal(hundredths) / 100 / sensitivity for sensitivity in (1, 27, 40_000))
        errors = (float(noise.error_bound(rate)) for rate in rates)
        assert_expects(TESTS + "intervals.rs", str((hundredths, *errors)))


def test_bands() -> None:
    epsilons = {hundredths: Decimal(hundredths) / 100 for hundredths in range(5, 801)}
    thresholds = {key: noise.band_threshold(epsilon) for key, epsilon in epsilons.items()}
    assert_expects(
        TESTS + "response.rs",
        *(f"({key}, {thresholds[key]})" for key in (5, 6, 100, 200, 799, 800)),
        f", {sum(thresholds.values())})",
        *(f"({key}, {noise.band_accuracy(epsilons[key]):.15f})" for key in (5, 100, 800)),
    )
