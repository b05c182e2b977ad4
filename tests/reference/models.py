"""A model's commitment and its answers, written from the documented layouts."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import noise
from answers import FEATURE_RANGES, Locked, Snapshot, from_the_top, pack
from poseidon import digest

UNITS = 16
WEIGHT_UNIT = 32_000
OFFSET = 2**20
BANDS = ["Low", "Medium", "High"]
# Each feature's centre and spread.
SCALING: dict[str, tuple[Fraction | int, Fraction | int]] = {
    "steps": (9_000, 5_000),
    "heart_rate": (72, 12),
    "resting_heart_rate": (65, 10),
    "sleep_minutes": (420, 80),
    "mood": (0, 40),
    "phq9": (4, 5),
    "age": (48, 18),
    "sex": (Fraction(1, 2), Fraction(1, 2)),
    "incident": (0, 1),
}


def fixed(weight: Fraction) -> int:
    """To the nearest, with halves away from zero."""
    size = math.floor(abs(weight) * WEIGHT_UNIT + Fraction(1, 2))
    return -size if weight < 0 else size


@dataclass(frozen=True)
class Unit:
    """The size of its output weight is inside its other weights, and only the sign is left."""

    # One for each of the nine features, then the bias.
    weights: list[int]
    lowers_risk: bool


@dataclass(frozen=True)
class Model:
    features: list[str]
    hidden: int
    # The hidden weights unit by unit, their biases, the output weights, and their biases. Of the
    # two outputs, high risk is the second.
    parameters: list[Fraction]
    cutoffs: tuple[int, int]

    def units(self) -> list[Unit]:
        width = len(self.features)
        biases = self.parameters[self.hidden * width :]
        low, high = biases[self.hidden :], biases[2 * self.hidden :]
        units = []
        for index in range(self.hidden):
            output = high[index] - low[index]
            row = dict(zip(self.features, self.parameters[index * width :], strict=False))
            weights = [row.get(name, Fraction(0)) for name in FEATURE_RANGES] + [biases[index]]
            units.append(Unit([fixed(abs(output) * weight) for weight in weights], output < 0))
        return units + [Unit([0] * 10, False)] * (UNITS - self.hidden)

    def bias(self) -> int:
        return fixed(self.parameters[-1] - self.parameters[-2])

    def commitment(self) -> int:
        words = [weight + OFFSET for unit in self.units() for weight in unit.weights]
        signs = sum(unit.lowers_risk << index for index, unit in enumerate(self.units()))
        return digest(10, *pack([*words, self.bias() + OFFSET, signs, *self.cutoffs], 21, 12))

    def score(self, snapshot: Snapshot) -> int:
        """In hundredths."""
        inputs = [
            Fraction(snapshot.features.get(name, centre) - centre) / spread
            for name, (centre, spread) in SCALING.items()
        ]
        logit = Fraction(self.bias())
        for unit in self.units():
            terms = zip(unit.weights, [*inputs, Fraction(1)], strict=True)
            active = max(sum(weight * value for weight, value in terms), 0)
            logit += -active if unit.lowers_risk else active
        edges = (round(math.log((k - 0.5) / (100.5 - k)) * 10**6) for k in range(1, 101))
        return sum(logit / WEIGHT_UNIT >= Fraction(edge, 10**6) for edge in edges)

    def answer(
        self, snapshot: Snapshot, hundredths: int | None, nonce: int, tag: int
    ) -> tuple[int, Locked]:
        """The band at this ε, or with no ε the score. It comes both plain and locked."""
        detail = int(hundredths is None)
        threshold = noise.band_threshold(Decimal(hundredths) / 100) if hundredths else 0
        features = sum(1 << list(FEATURE_RANGES).index(name) for name in self.features)
        request = from_the_top(
            (nonce, 128), (hundredths or 0, 16), (threshold, 64), (features, 16), (detail, 8)
        )
        seed = [snapshot.secret, snapshot.commitment(), request, self.commitment()]
        answer = self.score(snapshot)
        if hundredths:
            coin = digest(11, *seed) % 2**noise.COIN_BITS
            moves = 1 if coin < threshold else 2 if coin < 2 * threshold else 0
            answer = (sum(answer >= cutoff for cutoff in self.cutoffs) + moves) % len(BANDS)
        return answer, Locked.of([answer, detail], seed, tag, key_domain=12)
