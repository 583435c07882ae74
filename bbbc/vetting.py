"""Before a sweep: does a reader's crunch rule make the same run from the same seed?"""

import warnings
from collections.abc import Callable
from time import monotonic
from typing import Any

import numpy as np

from .instance import Instance
from .methods import fast
from .methods.options import Options
from .snapshot import Snapshot, unshared

MOST_BANGS = 2_000
Run = tuple[Instance, dict[str, Any]]  # with its row of the sweep


def vetted(runs: list[Run], time_limit: float | None) -> Snapshot:
    """Make the last of one rule's `runs` alone, and again after two others. Warn if they differ.

    That finds state in a global, a closure or a file, and random numbers from elsewhere, alike.
    """
    snapshot = Snapshot(runs[0][1]["crunch"])
    seconds = (time_limit or np.inf) / 4
    with warnings.catch_warnings():  # this makes Python forget that an earlier sweep has warned
        alone = _sets(snapshot.copy(), runs[-1], seconds)
        if alone is None:
            return snapshot  # the sweep itself will raise the rule's error
        used = snapshot.copy()
        *_, later = (_sets(used, run, seconds) for run in [runs[0], *runs[-2:]])
        if later is None or not np.array_equal(alone[: len(later)], later[: len(alone)]):
            warn_unrepeatable(snapshot)
            if snapshot.pickled:
                snapshot.original = None  # so each run gets a copy, however many workers there are
    return snapshot


def warn_unrepeatable(snapshot: Snapshot) -> None:
    warnings.warn(
        f"the crunch rule {snapshot.name} made two different runs from one seed, so its rows "
        "cannot be trusted. Keep its state in population.memory, not in a global or a closure, "
        "and draw random numbers from population.rng, not from np.random",
        stacklevel=1,
    )


def _sets(rule: Callable, run: Run, seconds: float) -> np.ndarray | None:
    """Every set that the run evaluates, or None if the rule fails."""
    instance, row = run
    budget = min(row["max_evaluations"], MOST_BANGS * row["population"])
    options = Options.checked(
        unshared(rule), row["l"], row["reading"], row["population"], budget, seed=row["seed"]
    )
    visited: list[np.ndarray] = []
    deadline = monotonic() + seconds
    try:
        fast.search(instance, options, visited, stop=lambda _: monotonic() > deadline)
    except Warning:  # the caller has asked for warnings to be errors
        raise
    except Exception:
        return None
    return np.concatenate(visited)
