"""Rows of any origin as named contenders: our sweeps, another program's runs, or printed rows."""

import re

import numpy as np
import pandas as pd

from .. import generated, library
from ..methods.options import METHODS
from . import published, stats

PRINTED = ["mean", "std", "n"]
NAMES = ["instance", "method", "crunch"]
SWEPT = ["population", "max_evaluations", "found_at"]  # which every run of ours has
READ = [*NAMES, *SWEPT, "l", "optimum", "cost", *PRINTED]
PUBLISHED = {"published centre": "centre", "published best": "best"}
GROUPING = re.compile(r",(?=(\d{3},)*\d{3}\.\d)")
ROUNDING = 1  # how far from an optimum a paper's rounding may leave it


def named(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run once, checked, with its `contender`, and whether it is from `elsewhere`."""
    rows = runs.dropna(how="all").reset_index(drop=True)
    if rows.empty:
        raise ValueError("there are no rows to compare")
    rows = rows.assign(method=rows.get("method", "paper" if "crunch" in rows else None))
    rows = rows.reindex(columns=rows.columns.union(READ, sort=False))
    rows = stats.without_unused(rows.astype(dict.fromkeys(NAMES, object)))
    rows["method"] = rows.method.map(lambda name: str(name).strip(), na_action="ignore")
    rows["by_rule"] = rows.method.isna() | (rows.method == "paper")
    rows["contender"] = rows.crunch.where(rows.by_rule, rows.method).map(str, na_action="ignore")
    why = "has no method: the columns must be called instance, method, and cost or mean, std and n"
    _refuse(rows, rows.contender.isna(), why)
    rows["elsewhere"] = ~rows.method.isin(METHODS) | rows[SWEPT].isna().any(axis=1)
    rows = _at_optima(_with_numbers(_with_known_instances(rows)))

    origins = rows.groupby(["method", "elsewhere"], dropna=False)
    is_shared = origins.ngroup().groupby(rows.contender).transform("nunique") > 1
    is_shared |= rows.contender.isin(PUBLISHED)
    _refuse(rows, is_shared, "has the name of another contender: give each a name of its own")
    for _, each in origins:
        if each.by_rule.all():
            stats.refuse_mixture(each, allowed=["crunch"])
        else:  # its population, say, may follow the size of the instance
            for _, on_one in each.groupby("instance"):
                stats.refuse_mixture(on_one, allowed=[])

    rows = stats.counted(rows)
    alone = ~rows.duplicated(["contender", "instance"], keep=False)
    _refuse(rows, rows.cost.isna() & ~alone, "is not the only one of its method on that instance")
    is_single = rows.elsewhere & alone & (rows.cost.notna() | (rows.n < 2))
    _refuse(rows, is_single, "leaves a single run, and a test takes two or more")
    return rows


def summaries(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each contender of the `named` rows by instance, and then the paper's rules at their l."""
    costs = {}
    for name, each in rows.groupby("contender", sort=False):
        ran = stats.summarise(each[["instance", "cost"]].dropna(), ["instance"])
        printed = each[each.cost.isna()].set_index("instance")[PRINTED]
        costs[name] = ran.reindex(each.instance.unique()).fillna(printed)
    own = next(iter(costs.values()))
    ls = rows[rows.by_rule].sort_values("elsewhere", kind="stable").l.head(1)
    cells = published.cells().reset_index()
    cells = cells[cells.l.isin(ls) & cells.instance.isin(own.index)].set_index("instance")
    if len(cells):
        costs |= {name: cells[cells.crunch == rule] for name, rule in PUBLISHED.items()}
    return costs


def _with_known_instances(rows: pd.DataFrame) -> pd.DataFrame:
    """In our spelling. A reader's own instance is known by a sweep of it."""
    catalogued = [entry.name for entry in library.catalogue().values()]
    by_paper = rows.instance[rows.method == "paper"].dropna()  # even with most columns cut away
    known = [*by_paper, *catalogued, *generated.NAMES, *rows.instance[~rows.elsewhere]]
    names = {str(name).lower(): name for name in known}
    spelled = rows.instance.map(lambda name: names.get(str(name).strip().lower()))
    why = "names no instance that we know, such as cap71, nor one that a sweep here has"
    _refuse(rows, spelled.isna(), why)
    return rows.assign(instance=spelled.where(rows.elsewhere, rows.instance))


def _with_numbers(rows: pd.DataFrame) -> pd.DataFrame:
    """A comma is dropped only before a decimal point: this paper's 820,514 is under a thousand."""
    given = rows[["cost", *PRINTED]].copy()
    given[PRINTED] = given[PRINTED].where(rows.cost.isna(), axis=0)  # a run needs none of these
    plain = given.map(lambda it: GROUPING.sub("", it) if isinstance(it, str) else it)
    numbers = plain.apply(pd.to_numeric, errors="coerce").astype(float)
    why = (
        "has text for a number. Give read_csv decimal=',' if its commas mark decimals, or "
        "thousands=',' if they group digits"
    )
    _refuse(rows, (given.notna() & ~np.isfinite(numbers)).any(axis=1), why)
    is_short = numbers.cost.isna() & numbers[PRINTED].isna().any(axis=1)
    _refuse(rows, is_short, "has neither a cost nor all of mean, std and n")
    is_odd = (numbers["std"] < 0) | (numbers.n % 1 > 0)
    _refuse(rows, is_odd, "needs a std of 0 or more, and a whole n")
    return rows.assign(**numbers)


def _at_optima(rows: pd.DataFrame) -> pd.DataFrame:
    """Undo the rounding of an OR-Library optimum, which would decide a test of constant costs."""
    known = {entry.name: entry.optimum for entry in library.catalogue().values()}
    swept = rows.loc[~rows.elsewhere, ["instance", "optimum"]].dropna()
    optimum = rows.instance.map(known | dict(swept.to_numpy()))
    excess = (rows.cost.fillna(rows["mean"]) - optimum).where(rows.elsewhere)
    why = "is below the optimum: is it rounded too far, or of another instance?"
    _refuse(rows, excess < -ROUNDING, why)
    is_hit = (excess <= ROUNDING) & rows.instance.isin(library.PAPER_NAMES + library.LARGE_NAMES)
    return rows.assign(
        cost=rows.cost.mask(is_hit & rows.cost.notna(), optimum),
        mean=rows["mean"].mask(is_hit, optimum),
    )


def _refuse(rows: pd.DataFrame, faulty: pd.Series, why: str) -> None:
    if faulty.any():
        row = rows.loc[faulty.idxmax(), ["method", "crunch", "instance", "cost", *PRINTED]].dropna()
        fields = ", ".join(f"{name} {value}" for name, value in row.items())
        raise ValueError(f"the row with {fields or 'none of the columns needed'} {why}")
