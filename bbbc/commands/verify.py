"""`bbbc verify`: is everything stored what the code gives?"""

import math
import sys
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pandas as pd

from .. import checks, library
from ..instance import Instance
from ..study import convergence, latex, store, tables
from ..sweeps import execute

LAST_BITS = 1e-14  # of a float, as a share of it


def verify(folder: Path, jobs: int = -1) -> tuple[int, list[str]]:
    """The number of runs checked, and one line for each mismatch. Prints what it cannot repeat."""
    jobs = checks.jobs(jobs)
    names = {
        path.stem for path in folder.glob("data/runs/[!.]*") if path.suffix in (".csv", ".json")
    }
    if not names:
        raise ValueError(f"there are no runs in {folder / 'data/runs'}")
    # A table that has lost its runs is a mismatch too.
    names |= {path.stem for path in folder.glob("data/tables/*") if tables.results_stem(path.stem)}
    count = 0
    mismatches: list[str] = []
    for name in sorted(names):
        try:
            stored = store.read(folder, name)
            count += len(stored.runs)
            mismatches += (f"data/runs/{name}.csv: {fault}" for fault in stored.faults(name))
            mismatches += (f"data/runs/{name}.json: {fault}" for fault in _check_record(stored))
            mismatches += _check_runs(folder, name, stored, jobs)
        except ValueError as error:
            mismatches.append(f"{name}: {error}")
    if names.issuperset(store.TABLES) and not mismatches:
        try:
            store.read_tables(folder)  # refuses a mixture of settings
            mismatches += _check_table_1(folder)
        except (TypeError, ValueError) as error:
            mismatches.append(str(error))
    return count, mismatches


def _check_record(stored: store.Stored) -> Iterator[str]:
    for name, recorded in stored.instances.items():
        for key, value in store.facts(library.load(name)).items():
            if recorded[key] != value:
                yield f"{name} is recorded with {key} {recorded[key]}, but has {value}"


def _check_runs(folder: Path, name: str, stored: store.Stored, jobs: int) -> Iterator[str]:
    """Repeat the runs, and hold them and the files made from them against the repeats."""
    runs = stored.runs
    instances = {each: library.load(each) for each in runs.instance.unique()}
    is_own = (runs.method == "paper") & ~runs.crunch.isin(["centre", "best"])
    for rule, count in runs.crunch[is_own].value_counts(sort=False).items():
        print(
            f"data/runs/{name}.csv: {count:,} runs of {rule} were not repeated, as a function's "
            "code is not stored. Their seeds, budgets and costs were checked."
        )
    known = runs[~is_own].astype(object)
    rows = known.where(known.notna(), None).to_dict("records")
    again = execute(instances, rows, jobs, sys.stderr.isatty(), stored.settings.checkpoints)
    repeats = dict(zip(known.index, again.itertuples(), strict=True))
    for row in runs.itertuples():
        for fault in _faults(row, repeats.get(row.Index), instances[row.instance]):
            yield f"data/runs/{name}.csv: {store.describe(row)}: {fault}"
    has_table = name == "literal" and _has(folder, "data/tables/literal")
    if rows and (tables.results_stem(name) or has_table):
        quartiles = convergence.quartiles(again, stored.settings)
        yield from _compare(folder, f"data/convergence/{name}.csv", quartiles)
        yield from _check_tables(folder, name, stored)


def _check_tables(folder: Path, name: str, stored: store.Stored) -> Iterator[str]:
    exports = {name: (tables.results(stored.runs), tables.RESULT_FORMATS | {"l": "g"})}
    if (twin := name.removesuffix("_constant")) != name:
        beside = store.read(folder, twin).runs
        exports[f"{twin}_side_by_side"] = tables.side_by_side(beside, stored.runs)
        if _has(folder, f"data/tables/{twin}_main"):  # before version 0.4 there was none
            exports[f"{twin}_main"] = tables.leading(stored.gaps())
    for stem, (table, formats) in exports.items():
        # On a rounding tie, the last bit of a mean decides, and that depends on the libraries.
        doubt = LAST_BITS * table.abs().max(axis=None)
        render = partial(tables.render, formats=formats, generated=stored.settings.generated)
        lower, upper = render(table - doubt, ""), render(table + doubt, "")
        for kind in lower:
            yield from _compare(folder, f"data/tables/{stem}.{kind}", lower[kind], upper[kind])


def _has(folder: Path, stem: str) -> bool:
    return any(folder.glob(f"{stem}.*"))


def _faults(row: Any, repeat: Any, instance: Instance) -> Iterator[str]:
    """`repeat` is None for a run that could not be repeated."""
    for column in ("cost", "open", "evaluations", "found_at") if repeat else ():
        stored = getattr(row, column)
        repeated = getattr(repeat, column)
        if stored != repeated:
            yield f"{column} is {stored}, but its seed gives {repeated}"
    stopped_early = row.evaluations < row.max_evaluations and not row.cost <= row.target
    in_order = 0 < row.found_at <= row.evaluations <= row.max_evaluations
    if not repeat and (stopped_early or not in_order):
        yield f"found_at ({row.found_at}) and evaluations ({row.evaluations}) do not fit its budget"
    # Priced from the definition, with exact sums, by none of the solver's code.
    words = str((repeat or row).open).split()
    opened = [facility for facility in range(instance.shape[0]) if str(facility) in words]
    cheapest = map(min, zip(*instance.service_costs[opened].tolist(), strict=True))
    cost = math.fsum([*instance.fixed_costs[opened], *cheapest])
    if len(opened) != len(words) or not math.isclose(cost, row.cost, rel_tol=1e-12):
        whose = "its seed" if repeat else "it"
        yield f"cost is {row.cost}, but the facilities that {whose} opens cost {cost}"


def _check_table_1(folder: Path) -> Iterator[str]:
    path = folder / "data/tables/table_1.csv"
    recorded = pd.DataFrame(store.read(folder, "table_2").instances).drop("fingerprint").T
    if path.exists():  # 02_experiment can be run without 01_test_suite
        difference = pd.read_csv(path, index_col=0).reindex_like(recorded) - recorded
        for name in recorded.index[~(difference.abs() < 0.001).all(axis=1)]:
            yield f"data/tables/table_1.csv: the size or the optimum of {name} is wrong"


def _compare(folder: Path, path: str, *expected: str) -> Iterator[str]:
    """Each cell of a table must be as in one of the `expected`. Its caption is free to change."""
    if not (folder / path).is_file():
        yield f"{path} is missing"
        return
    texts = (folder / path).read_text(encoding="utf-8-sig", errors="replace"), *expected
    suffix = Path(path).suffix
    for rows in zip_longest(*(_rows(text, suffix) for text in texts), fillvalue="nothing"):
        cells = zip_longest(*(row.split("," if suffix == ".csv" else " ") for row in rows))
        if any(found not in wanted for found, *wanted in cells):
            yield f"{path} has '{rows[0]}' where the runs give '{rows[1]}'"


def _rows(text: str, suffix: str) -> list[str]:
    if suffix == ".tex":
        return latex.rows(text)
    separator = "," if suffix == ".csv" else "|"
    return [line for line in text.splitlines() if separator in line]
