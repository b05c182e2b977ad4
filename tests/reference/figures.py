"""The second generation's commitment and a figure's answer, written from the documented layouts."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import noise
from answers import DAYS, Locked, from_the_top, pack, slot
from poseidon import digest, squeeze

LEAVES = 32
ZERO_LEVEL = 16_384
MEANS = ["steps", "heart_rate", "resting_heart_rate", "sleep_minutes", "mood", "phq9"]


@dataclass(frozen=True)
class LeafSnapshot:
    first_day: int
    day_count: int
    # By each measure's code, its values from the first day on.
    days: dict[int, list[int | None]]
    features: dict[str, int]
    floors: dict[int, int]
    secret: int
    blindings: list[int]

    def leaf(self, code: int) -> int:
        values = self.days.get(code, [])
        slots = [0 if value is None else 1 + 2 * (value + ZERO_LEVEL) for value in values]
        days = digest(15, *pack(slots + [0] * (DAYS - len(slots)), bits=17, each=14))
        mean = slot(MEANS[code], self.features.get(MEANS[code])) if code < len(MEANS) else 0
        return digest(16, days, mean, self.blindings[code])

    def commitment(self) -> int:
        leaves = [self.leaf(code) for code in range(LEAVES)]
        facts = (slot(name, self.features.get(name)) for name in ("age", "sex", "incident"))
        groups = digest(17, *leaves[6:19]), digest(17, *leaves[19:])
        root = digest(19, *leaves[:6], *groups, digest(18, self.secret, *facts))
        coverage = sum(1 + floor // 30 << 4 * code for code, floor in self.floors.items())
        return digest(20, root, coverage, self.first_day, self.day_count)


def signed_draw(limits: Sequence[int], coins: Sequence[int], sign_coin: int) -> int:
    size = 1 + sum((coins[digit] < limit) << digit for digit, limit in enumerate(limits))
    complement = (1 << noise.COIN_BITS) - 1 - sign_coin
    return ((sign_coin < limits[0]) - (complement < limits[0])) * size


@dataclass(frozen=True)
class ClampedMean:
    measure: int
    low: int
    high: int
    first_day: int
    last_day: int
    nonce: int

    def centre(self) -> int:
        return (self.low + self.high) // 2

    def table(self) -> list[int]:
        """At ε = 1."""
        return noise.table("mean", self.high - self.centre(), Decimal(1))

    def seed(self, snapshot: LeafSnapshot) -> list[int]:
        levels = [value + ZERO_LEVEL for value in (self.low, self.high, self.high, self.centre())]
        packed = from_the_top(
            (self.nonce % 2**64, 64),
            *((word, 16) for word in [*levels, 0, 0]),
            *((day, 24) for day in (snapshot.first_day, self.first_day, self.last_day)),
            (self.measure, 8),
            (3, 8),
        )
        return [snapshot.secret, snapshot.commitment(), packed]

    def answer(self, snapshot: LeafSnapshot, tag: int) -> tuple[list[int], Locked]:
        """The noisy totals, and the same locked."""
        seed, table, split = self.seed(snapshot), self.table(), noise.SUM_DIGITS
        elements = squeeze(5, [*seed, digest(4, *table)], 13)
        coins = [element >> 60 * third & 2**60 - 1 for element in elements for third in range(3)]
        start = self.first_day - snapshot.first_day
        window = snapshot.days[self.measure][start : self.last_day - snapshot.first_day + 1]
        values = [min(max(value, self.low), self.high) for value in window if value is not None]
        totals = [
            sum(values)
            - len(values) * self.centre()
            + signed_draw(table[:split], coins, coins[37]),
            len(values) + signed_draw(table[split:], coins[split:], coins[38]),
        ]
        return totals, Locked.of(totals, seed, tag, key_domain=6, last=[digest(4, *table)])
