"""A crunch rule in Python: beside the plain loop on one core, and in a sweep on every core."""

from functools import partial
from statistics import geometric_mean, median

import numpy as np
from common import show, timed

import bbbc
from bbbc.library import PAPER_NAMES
from bbbc.methods import plain
from bbbc.methods.options import Options


def anyone(population: bbbc.Population) -> np.ndarray:
    return population.rng.choice(population.x)


rows = []
for instance in map(bbbc.load, ("cap71", "cap101", "cap131")):
    bbbc.solve(instance, crunch=anyone)  # compiles, or loads the compiled code
    price = partial(plain.price_sets, instance)
    slow, fast = [], []
    for seed in range(9):  # interleaved, so that a busy machine slows both alike
        settings = dict(crunch=anyone, reading="constant", seed=seed)
        slow.append(timed(plain.search, price, instance.shape[0], Options.checked(**settings))[0])
        fast.append(timed(bbbc.solve, instance, **settings)[0])
    times = {"plain ms": 1000 * median(slow), "solve ms": 1000 * median(fast)}
    rows.append({"instance": instance.name, **times, "ratio": median(slow) / median(fast)})
show(rows, "One run of 80,000 evaluations with the rule anyone: the median of nine.", ratio=".1f")
print(f"Geometric mean of the ratios: {geometric_mean(row['ratio'] for row in rows):.1f}")

sweep = partial(bbbc.sweep, PAPER_NAMES, crunch=anyone, reading="constant", progress=False)
one, first, again = (timed(sweep, jobs=jobs)[0] for jobs in (1, -1, -1))
print(
    f"A sweep of 360 runs: {one:.1f} s on one core. On all cores it is {one / first:.1f} times as "
    f"quick while the workers start, and {one / again:.1f} times once they have.\n"
)
