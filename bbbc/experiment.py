"""`sweep`: many seeded runs over a grid of settings, one row each."""

import hashlib
import inspect
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from . import checks
from .instance import Instance
from .library import load
from .methods import fast
from .methods.options import METHODS, Options
from .solver import solve

# The columns of a row that, with its seed, repeat it through `solve`.
OPTIONS = ("method", "crunch", "l", "reading", "population", "max_evaluations", "target")
RUNS_PER_TASK = 10


def run_seed(seed: int, fingerprint: str, method: str, crunch: str, l: float, run: int) -> int:
    """The seed of one run, which depends on nothing else in the sweep.

    It has 48 bits, so that spreadsheets and JSON keep every digit. The reading is left out,
    so that readings are compared on the same random numbers.
    """
    text = f"{seed} {fingerprint} {method} {crunch} {float(l)} {run}"
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6])


def sweep(
    instances: Instance | str | Iterable[Instance | str],
    *,
    runs: int = 30,
    seed: int = 0,
    jobs: int = -1,
    progress: bool = True,
    checkpoints: Sequence[int] = (),
    **grid: Any,
) -> pd.DataFrame:
    """Run every combination of settings `runs` times on every instance.

    The work goes through joblib: on threads by default, and unchanged on a cluster inside
    ``joblib.parallel_config(backend="dask")``.

    Parameters
    ----------
    instances
        Instances, or names for `bbbc.load`.
    seed
        Fixes the whole sweep. Each row holds the seed that repeats it through `bbbc.solve`.
    jobs
        Workers; -1 for one per core.
    checkpoints
        Adds a column ``after_N`` for each N: the lowest cost after N evaluations.
    **grid
        Settings of `bbbc.solve`, each one value or a list: ``crunch="best", l=[1, 2, 3]``.
    """
    runs, seed = checks.whole("runs", runs, 1), checks.whole("seed", seed, 0)
    if isinstance(instances, str):
        instances = instances.split(",")
    loaded = [each if isinstance(each, Instance) else load(each) for each in _as_list(instances)]
    if len({each.name for each in loaded}) < len(
        {(each.name, each.fingerprint) for each in loaded}
    ):
        raise ValueError("two different instances have one name; use Instance(..., name=...)")
    cells = _cells(grid)
    if not loaded or not cells:
        raise ValueError("there is nothing to run: a list of instances or of settings is empty")
    batches = []
    for instance, cell in itertools.product(loaded, cells):
        key = (seed, instance.fingerprint, cell["method"], cell["crunch"], cell["l"])
        for first in range(0, runs, RUNS_PER_TASK):
            numbers = range(first, min(runs, first + RUNS_PER_TASK))
            rows = [{**cell, "run": run, "seed": run_seed(*key, run)} for run in numbers]
            batches.append((instance, rows))
    return execute(batches, jobs, progress, checkpoints)


def execute(
    batches: list[tuple[Instance, list[dict[str, Any]]]],
    jobs: int,
    progress: bool | None,
    checkpoints: Sequence[int] = (),
) -> pd.DataFrame:
    """Run rows that name their own settings and seed, and keep their order.

    With `progress` None, the bar is shown only on a terminal.
    """
    parallel = Parallel(checks.jobs(jobs), prefer="threads", return_as="generator")
    done: list[dict[str, Any]] = []
    # Left unsaid when a bar is wanted, so that TQDM_DISABLE is still heard.
    quiet = {} if progress else {"disable": None if progress is None else True}
    with tqdm(total=sum(len(rows) for _, rows in batches), unit="run", leave=False, **quiet) as bar:
        for rows in parallel(delayed(_run)(*batch, checkpoints) for batch in batches):
            done += rows
            bar.update(len(rows))
    return pd.DataFrame(done)


def candidates(instance: Instance, row: Any) -> np.ndarray:
    """Every set that a run of the paper's method evaluated, in order, one row of bits each.

    `row` is that run's row of a sweep.
    """
    settings = (row.crunch, row.l, row.reading, row.population, row.evaluations, None, row.seed)
    visited: list[np.ndarray] = []
    fast.search(instance, Options.checked(*settings), visited)
    return np.concatenate(visited)


def _cells(grid: dict[str, Any]) -> list[dict[str, Any]]:
    """Every combination in the grid, checked, with the defaults of `solve` filled in."""
    for name in grid:
        checks.one_of("a sweep's setting", name, OPTIONS)
    defaults = inspect.signature(solve).parameters
    axes = [grid.get(name, defaults[name].default) for name in OPTIONS]
    cells = []
    for method, *values in itertools.product(*map(_as_list, axes)):
        options = Options.checked(*values, seed=0)  # type: ignore[misc]
        cells.append(
            {"method": checks.one_of("method", method, METHODS)}
            | {name: getattr(options, name) for name in OPTIONS[1:]}
            | {"reading": str(options.reading), "target": values[-1]}
        )
    return cells


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _run(
    instance: Instance, rows: list[dict[str, Any]], checkpoints: Sequence[int]
) -> list[dict[str, Any]]:
    done = []
    for row in rows:
        result = solve(instance, seed=row["seed"], **{name: row[name] for name in OPTIONS})
        progress = result.cost_after(np.array(checkpoints))
        done.append(
            {"instance": instance.name}
            | {name: row[name] for name in (*OPTIONS, "run", "seed")}
            | {"cost": result.cost, "evaluations": result.evaluations}
            | {"found_at": result.improvements[-1][0], "open": " ".join(map(str, result.open))}
            | {f"after_{n}": cost for n, cost in zip(checkpoints, progress, strict=True)}
        )
    return done
