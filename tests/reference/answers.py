"""A snapshot's commitment and its answers, written from the documented layouts."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import noise
from poseidon import MODULUS, digest, squeeze

DAYS = 366
METRIC_RANGES = {
    "steps": (0, 40_000),
    "heart_rate": (30, 200),
    "resting_heart_rate": (30, 130),
    "sleep_minutes": (0, 960),
    "mood": (-100, 100),
    "phq9": (0, 27),
}
FEATURE_RANGES = METRIC_RANGES | {"age": (0, 120), "sex": (0, 1), "incident": (0, 1)}
STATISTICS = ["mean", "sum", "count"]


def slot(name: str, value: int | None) -> int:
    low, high = FEATURE_RANGES[name]
    return 0 if value is None else 1 + 2 * (min(max(value, low), high) - low)


def pack(words: Sequence[int], bits: int, each: int) -> list[int]:
    """So many words to an element, the first lowest."""
    groups = (words[start : start + each] for start in range(0, len(words), each))
    return [sum(word << bits * place for place, word in enumerate(group)) for group in groups]


def from_the_top(*fields: tuple[int, int]) -> int:
    """One element from values and their widths, the first highest."""
    element = 0
    for value, bits in fields:
        element = element << bits | value
    return element


def sensitivity(metric: str) -> int:
    low, high = METRIC_RANGES[metric]
    return max(high - low, abs(low), abs(high))


@dataclass(frozen=True)
class Snapshot:
    first_day: int
    # Each metric's values from the first day on.
    days: dict[str, list[int | None]]
    features: dict[str, int]
    secret: int
    blinding: int

    def commitment(self) -> int:
        def hashed(metric: str) -> int:
            slots = [slot(metric, value) for value in self.days[metric]]
            return digest(1, *pack(slots + [0] * (DAYS - len(slots)), bits=17, each=14))

        features = digest(2, *(slot(name, self.features.get(name)) for name in FEATURE_RANGES))
        metrics = map(hashed, METRIC_RANGES)
        return digest(3, *metrics, features, self.first_day, self.secret, self.blinding)


@dataclass(frozen=True)
class Locked:
    key: int
    words: list[int]

    @classmethod
    def of(
        cls,
        pair: Sequence[int],
        seed: Sequence[int],
        tag: int,
        key_domain: int,
        last: Sequence[int] = (),
    ) -> "Locked":
        """The blinding's domain and the pads' are the two after the key's."""
        key = digest(key_domain, *seed, tag, *last)
        pads = squeeze(key_domain + 2, [key, tag], 2)
        padded = [(word + pad) % MODULUS for word, pad in zip(pair, pads, strict=True)]
        return cls(key, [*padded, digest(key_domain + 1, *seed, tag, *last)])

    def confirmation(self) -> int:
        return digest(9, *self.words)


@dataclass(frozen=True)
class Request:
    statistic: str
    metric: str
    first_day: int
    last_day: int
    hundredths: int
    nonce: int

    def table(self) -> list[int]:
        return noise.table(self.statistic, sensitivity(self.metric), Decimal(self.hundredths) / 100)

    def table_hash(self) -> int:
        return digest(4, *self.table())

    def seed(self, snapshot: Snapshot) -> list[int]:
        packed = from_the_top(
            (self.nonce, 128),
            (self.hundredths, 16),
            (snapshot.first_day, 24),
            (self.first_day, 24),
            (self.last_day, 24),
            (list(METRIC_RANGES).index(self.metric), 8),
            (STATISTICS.index(self.statistic), 8),
        )
        return [snapshot.secret, snapshot.commitment(), packed]

    def noise(self, snapshot: Snapshot) -> tuple[int, int]:
        """That of the sum, and that of the count."""
        elements = squeeze(5, [*self.seed(snapshot), self.table_hash()], 25)
        coins = [element >> 60 * third & 2**60 - 1 for element in elements for third in range(3)]
        table, split = self.table(), noise.SUM_DIGITS
        return noise.draw(table[:split], coins), noise.draw(table[split:], coins[2 * split :])

    def answer(self, snapshot: Snapshot, tag: int) -> Locked:
        start = self.first_day - snapshot.first_day
        window = snapshot.days[self.metric][start : self.last_day - snapshot.first_day + 1]
        values = [value for value in window if value is not None]
        sum_noise, count_noise = self.noise(snapshot)
        total = 0 if self.statistic == "count" else sum(values) + sum_noise
        count = 0 if self.statistic == "sum" else len(values) + count_noise
        return Locked.of([total, count], self.seed(snapshot), tag, key_domain=6)
