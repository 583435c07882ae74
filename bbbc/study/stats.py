"""Summaries of runs, and every test that the notebooks use. Whatever resamples is seeded."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy  # its submodules load on first use
from numpy.typing import ArrayLike

from ..methods.options import METHODS
from . import retired_names

ALPHA = 0.05
TAILS = [ALPHA / 2, 1 - ALPHA / 2]
CELL = ["crunch", "l", "instance"]  # one row of one of Tables 2-7
BUDGETS = ["time_limit", "max_evaluations"]
SHARED = ["method", "crunch", "l", "reading", "population"]  # the others may vary by instance
SETTINGS = [*SHARED, "target", *BUDGETS]
PERMUTATIONS = 9_999  # enough for a p-value to survive Holm's correction over 36 pairs
RESAMPLES = 2_000


def gap(cost: ArrayLike, optimum: ArrayLike) -> np.ndarray:
    """Percent above the optimum. It is exactly 0 within one part in 10^9, which counts as a hit."""
    excess = np.asarray(cost) / np.asarray(optimum) - 1
    return np.where(np.abs(excess) < 1e-9, 0.0, 100 * excess)


def varying(runs: pd.DataFrame) -> list[str]:
    """The settings in which these runs differ, so that no row of a table may pool them."""
    known = runs.reindex(columns=["instance", *SETTINGS, "seed"])

    def differs(name: str, within: list[str], rows: pd.DataFrame = known) -> bool:
        return rows.drop_duplicates([*within, name]).duplicated(within).any()

    found = [name for name in SHARED if known[name].nunique() > 1]
    for name in [*SHARED, "target", "time_limit"]:
        # A blank counts where it would be pooled with a value.
        apart = ["method"] if name == "target" else found
        if name not in found and differs(name, ["instance", *apart]):
            found.append(name)
    # One seed on two budgets is never two runs. Other budgets may be a time limit's: see `counted`.
    if differs("max_evaluations", ["instance", *found, "seed"], known.dropna(subset="seed")):
        found.append("max_evaluations")
    return sorted(found, key=SETTINGS.index)


def refuse_mixture(runs: pd.DataFrame, allowed: Sequence[str]) -> None:
    for name in varying(runs):
        if name not in allowed:
            values = ", ".join(map(str, runs[name].unique()))
            raise ValueError(
                f"these runs differ in {name} ({values}), and would be pooled: take one at a time"
            )


def without_unused(runs: pd.DataFrame) -> pd.DataFrame:
    """With crunch, l and reading blank in the rows of our methods that ignore them."""
    ignores = runs.reindex(columns=["method"]).method.isin(set(METHODS) - {"paper"})
    unused = runs.filter(["crunch", "l", "reading"])
    return runs.assign(**{name: column.mask(ignores.array) for name, column in unused.items()})


def distinct(runs: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """Each run once, in each group of `by`. A run is known by its instance, settings and seed.

    A row with no seed is never a repeat.
    """
    if not {"seed", "cost"} <= set(runs):
        return runs
    keys = without_unused(runs.filter(["instance", *SETTINGS, "seed"]))
    keys["unseeded"] = np.where(runs.seed.isna(), np.arange(len(runs)), -1)
    if len(by):
        keys["group"] = runs.groupby(list(by), dropna=False).ngroup()
    repeated = keys.duplicated()
    outcome = runs.filter(["cost", "found_at"]).round(6)  # a CSV parser may lose the last bit
    if not repeated.equals(keys.assign(**outcome).duplicated()):
        raise ValueError(
            "these runs have two results from one seed, perhaps of two versions of a rule, and "
            "would be pooled: give each version a name of its own, in the crunch or method column"
        )
    return runs[~repeated]


def counted(runs: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """The `distinct` runs, for a summary, which says what it drops and what it takes for equal."""
    warn_of_budgets(runs, by)
    kept = distinct(runs, by)
    if len(kept) < len(runs):
        _warn(
            f"{len(runs) - len(kept)} of these {len(runs)} rows repeat a run, which counts once. "
            "Call stats.distinct first if you mean that, or drop the seed column to resample"
        )
    return kept


def warn_of_budgets(runs: pd.DataFrame, by: Sequence[str] = ()) -> None:
    """Warn of unequal budgets on an instance, unless `by` has them, or a label of the reader's."""
    apart = [name for name in by if name not in SHARED]
    given = runs.reindex(columns=["instance", *BUDGETS])
    given["max_evaluations"] = given.max_evaluations.where(given.time_limit.isna().array)
    given["group"] = runs.groupby(apart, dropna=False).ngroup().array if apart else 0
    given = given.dropna(how="all", subset=BUDGETS).drop_duplicates()
    if given.duplicated(["instance", "group"]).any():
        _warn(
            "these runs differ in max_evaluations or time_limit, yet are pooled or compared as "
            "equals: take one budget at a time. If one time limit set them all, give it in a "
            "time_limit column"
        )


def _warn(message: str) -> None:
    with warnings.catch_warnings():  # this makes Python forget that it has said so before
        warnings.warn(message, stacklevel=1)


def summarise(runs: pd.DataFrame, by: Sequence[str] = CELL, of: str = "cost") -> pd.DataFrame:
    """The paper's four statistics, and the number, of the `counted` runs. Std divides by n - 1."""
    if list(by) == CELL:
        runs = runs.assign(**dict.fromkeys({"crunch", "l"} - {*runs, *runs.index.names}, np.nan))
        refuse_mixture(runs, allowed=CELL)
    if of == "cost" and (of not in runs or runs.cost.isna().any()):
        raise ValueError("some of these rows have no cost; printed rows go to bbbc.study.rivals")
    if blank := runs[of].isna().sum():
        _warn(f"{blank} of these rows have no {of}, and are not counted")
    costs = counted(runs, by).groupby(list(by), sort=False, dropna=False)[of]
    return costs.agg(mean="mean", std="std", best="min", worst="max", n="count")


def in_percent(cells: pd.DataFrame, optima: pd.Series) -> pd.DataFrame:
    """A summary's cells on the instances of `optima`, with costs as gaps."""
    cells = cells[cells.index.isin(optima.index, level="instance")]
    optimum = optima[cells.index.get_level_values("instance")].to_numpy()
    gaps = {name: gap(cells[name], optimum) for name in ("mean", "best", "worst")}
    return cells.assign(**gaps, std=100 * cells["std"] / optimum)


def _critical_t(freedom: ArrayLike) -> np.ndarray:
    return scipy.special.stdtrit(freedom, 1 - ALPHA / 2)


def average(cells: pd.DataFrame, by: str | list[str]) -> pd.DataFrame:
    """The `mean` over each group of a summary's cells, and the `margin` of its 95% interval.

    The interval is for the luck of the runs. It takes the instances as given.
    """
    variance = cells["std"] ** 2 / cells.n
    parts = cells.assign(variance=variance, doubt=variance**2 / (cells.n - 1))
    groups = parts.groupby(by, sort=False, dropna=False)
    variance = groups.variance.sum()
    freedom = (variance**2 / groups.doubt.sum()).fillna(1)  # Satterthwaite's, as in `welch`
    reach = _critical_t(freedom) * np.sqrt(variance) / groups.size()
    return pd.DataFrame({"mean": groups["mean"].mean(), "margin": reach})


def duel(cells: pd.DataFrame) -> pd.DataFrame:
    """For each `source` in a summary: each rule's mean gap, the pairs that it leads, and a winner.

    The winner's mean is the lower by more than the 95% interval of the difference allows.
    """
    if others := set(cells.index.unique("crunch")) - {"centre", "best"}:
        raise ValueError(
            f"a duel is of centre against best, and would leave out {', '.join(sorted(others))}: "
            "see bbbc.study.rivals"
        )
    gaps = average(cells, ["source", "crunch"])
    table = pd.DataFrame(index=cells.index.unique("source"))
    for rule, rival in [("centre", "best"), ("best", "centre")]:
        table[[f"{rule} gap", f"{rule} ±"]] = gaps.xs(rule, level="crunch")
        leads = cells["mean"][:, rule] < cells["mean"][:, rival]
        table[f"{rule} leads"] = leads.groupby("source").sum()
    lead = table["centre gap"] - table["best gap"]
    clear = lead.abs() > np.hypot(table["centre ±"], table["best ±"])
    return table.assign(winner=np.where(clear, np.where(lead > 0, "best", "centre"), "neither"))


def verdict(ahead: ArrayLike, p: ArrayLike, words: tuple[str, str, str]) -> np.ndarray:
    """The word for significantly ahead, for undecided, or for significantly behind."""
    return np.where(np.asarray(p) < ALPHA, np.where(ahead, words[0], words[2]), words[1])


def holm(p: ArrayLike) -> np.ndarray:
    """Holm's adjusted p-values for one family of tests."""
    rising = pd.Series(np.asarray(p, float)).sort_values()
    adjusted = (rising * np.arange(len(rising), 0, -1)).cummax()
    return adjusted.clip(upper=1).sort_index().to_numpy()


def welch(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Welch's test for each row of the summary `ours`, against the same row of `theirs`.

    Gives the `difference` of the means, its `error` and the `margin` of its 95% interval,
    `t` with its degrees of `freedom`, `p`, and `holm`: p adjusted over these rows.
    """
    theirs = theirs.loc[ours.index]
    a = ours["std"] ** 2 / ours.n
    b = theirs["std"] ** 2 / theirs.n
    freedom = ((a + b) ** 2 / (a**2 / (ours.n - 1) + b**2 / (theirs.n - 1))).fillna(1)
    difference = ours["mean"] - theirs["mean"]
    # The last bits of a mean depend on the order of adding, and would decide if nothing varied.
    difference = difference.mask(difference.abs() < 1e-12 * ours["mean"].abs(), 0)
    error = np.sqrt(a + b)
    t = (difference / error).fillna(0)  # two constant, equal samples do not differ
    p = 2 * scipy.special.stdtr(freedom, -t.abs())
    reach = _critical_t(freedom) * error
    columns = dict(difference=difference, error=error, margin=reach, t=t, freedom=freedom, p=p)
    return pd.DataFrame(columns).assign(holm=holm(p))


def agreement(test: pd.DataFrame) -> dict[str, float]:
    """The root mean square of `welch`'s t, and the 95% range that chance would give it."""
    draws = np.random.default_rng(0).standard_t(test.freedom, (RESAMPLES, len(test)))
    low, high = np.quantile(np.sqrt((draws**2).mean(axis=1)), TAILS)
    return {
        "RMS t": np.sqrt((test.t**2).mean()),
        "chance from": low,
        "chance to": high,
        "unrejected": int((test.p >= ALPHA).sum()),
    }


def pooled(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells of each rule and instance, all of one size, as a single sample."""
    groups = cells.assign(variance=cells["std"] ** 2).groupby(["crunch", "instance"])
    columns = {"mean": groups["mean"].mean(), "std": np.sqrt(groups.variance.mean())}
    return pd.DataFrame(columns).assign(n=groups.n.sum())


def rank_test(a: ArrayLike, b: ArrayLike) -> pd.Series:
    """Two-sided Mann-Whitney `p`, and Vargha and Delaney's `A`: the chance that a beats b."""
    p = scipy.stats.mannwhitneyu(a, b).pvalue if len(np.union1d(a, b)) > 1 else 1.0
    return pd.Series({"A": superiority(a, b), "p": p})


def superiority(a: ArrayLike, b: ArrayLike) -> np.ndarray:
    """Vargha and Delaney's A, along the last axis. A tie counts as half."""
    wins = scipy.stats.mannwhitneyu(b, a, axis=-1, method="asymptotic").statistic
    return wins / (np.shape(a)[-1] * np.shape(b)[-1])


def spread_test(a: ArrayLike, b: ArrayLike, permutations: int = PERMUTATIONS) -> pd.Series:
    """Fligner and Killeen's statistic, with a two-sided `p` from permuting the labels.

    Its usual chi-squared p-value is far too small on tied, skewed gaps. `wider` is positive if a
    lies further from its median than b does.
    """
    both = np.concatenate([a, b])
    size = np.size(a)
    shuffled = np.random.default_rng(0).permuted(np.tile(both, (permutations, 1)), axis=1)
    groups = np.split(np.vstack([both, shuffled]), [size], axis=1)
    distances = np.hstack([abs(each - np.median(each, axis=1, keepdims=True)) for each in groups])
    ranks = scipy.stats.rankdata(distances.round(9), axis=1)  # rounding keeps ties tied
    scores = scipy.special.ndtri(0.5 + ranks / (2 * len(both) + 2))
    wider = (scores[:, :size].mean(axis=1) - scores.mean(axis=1)).round(12)
    wider /= np.maximum(scores.std(axis=1), 1e-9)
    return pd.Series({"wider": wider[0], "p": np.mean(abs(wider) >= abs(wider[0]) - 1e-9)})


def effect_of_l(summary: pd.DataFrame) -> pd.Series:
    """Per crunch rule, the p-value for "l changes no mean", from means and deviations alone.

    One-way ANOVA on each instance, combined over the instances by Fisher's method.
    """

    def anova(cells: pd.DataFrame) -> float:
        groups = len(cells)
        count = cells.n.sum()
        middle = np.average(cells["mean"], weights=cells.n)
        between = (cells.n * (cells["mean"] - middle) ** 2).sum() / (groups - 1)
        within = ((cells.n - 1) * cells["std"] ** 2).sum() / (count - groups)
        if within == 0:
            return float(cells["mean"].nunique() == 1)
        return scipy.special.fdtrc(groups - 1, count - groups, between / within)

    p = summary.groupby(["crunch", "instance"], sort=False).apply(anova).clip(lower=1e-300)
    return p.groupby("crunch", sort=False).agg(lambda each: scipy.stats.combine_pvalues(each)[1])


__getattr__ = retired_names("margin", "std_ratio", "interval", "friedman")
