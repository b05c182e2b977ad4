"""Prints the table in opendp.rs: OpenDP's errors for our queries. Needs opendp 0.16.0.

OpenDP picks each noise scale itself, as the least that its own privacy map allows. A year is 366
rows with 0 for a day that has no value, so that a day added, removed or changed is one changed row.
"""

import math

import opendp.prelude as dp

DAYS = 366
DRAWS = 40_000
ONE_CHANGED_ROW = 2
# Each metric's range, and a value for the days that have one.
METRICS = {
    "Steps": (0, 40_000, 8_000),
    "HeartRate": (30, 200, 70),
    "RestingHeartRate": (30, 130, 60),
    "SleepMinutes": (0, 960, 420),
    "Mood": (-100, 100, -20),
    "Phq9": (0, 27, 9),
}
DAYS_WITH_DATA = 300


def scale_for_sum(low, high, epsilon):
    rows = dp.vector_domain(dp.atom_domain(bounds=(min(low, 0), max(high, 0))), size=DAYS)
    total = (rows, dp.symmetric_distance()) >> dp.t.then_sum()
    return dp.binary_search_param(
        lambda scale: total >> dp.m.then_laplace(scale), d_in=ONE_CHANGED_ROW, d_out=epsilon
    )


def noisy(value, scale):
    space = dp.vector_domain(dp.atom_domain(T=int)), dp.l1_distance(T=int)
    return dp.m.make_laplace(*space, scale)([value] * DRAWS)


def mean_error(low, high, value, epsilon):
    """The mean size of the error of a noisy sum over a noisy count, which share ε equally."""
    sums = noisy(value * DAYS_WITH_DATA, scale_for_sum(low, high, epsilon / 2))
    counts = noisy(DAYS_WITH_DATA, scale_for_sum(0, 1, epsilon / 2))
    means = (min(max(s / max(c, 1), low), high) for s, c in zip(sums, counts, strict=True))
    return sum(abs(mean - value) for mean in means) / DRAWS


def within_95(scale):
    """OpenDP's bound is one that the noise stays below, and ours one that it may reach."""
    return math.ceil(dp.discrete_laplacian_scale_to_accuracy(scale, 0.05)) - 1


dp.enable_features("contrib")
for name, (low, high, value) in METRICS.items():
    for hundredths in (10, 100, 800):
        epsilon = hundredths / 100
        total, count = (within_95(scale_for_sum(*ends, epsilon)) for ends in [(low, high), (0, 1)])
        mean = mean_error(low, high, value, epsilon)
        print(f"    ({name}, {value}, {hundredths}, {total}, {count}, {mean:.4g}),")
