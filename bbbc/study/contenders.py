"""Rows of any origin as named contenders: our sweeps, another program's runs, or printed rows."""

import numpy as np
import pandas as pd

from .. import generated, library
from ..methods.options import METHODS
from . import published, stats

PRINTED = ["mean", "std", "n"]
READ = ["instance", "method", "crunch", "l", "found_at", "optimum", "cost", *PRINTED]
PUBLISHED = {"published centre": "centre", "published best": "best"}
ROUNDING = 1  # how far from an optimum a paper's rounding may leave it


def named(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run once, checked, with its `contender`, and whether it is from `elsewhere`."""
    rows = runs.dropna(how="all").reset_index(drop=True)
    rows = rows.assign(method=rows.get("method", "paper"))
    rows = stats.without_unused(rows.reindex(columns=rows.columns.union(READ, sort=False)))
    rows["method"] = rows.method.map(lambda name: str(name).strip(), na_action="ignore")
    rows["by_rule"] = rows.method.isna() | (rows.method == "paper")
    rows["contender"] = rows.crunch.astype(object).where(rows.by_rule, rows.method)
    _refuse(rows, rows.contender.isna(), "needs a name in the column method")
    rows["elsewhere"] = ~rows.method.isin(METHODS) | rows.found_at.isna()
    rows = _at_optima(_with_numbers(_with_known_instances(rows)))

    origins = rows.groupby(["method", "elsewhere"], dropna=False)
    is_shared = origins.ngroup().groupby(rows.contender).transform("nunique") > 1
    is_shared |= rows.contender.isin(PUBLISHED)
    _refuse(rows, is_shared, "has the name of another contender: give each a name of its own")
    for _, each in origins:
        stats.refuse_mixture(each, allowed=["crunch"] if each.by_rule.all() else [])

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
    is_swept = rows.method.isin(METHODS) & rows.instance.notna()
    catalogued = [entry.name for entry in library.catalogue().values()]
    own_names = [*rows.instance[is_swept & rows.elsewhere], *catalogued, *generated.NAMES]
    names = {str(name).lower(): name for name in [*own_names, *rows.instance[~rows.elsewhere]]}
    spelled = rows.instance.map(lambda name: names.get(str(name).strip().lower()))
    why = "names no instance that we know, such as cap71, nor one that a sweep here has"
    _refuse(rows, spelled.isna(), why)
    return rows.assign(instance=spelled.where(rows.elsewhere, rows.instance))


def _with_numbers(rows: pd.DataFrame) -> pd.DataFrame:
    """Text is never guessed at: 820,514 is a whole number in some papers, and not in this one."""
    given = rows[["cost", *PRINTED]].copy()
    given[PRINTED] = given[PRINTED].where(rows.cost.isna(), axis=0)  # a run needs none of these
    numbers = given.apply(pd.to_numeric, errors="coerce").astype(float)
    why = "has text for a number: for 932,615.750 give read_csv thousands=',', or else decimal=','"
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
