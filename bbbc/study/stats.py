"""Summaries of runs, and the tests that more than one notebook uses."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special  # scipy.stats takes a second longer to import, in every notebook

ALPHA = 0.05
CELL = ["crunch", "l", "instance"]  # one row of one of Tables 2-7


def gap(cost: ArrayLike, optimum: ArrayLike) -> np.ndarray:
    """Percent above the optimum. It is exactly 0 within one part in 10^9, which counts as a hit."""
    excess = np.asarray(cost) / np.asarray(optimum) - 1
    return np.where(np.abs(excess) < 1e-9, 0.0, 100 * excess)


def summarise(runs: pd.DataFrame, by: Sequence[str] = CELL) -> pd.DataFrame:
    """The paper's four statistics of the cost, and the number of runs. Std divides by n - 1."""
    costs = runs.groupby(list(by), sort=False)["cost"]
    return costs.agg(mean="mean", std="std", best="min", worst="max", n="size")


def margin(std: ArrayLike, n: int) -> np.ndarray:
    """Half the width of the 95% interval for a mean of n values."""
    return special.stdtrit(n - 1, 1 - ALPHA / 2) * np.asarray(std) / np.sqrt(n)


def verdict(ahead: ArrayLike, p: ArrayLike, words: tuple[str, str, str]) -> np.ndarray:
    """The word for significantly ahead, for undecided, or for significantly behind."""
    return np.where(np.asarray(p) < ALPHA, np.where(ahead, words[0], words[2]), words[1])


def holm(p: ArrayLike) -> np.ndarray:
    """Holm's adjusted p-values for one family of tests."""
    p = np.asarray(p, float)
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def welch(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Welch's test for each row of the summary `ours`, against the same row of `theirs`.

    Gives the `difference` of the means, its `error` and the `margin` of its 95% interval,
    `t`, `p`, and `holm`: p adjusted over these rows.
    """
    theirs = theirs.loc[ours.index]
    a, b = ours["std"] ** 2 / ours.n, theirs["std"] ** 2 / theirs.n
    freedom = ((a + b) ** 2 / (a**2 / (ours.n - 1) + b**2 / (theirs.n - 1))).fillna(1)
    difference, error = ours["mean"] - theirs["mean"], np.sqrt(a + b)
    t = (difference / error).fillna(0)  # two constant, equal samples do not differ
    p = 2 * special.stdtr(freedom, -t.abs())
    reach = special.stdtrit(freedom, 1 - ALPHA / 2) * error
    columns = dict(difference=difference, error=error, margin=reach, t=t, p=p, holm=holm(p))
    return pd.DataFrame(columns)


def rank_test(a: ArrayLike, b: ArrayLike) -> pd.Series:
    """Two-sided Mann-Whitney `p`, and Vargha and Delaney's `A`: the chance that a beats b."""
    from scipy.stats import mannwhitneyu

    a, b = np.asarray(a), np.asarray(b)
    if len(np.union1d(a, b)) == 1:
        return pd.Series({"A": 0.5, "p": 1.0})
    test = mannwhitneyu(b, a)
    return pd.Series({"A": test.statistic / (len(a) * len(b)), "p": test.pvalue})


def effect_of_l(summary: pd.DataFrame) -> pd.Series:
    """Per crunch rule, the p-value for "l changes no mean", from means and deviations alone.

    One-way ANOVA on each instance, combined over the instances by Fisher's method.
    """

    def anova(cells: pd.DataFrame) -> float:
        groups, count = len(cells), cells.n.sum()
        middle = np.average(cells["mean"], weights=cells.n)
        between = (cells.n * (cells["mean"] - middle) ** 2).sum() / (groups - 1)
        within = ((cells.n - 1) * cells["std"] ** 2).sum() / (count - groups)
        if within == 0:
            return float(cells["mean"].nunique() == 1)
        return special.fdtrc(groups - 1, count - groups, between / within)

    p = summary.groupby(["crunch", "instance"], sort=False).apply(anova).clip(lower=1e-300)
    return p.groupby("crunch", sort=False).agg(
        lambda each: special.chdtrc(2 * len(each), -2 * np.log(each).sum())
    )
