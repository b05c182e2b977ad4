"""Prints OpenDP's root-mean-square error at ε = 1 for some people's means or counts.

Its mean is told the number of days, so it spends nothing on counting them. Each answer is held to
the bounds afterwards, as ours is.
"""

import json
import math
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

import opendp.prelude as dp

# The distance between two sets of days, of the same size, that differ in one.
ONE_CHANGED = 2


def private_mean(size: int, low: float, high: float) -> Callable[[list[int]], float]:
    domain = dp.vector_domain(dp.atom_domain(T=float, nan=False), size=size)
    mean = (domain, dp.symmetric_distance()) >> dp.t.then_clamp((low, high)) >> dp.t.then_mean()
    release = dp.binary_search_chain(
        lambda scale: mean >> dp.m.then_laplace(scale), d_in=ONE_CHANGED, d_out=1.0
    )
    return lambda days: min(max(float(release([float(day) for day in days])), low), high)


def private_count(threshold: int) -> Callable[[list[int]], float]:
    release = dp.m.make_laplace(dp.atom_domain(T=int), dp.absolute_distance(T=int), scale=1.0)
    return lambda days: float(release(sum(day >= threshold for day in days)))


if __name__ == "__main__":
    dp.enable_features("contrib")
    case = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    people = case["people"]
    if case["at_least"] is None:
        answer = private_mean(len(people[0]), *map(float, case["bounds"]))
    else:
        answer = private_count(case["at_least"])
    squares = (
        (answer(days) - truth) ** 2
        for days, truth in zip(people, case["truths"], strict=True)
        for _ in range(case["draws"])
    )
    print(json.dumps({"error": math.sqrt(fmean(squares))}))
