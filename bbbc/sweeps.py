"""`sweep`: many seeded runs over a grid of settings, one row each."""

import hashlib
import itertools
import threading
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, effective_n_jobs

from . import checks
from .instance import Instance
from .library import load
from .methods import fast
from .methods.options import METHODS, Crunch, Options, rule_name, warn_unused
from .progress import bar
from .snapshot import Snapshot, surroundings
from .solver import solve
from .vetting import vetted, warn_unrepeatable

# The columns of a row that, with its seed, repeat it through `solve`.
OPTIONS = ("method", "crunch", "l", "reading", "population", "max_evaluations", "target")
RUNS_PER_TASK = 10
# Threads share a rule's globals and np.random, and hardly speed up a rule in Python.
ONE_AT_A_TIME = threading.RLock()
Row = dict[str, Any]


def run_seed(seed: int, fingerprint: str, method: str, crunch: Crunch, l: float, run: int) -> int:
    """The seed of one run, which depends on nothing else in the sweep.

    It has 48 bits, so that spreadsheets and JSON keep every digit. The reading is left out,
    so that readings are compared on the same random numbers. A rule of one's own takes best's
    seeds for the same reason, and so that renaming it changes no run.
    """
    rule = "centre" if crunch == "centre" else "best"
    text = f"{seed} {fingerprint} {method} {rule} {float(l)} {run}"
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6])


def sweep(
    instances: Instance | str | Iterable[Instance | str],
    *,
    runs: int = 30,
    seed: int = 0,
    jobs: int = -1,
    progress: bool = True,
    checkpoints: Sequence[int] = (),
    time_limit: float | None = None,
    **grid: Any,
) -> pd.DataFrame:
    """Run every combination of settings `runs` times on every instance.

    The work goes through joblib: on threads, or on processes if a crunch rule is a function, and
    unchanged on a cluster inside ``joblib.parallel_config(backend="dask")``.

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
    time_limit
        Seconds for each run. The rows then carry it as ``time_limit``, and a row's
        ``max_evaluations`` is the number that repeats it.
    **grid
        Settings of `bbbc.solve`, each one value or a list: ``crunch="best", l=[1, 2, 3]``.
        A crunch rule that is a function goes by its ``__name__`` in the rows. It is first tried
        on a few runs, and draws a warning if their seeds do not fix them.
    """
    if isinstance(instances, str):
        instances = instances.split(",")
    loaded = [each if isinstance(each, Instance) else load(each) for each in _as_list(instances)]
    by_name = {each.name: each for each in loaded}
    if any(by_name[each.name].fingerprint != each.fingerprint for each in loaded):
        raise ValueError("two different instances have one name; use Instance(..., name=...)")
    rows = [row for each in loaded for row in plan(each, runs, seed, time_limit, **grid)]
    if not rows:
        raise ValueError("there is nothing to run: a list of instances or of settings is empty")
    _check_use(rows)
    _take_snapshots(by_name, rows, time_limit)
    done = execute(by_name, rows, jobs, progress, checkpoints, time_limit)
    _repeat_last_runs(by_name, rows, done)
    return done.assign(time_limit=time_limit) if time_limit else done


def plan(
    instance: Instance, runs: int, seed: int = 0, time_limit: float | None = None, **grid: Any
) -> list[Row]:
    """A row for each run of each combination, checked, with the defaults of `solve` filled in."""
    runs = checks.whole("runs", runs, 1)
    seed = checks.whole("seed", seed, 0)
    for name in grid:
        checks.one_of("a sweep's setting", name, OPTIONS)
    axes = {name: _as_list(grid[name]) for name in OPTIONS if name in grid}
    _check_names(axes.get("crunch", []))
    fingerprint = instance.fingerprint
    rows = []
    for values in itertools.product(*axes.values()):
        given = dict(zip(axes, values, strict=True))
        method = checks.one_of("method", given.pop("method", "paper"), METHODS)
        options = Options.checked(**given, time_limit=time_limit)
        cell = vars(options) | {"instance": instance.name, "method": method}
        cell |= {"reading": str(options.reading), "target": given.get("target")}
        for run in range(runs):
            own = run_seed(seed, fingerprint, method, options.crunch, options.l, run)
            rows.append(cell | {"run": run, "seed": own})
    return rows


def execute(
    instances: dict[str, Instance],
    rows: list[Row],
    jobs: int,
    progress: bool,
    checkpoints: Sequence[int],
    time_limit: float | None = None,
) -> pd.DataFrame:
    """Run rows that name their instance, settings and seed, and keep their order."""
    tasks = []
    size = 1 if time_limit else RUNS_PER_TASK
    for name, group in itertools.groupby(rows, itemgetter("instance")):
        while batch := list(itertools.islice(group, size)):
            tasks.append(delayed(_run)(instances[name], batch, checkpoints, time_limit))
    parallel = _workers([row["crunch"] for row in rows], checks.jobs(jobs))
    done = itertools.chain.from_iterable(parallel(tasks))
    return pd.DataFrame(list(bar(done, len(rows)) if progress else done))


def candidates(instance: Instance, row: Any) -> np.ndarray:
    """The bits of every set that a sweep's `row` of the paper's method evaluated, in order."""
    options = Options.checked(
        row.crunch, row.l, row.reading, row.population, row.evaluations, seed=row.seed
    )
    visited: list[np.ndarray] = []
    fast.search(instance, options, visited)
    return np.concatenate(visited)


def _take_snapshots(
    instances: dict[str, Instance], rows: list[Row], time_limit: float | None
) -> None:
    """Put a `Snapshot` in the place of each function, or its name where it is never called."""
    called = defaultdict(list)
    for row in rows:
        if callable(row["crunch"]) and row["method"] == "paper":
            called[rule_name(row["crunch"])].append((instances[row["instance"]], row))
        else:
            row["crunch"] = rule_name(row["crunch"])
    for runs in called.values():
        snapshot = vetted(runs, time_limit)
        for _, row in runs:
            row["crunch"] = snapshot


def _repeat_last_runs(instances: dict[str, Instance], rows: list[Row], done: pd.DataFrame) -> None:
    """State may take a whole sweep to show. A fresh copy of the rule has none."""
    last = {row["crunch"]: at for at, row in enumerate(rows)}
    for rule, at in last.items():
        if isinstance(rule, Snapshot) and rule.pickled and rule.original is not None:
            row = rows[at] | {"crunch": rule.copy(), "max_evaluations": done.max_evaluations[at]}
            (again,) = _run(instances[row["instance"]], [row], (), None)
            if (again["cost"], again["found_at"]) != (done.cost[at], done.found_at[at]):
                warn_unrepeatable(rule)


def _workers(rules: list[str | Snapshot], jobs: int) -> Parallel:
    """Compiled code lets go of Python's lock, so threads will do. A rule in Python does not."""
    snapshots = {rule for rule in rules if isinstance(rule, Snapshot)}
    if not snapshots:
        return Parallel(jobs, prefer="threads", return_as="generator")
    if uncopied := sorted(each.name for each in snapshots if not each.pickled):
        if effective_n_jobs(jobs) > 1:
            warnings.warn(
                f"the crunch rule {', '.join(uncopied)} cannot be copied, so the sweep runs on one "
                "core. An open file, a lock, a cached helper or a whole module of yours does that; "
                "pass jobs=1 to accept it",
                stacklevel=1,
            )
        return Parallel(1, backend="sequential", return_as="generator")
    # joblib reuses its processes until it is given other arguments to start them with.
    return Parallel(jobs, return_as="generator", initializer=len, initargs=[surroundings()])


def _check_use(rows: list[Row]) -> None:
    """Rows that differ in a setting which no method of theirs uses would differ by luck alone."""
    if any(row["method"] == "paper" for row in rows):
        return
    varied = any(row[name] != rows[0][name] for row in rows for name in ("crunch", "l", "reading"))
    if varied or callable(rows[0]["crunch"]):
        warn_unused(rows[0]["method"], [row["crunch"] for row in rows])


def _check_names(rules: list[Crunch]) -> None:
    """Refuse functions whose rows could be taken for those of another rule."""
    named: dict[str, Crunch] = {"centre": "centre", "center": "centre", "best": "best"}
    for rule in filter(callable, rules):
        name = rule_name(rule)
        if named.setdefault(name, rule) != rule:
            raise ValueError(
                f"two crunch rules are called {name!r}, so their rows could not be told apart; "
                "give each function a name of its own, with def or by setting its __name__"
            )


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _run(
    instance: Instance, rows: list[Row], checkpoints: Sequence[int], time_limit: float | None
) -> list[Row]:
    columns = [f"after_{n}" for n in checkpoints]
    done = []
    for row in rows:
        settings = {option: row[option] for option in OPTIONS}
        name = rule = row["crunch"]
        if isinstance(rule, Snapshot):
            name, rule = rule.name, rule.for_a_run()
        # The other methods use no rule, and a function that they never call is only a name here.
        settings["crunch"] = rule if row["method"] == "paper" else "best"
        with ONE_AT_A_TIME if callable(rule) else nullcontext():
            result = solve(instance, seed=row["seed"], time_limit=time_limit, **settings)
        settings["crunch"] = name
        if time_limit:
            settings["max_evaluations"] = max(1, result.evaluations)
        outcome = {
            "run": row["run"],
            "seed": row["seed"],
            "cost": result.cost,
            "evaluations": result.evaluations,
            "found_at": result.improvements[-1][0],
            "open": " ".join(map(str, result.open)),
        }
        progress = zip(columns, result.cost_after(checkpoints), strict=True)
        done.append({"instance": instance.name} | settings | outcome | dict(progress))
    return done
