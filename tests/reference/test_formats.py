"""The hashes that the Rust tests pin, for the same snapshot, model and requests."""

from fractions import Fraction

from answers import METRIC_RANGES, Request, Snapshot
from Crypto.Hash import keccak
from figures import ClampedMean, LeafSnapshot
from models import BANDS, Model
from pinned import assert_expects

FORMATS = "crates/proofs/tests/api/formats.rs"
START = 20_000
NONCE = int.from_bytes(bytes([9] * 16))
TAG = 77


def sample_days(code: int, low: int, high: int) -> list[int | None]:
    return [
        low + (day * 7919 + code) % (high - low + 1) if (day + code) % 5 else None
        for day in range(300)
    ]


# `fixed_sample` and `sample_model` in crates/proofs/tests/api/fixtures.rs.
SNAPSHOT = Snapshot(
    first_day=START,
    days={
        name: sample_days(code, *ends) for code, (name, ends) in enumerate(METRIC_RANGES.items())
    },
    features={
        "steps": 8_000,
        "heart_rate": 72,
        "sleep_minutes": 430,
        "mood": -15,
        "phq9": 4,
        "age": 52,
        "sex": 1,
        "incident": 0,
    },
    secret=int.from_bytes(b"\x11" * 32),
    blinding=int.from_bytes(b"\x22" * 32),
)
MODEL = Model(
    features=["age", "steps", "resting_heart_rate", "sex"],
    hidden=3,
    parameters=[Fraction(index * 37 % 41 - 20, 16) for index in range(23)],
    cutoffs=(30, 70),
)


def in_hex(*elements: int) -> str:
    return ",".join(f'"{element:064x}"' for element in elements)


def test_the_commitments() -> None:
    assert_expects(FORMATS, in_hex(SNAPSHOT.commitment()), in_hex(MODEL.commitment()))


def test_a_mean() -> None:
    request = Request("mean", "mood", START + 10, START + 99, hundredths=100, nonce=NONCE)
    sum_noise, count_noise = request.noise(SNAPSHOT)
    locked = request.answer(SNAPSHOT, TAG)
    assert_expects(
        FORMATS,
        in_hex(request.table_hash()),
        f"Totals {{ sum: {sum_noise}, count: {count_noise} }}",
        in_hex(locked.key),
        in_hex(*locked.words),
        in_hex(locked.confirmation()),
    )


# `fixed_leaves` in crates/proofs/tests/api/leaves.rs.
LEAVES = LeafSnapshot(
    first_day=START,
    day_count=300,
    days={4: sample_days(4, -100, 100), 9: sample_days(9, 20, 250)},
    features={"mood": -15, "age": 52},
    floors={9: 240},
    secret=SNAPSHOT.secret,
    blindings=[int.from_bytes(bytes([code + 1] * 32)) for code in range(32)],
)
CLAMPED = ClampedMean(4, low=-61, high=20, first_day=START + 10, last_day=START + 99, nonce=NONCE)


def test_the_leaves_and_a_clamped_mean() -> None:
    (total, count), locked = CLAMPED.answer(LEAVES, TAG)
    assert_expects(
        "crates/proofs/tests/api/leaves.rs",
        in_hex(LEAVES.commitment()),
        f"Totals {{ sum: {total}, count: {count} }}",
        in_hex(locked.key, locked.confirmation()),
    )


def test_a_band() -> None:
    band, locked = MODEL.answer(SNAPSHOT, 100, NONCE, TAG)
    assert_expects(FORMATS, f"Band::{BANDS[band]}), {in_hex(locked.key, locked.confirmation())}")


def test_a_score() -> None:
    score, locked = MODEL.answer(SNAPSHOT, None, NONCE, TAG)
    assert_expects(FORMATS, f"Score({score}), {in_hex(locked.key, locked.confirmation())}")


def merkle_root(leaves: list[bytes]) -> bytes:
    """Each leaf is hashed, and then each pair. An odd node goes up unchanged."""

    def hashed(data: bytes) -> bytes:
        return keccak.new(digest_bits=256, data=data).digest()

    level = [hashed(leaf) for leaf in leaves]
    while len(level) > 1:
        pairs = (level[start : start + 2] for start in range(0, len(level), 2))
        level = [hashed(b"".join(pair)) if len(pair) == 2 else pair[0] for pair in pairs]
    return level[0]


def test_the_roots_of_accepted_sets() -> None:
    for count in (1, 2, 3, 5, 8, 100):
        root = merkle_root([bytes(range(leaf, leaf + 52)) for leaf in range(count)])
        assert_expects("crates/aggregation/tests/api/merkle.rs", f'({count}, "{root.hex()}")')
