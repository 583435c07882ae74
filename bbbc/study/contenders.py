"""Rows of any origin as named contenders: our sweeps, another program's runs, or printed rows."""

import re
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd

from .. import generated, library
from . import published, stats

PRINTED = ["mean", "std", "n"]
NAMES = ["instance", "method", "crunch"]
READ = [*NAMES, *stats.SWEPT, "l", "optimum", "cost", "runs", *PRINTED]
PUBLISHED = {"published centre": "centre", "published best": "best"}
GROUPING = re.compile(r",(?=(\d{3},)*\d{3}\.\d)")
FILE = re.compile(r".*[/\\]|\.(txt|dat|csv)(\.gz|\.bz2)?$")  # what a file adds to a name
FEWEST_DIGITS = 3  # that anybody prints: 1e6 stands for 1.00e6


def named(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run once, checked, with its `contender` and the `doubt` that rounding leaves on it."""
    rows = runs.dropna(how="all").reset_index(drop=True)
    if rows.empty:
        raise ValueError("there are no rows to compare")
    rows = rows.assign(method=rows.get("method", "paper" if "crunch" in rows else None))
    rows = rows.reindex(columns=rows.columns.union(READ, sort=False))
    rows = stats.without_unused(rows.astype(dict.fromkeys(NAMES, object)))
    rows["method"] = rows.method.map(lambda name: str(name).strip(), na_action="ignore")
    rows["by_rule"] = rows.method.isna() | (rows.method == "paper")
    rows["contender"] = rows.crunch.where(rows.by_rule, rows.method).map(str, na_action="ignore")
    why = (
        "has no method: the columns must be called instance, method, and cost or mean, std and "
        "runs. If the method is called NA or None, give read_csv keep_default_na=False"
    )
    _refuse(rows, rows.contender.isna(), why)
    rows["elsewhere"] = rows[stats.SWEPT].isna().any(axis=1)
    rows = _with_doubt(_with_numbers(_with_known_instances(rows)))

    origins = rows.groupby(["method", "elsewhere"], dropna=False)
    is_shared = origins.ngroup().groupby(rows.contender).transform("nunique") > 1
    is_shared |= rows.contender.isin(PUBLISHED)
    _refuse(rows, is_shared, "has the name of another contender: give each a name of its own")
    stats.refuse_mixture(rows[rows.by_rule & ~rows.elsewhere], allowed=["crunch"])
    for _, each in rows.groupby(["contender", "instance"]):  # a setting may follow the instance
        stats.refuse_mixture(each, allowed=[])

    rows = stats.counted(rows)
    is_repeated = rows.duplicated(["contender", "instance"], keep=False)
    _refuse(rows, rows.cost.isna() & is_repeated, "is not the only one of its method there")
    return rows


def summaries(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each contender of the `named` rows by instance, and then the paper's rules at their l."""
    costs = {}
    for name, each in rows.groupby("contender", sort=False):
        ran = stats.summarise(each[["instance", "cost"]].dropna(), ["instance"])
        printed = each[each.cost.isna()].set_index("instance")[PRINTED]
        summary = ran.reindex(each.instance.unique()).fillna(printed)
        costs[name] = summary.assign(doubt=each.groupby("instance").doubt.first())
    own = next(iter(costs.values()))
    ls = rows[rows.by_rule].sort_values("elsewhere", kind="stable").l.head(1)
    cells = published.cells().reset_index()
    cells = cells[cells.l.isin(ls) & cells.instance.isin(own.index)].set_index("instance")
    if len(cells):
        cells["doubt"] = cells["mean"].map(_doubt)
        costs |= {name: cells[cells.crunch == rule] for name, rule in PUBLISHED.items()}
    return costs


def _with_known_instances(rows: pd.DataFrame) -> pd.DataFrame:
    """In our spelling. A reader's own instance is known by a sweep of it."""
    catalogued = [entry.name for entry in library.catalogue().values()]
    by_paper = rows.instance[rows.method == "paper"].dropna()  # even with most columns cut away
    known = [*by_paper, *catalogued, *generated.NAMES, *rows.instance[~rows.elsewhere]]
    names = {str(name).lower(): name for name in known}
    given = rows.instance.map(lambda name: str(name).strip().lower())
    spelled = given.map(lambda name: names.get(name, names.get(FILE.sub("", name))))
    why = "names no instance that we know, such as cap71, nor one that a sweep here has"
    _refuse(rows, spelled.isna(), why)
    return rows.assign(instance=spelled.where(rows.elsewhere, rows.instance))


def _with_numbers(rows: pd.DataFrame) -> pd.DataFrame:
    """A comma is dropped only before a decimal point: this paper's 820,514 is under a thousand."""
    given = rows[["cost", *PRINTED]].assign(n=rows.runs.where(rows.runs.notna(), rows.n))
    given[PRINTED] = given[PRINTED].where(rows.cost.isna(), axis=0)  # a run needs none of these
    plain = given.map(lambda it: GROUPING.sub("", it) if isinstance(it, str) else it)
    numbers = plain.apply(pd.to_numeric, errors="coerce").astype(float)
    why = (
        "has text for a number. Give read_csv decimal=',' if its commas mark decimals, or "
        "thousands=',' if they group digits"
    )
    _refuse(rows, (given.notna() & ~np.isfinite(numbers)).any(axis=1), why)
    numbers["std"] = numbers["std"].mask(numbers.n == 1, 0)  # one run has none to print
    is_short = numbers.cost.isna() & numbers[PRINTED].isna().any(axis=1)
    _refuse(rows, is_short, "has neither a cost nor all of mean, std and runs")
    is_odd = (numbers["std"] < 0) | (numbers.n % 1 > 0) | (numbers.n < 1)
    _refuse(rows, is_odd, "needs a std of 0 or more, and a whole number of runs")
    is_side = [n in _sides(name) for name, n in zip(rows.instance, numbers.n, strict=True)]
    why = "has an n that may count its facilities or customers: head the number of runs `runs`"
    _refuse(rows, rows.runs.isna() & pd.Series(is_side), why)
    return rows.assign(**numbers)


@cache
def _sides(instance: str) -> tuple[int, ...]:
    """Its numbers of facilities and customers, unless it is a reader's own."""
    if instance in generated.NAMES:
        return generated.generate(instance).shape
    return getattr(library.catalogue().get(str(instance).lower()), "shape", ())


def _with_doubt(rows: pd.DataFrame) -> pd.DataFrame:
    """A contender's costs on an instance are known to the last digit that any of them shows."""
    value = rows.cost.fillna(rows["mean"])
    doubts = value[rows.elsewhere].map(_doubt).reindex(rows.index, fill_value=0).astype(float)
    doubt = doubts.groupby([rows.contender, rows.instance]).transform("min")
    known = {entry.name: entry.optimum for entry in library.catalogue().values()}
    swept = rows.loc[~rows.elsewhere, ["instance", "optimum"]].dropna()
    optimum = rows.instance.map(known | dict(swept.to_numpy()))
    why = "is below the optimum, by more than its rounding: is it of another instance?"
    _refuse(rows, pd.Series(stats.gap(value + doubts, optimum) < 0), why)
    return rows.assign(doubt=doubt)


def _doubt(cost: float) -> float:
    """Half a unit of its last digit. Decimals are often cut off, not rounded, so there a whole."""
    digits = Decimal(repr(float(cost))).normalize()
    unit = 10.0 ** min(int(digits.as_tuple().exponent), digits.adjusted() + 1 - FEWEST_DIGITS)
    return unit if unit <= 1 else unit / 2


def _refuse(rows: pd.DataFrame, faulty: pd.Series, why: str) -> None:
    if faulty.any():
        row = rows.loc[faulty.idxmax(), ["method", "crunch", "instance", "cost", *PRINTED]].dropna()
        fields = ", ".join(f"{name} {value}" for name, value in row.items())
        raise ValueError(f"the row with {fields or 'none of the columns needed'} {why}")
