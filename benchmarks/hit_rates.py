"""How often cyclic finds the optimum on the full budget, with no target, on seeds of its own."""

import numpy as np
from common import extra_instances, show
from scipy.spatial.distance import cdist

import bbbc
from bbbc.library import LARGE_NAMES, PAPER_NAMES
from bbbc.study.settings import optimum
from bbbc.study.stats import gap

SEED = 1  # the notebooks use 0


def in_the_plane(n: int, fixed_cost: float) -> bbbc.Instance:
    """n random points in a unit square, each a customer and a possible facility."""
    points = np.random.default_rng(n).random((n, 2))
    return bbbc.Instance(np.full(n, fixed_cost), cdist(points, points), f"plane {n}")


rows = []
for instance in [*map(bbbc.load, PAPER_NAMES + LARGE_NAMES), *extra_instances()]:
    runs = bbbc.sweep(instance, method="cyclic", runs=300, seed=SEED, progress=False)
    hits = runs[gap(runs.cost, optimum(instance)) == 0].found_at
    when = {"median evaluations": hits.median(), "most evaluations": hits.max()}
    rows.append({"instance": instance.name, "hits of 300": len(hits), **when})
show(rows, "Cyclic: hits, and evaluations to the optimum.", **{"median evaluations": ".0f"})

rows = []
for instance in (in_the_plane(200, 1.0), in_the_plane(400, 0.5), in_the_plane(600, 2.0)):
    best = optimum(instance)
    for method in ("cyclic", "restarts", "paper"):
        gaps = gap(bbbc.sweep(instance, method=method, seed=SEED, progress=False).cost, best)
        outcome = {"hits of 30": int((gaps == 0).sum()), "mean gap %": gaps.mean()}
        rows.append({"instance": instance.name, "method": method, **outcome})
show(rows, "Larger generated instances, against optima proved by HiGHS.", **{"mean gap %": ".3f"})
