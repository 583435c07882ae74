# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Centre of mass against best individual
#
# Section 5.1 of the paper compares its two crunch rules at equal $l$: by the mean for *quality*,
# and by the standard deviation for *robustness*. It does so by reading its tables. We repeat the
# comparison on our runs, with tests and effect sizes, and then go through the paper's claims one by
# one. Nothing is run here: it all comes from the stored runs of Tables 2-7.

# %% tags=["parameters"]
out: str = ""  # the folder that holds data/runs/, and takes the results; empty for the checkout

# %%
from itertools import product

import numpy as np
import pandas as pd
from scipy.stats import fligner

from bbbc.study import folders, plots, published, stats, store
from bbbc.study.article import Article, listing, say

folder = folders.origin(out)
runs, settings = store.read_tables(folder)
article = Article(settings, out)
RULES, LS = ["centre", "best"], [1, 2, 3]
facts = runs.groupby("instance", sort=False)[["facilities", "optimum"]].first()
sizes = {size: group.index for size, group in facts.groupby("facilities")}
say(f"There are {len(runs):,} runs, on {len(facts)} instances. Each cell has {settings}.")

# %% [markdown]
# Results are given as *gaps*: the percentage by which a cost exceeds the optimum. A *cell* is one
# instance under one rule and one $l$. We summarise our cells, and the published ones, the same way.


# %%
def with_gaps(cells: pd.DataFrame) -> pd.DataFrame:
    cells = cells.join(facts, how="inner").sort_index()
    # The paper prints three decimals, so a cost that near the optimum is the optimum.
    reached = {
        f"{key}_optimal": (cells[key] - cells.optimum).abs() < 0.001 for key in ("mean", "best")
    }
    return cells.assign(gap=stats.gap(cells["mean"], cells.optimum), **reached)


ours = with_gaps(stats.summarise(runs))
theirs = with_gaps(published.cells()) if settings.comparable else None
gaps = runs.groupby(stats.CELL).gap

# %% [markdown]
# ## Every run
#
# First the runs themselves. Each instance has three boxes per rule, for $l$ = 1, 2 and 3.

# %%
figure, axes = plots.panels(len(sizes), height=0.5 + 1.4 * len(sizes), squeeze=False)
for ax, names in zip(axes.flat, sizes.values(), strict=True):
    for (i, name), (j, rule), l in product(enumerate(names), enumerate(RULES), LS):
        place = i + 0.42 * j + 0.12 * l - 0.45
        low, q1, median, q3, high = gaps.get_group((rule, l, name)).quantile(np.linspace(0, 1, 5))
        ax.vlines(place, low, high, color=plots.COLOURS[rule], lw=0.6)
        ax.vlines(place, q1, q3, color=plots.COLOURS[rule], lw=4, label=rule)
        ax.plot(place, median, "k_", ms=4)
    ax.set_xticks(range(len(names)), names)
figure.supylabel(plots.GAP)
plots.legend(figure)
article.figure(
    "distributions", figure, "Range, middle half and median (black) of each cell's runs."
)

# %% [markdown]
# ## Quality
#
# Gaps are skewed, and many are exactly zero, so we compare the rules by ranks: a two-sided
# Mann-Whitney test for each instance and $l$, with Holm's correction over all the pairs, at 5%. The
# effect size $A$, Vargha and Delaney's, is the chance that a run of best beats a run of centre,
# with ties counted as half. So 0.5 is level, and 1 means always.
#
# ## Robustness
#
# For spread we use the Fligner-Killeen test, which ranks each run's distance from its cell's
# median, and we correct it the same way. Its effect size is the ratio of the deviations, best over
# centre. Gaps cannot go below zero, so a rule with smaller gaps tends to have a smaller spread for
# that reason alone.


# %%
def compare(name: str, l: int) -> dict:
    best, centre = (gaps.get_group((rule, l, name)).round(9) for rule in ("best", "centre"))
    quality = stats.rank_test(best, centre)
    distances = [(each - each.median()).abs() for each in (best, centre)]
    varied = pd.concat(distances).nunique() > 1
    return {
        "instance": name,
        "l": l,
        "centre gap %": centre.mean(),
        "best gap %": best.mean(),
        "A": quality.A,
        "quality p": quality.p,
        "std ratio": best.std() / centre.std() if centre.std() else np.nan,
        "spread p": fligner(best, centre).pvalue if varied else 1.0,
        "narrower": stats.rank_test(*distances).A > 0.5,
    }


pairs = pd.DataFrame(compare(name, l) for name, l in product(facts.index, LS))
pairs[["quality p", "spread p"]] = pairs[["quality p", "spread p"]].apply(stats.holm)
OUTCOMES = ("win", "tie", "loss")
pairs["quality"] = stats.verdict(pairs.A > 0.5, pairs["quality p"], OUTCOMES)
pairs["robustness"] = stats.verdict(pairs.pop("narrower"), pairs["spread p"], OUTCOMES)
caption = "Best against centre. The p-values are Holm-adjusted; a win is a win for best."
article.table("comparison", pairs, caption, {"quality p": ".2g", "spread p": ".2g"})

# %% [markdown]
# In sum, with a tie wherever the test does not separate the rules:

# %%
record = pd.DataFrame(
    {
        f"{aspect} {outcome}": (pairs[aspect] == outcome).groupby(pairs.l.map(str)).sum()
        for aspect, outcome in product(("quality", "robustness"), OUTCOMES)
    }
)
record.loc["all"] = record.sum()
article.table("win_tie_loss", record, "Instances on which best wins, ties or loses against centre.")

# %% [markdown]
# ## Convergence
#
# When does the difference arise? Here is the lowest cost so far on the last instance of each size.

# %%
figure, axes = plots.panels(
    len(sizes), 3, 0.8 + len(sizes), sharex=True, sharey="row", squeeze=False
)
for (row, names), (number, (rule, l)) in product(
    enumerate(sizes.values()), published.TABLES.items()
):
    curves = pd.read_csv(folder / f"data/convergence/table_{number}.csv", index_col=[0, 1])
    band = 100 * (curves.loc[names[-1]] / facts.optimum[names[-1]] - 1)
    ax = axes[row, l - 1]
    ax.fill_between(band.index, band.lower, band.upper, color=plots.COLOURS[rule], alpha=0.25, lw=0)
    ax.plot(band["median"], **plots.line(rule))
    ax.set(xscale="log", title="" if row else f"l = {l}", ylabel=names[-1] if l == 1 else "")
figure.supxlabel("evaluations")
figure.supylabel(plots.GAP)
plots.legend(figure)
article.figure("convergence", figure, "Median and middle half of the runs, as the budget is spent.")

# %%
last = runs.groupby("crunch").found_at.median()
say(
    f"Half of centre's runs have their final answer by evaluation {last['centre']:,.0f}, and half "
    f"of best's by {last['best']:,.0f}, out of {settings.max_evaluations:,}."
)

# %% [markdown]
# ## Size, and the effect of l
#
# The paper observes that gaps grow with the size of the instance, and that $l$ makes no difference.


# %%
def mean_gap_figure(key: str, label: str) -> plots.Figure:
    """The mean gap of each rule at each value of `key`, over all the cells that have it."""
    figure, ax = plots.panels()
    for rule in RULES:
        for cells in [ours] if theirs is None else [ours, theirs]:
            part = cells.loc[rule].reset_index()
            variance = (100 * part["std"] / part.optimum) ** 2 / part.n
            groups = part.assign(variance=variance).groupby(key)
            mean, margin = groups.gap.mean(), 1.96 * np.sqrt(groups.variance.sum()) / groups.size()
            style = plots.line(rule) | {"marker": plots.MARKERS[rule], "label": f"ours, {rule}"}
            nudge = 0
            if cells is theirs:
                style = plots.published(rule)
                nudge = 0.025 * np.ptp(mean.index)
            ax.errorbar(mean.index + nudge, mean, margin, **style)
    ax.set(xlabel=label, ylabel=f"mean {plots.GAP}", xticks=mean.index, ylim=(0, None))
    plots.legend(figure, columns=2)
    return figure


# %%
figure = mean_gap_figure("facilities", "facilities")
article.figure("gap_by_size", figure, "Mean gap against size, over all l, with 95% intervals.")

# %%
figure = mean_gap_figure("l", "l")
article.figure("gap_by_l", figure, "Mean gap against l, over all instances, with 95% intervals.")

# %% [markdown]
# ## The claims, one by one
#
# Below are the claims of Sections 5 and 5.1, in our words. Each is checked by the same rule on the
# paper's own tables and on our runs. Where the paper gives no threshold, the rule is ours:
# *near-optimal* is a mean gap under 1%, *in general* is in more than half of the pairs, and *no
# effect* is p ≥ 0.05 for both rules in the test of [the readings notebook](03_readings.ipynb).
# Small, medium and large are 16, 25 and 50 facilities. We take *every* and *no* strictly, which is
# harder on the paper than its remarks on whole groups may intend, so read the counts as well.


# %%
def holds(cases: pd.Series, in_general: bool = False) -> str:
    if cases.empty:
        return "not tested"
    supported = cases.mean() > 0.5 if in_general else cases.all()
    return f"{'yes' if supported else 'no'}: {cases.sum()} of {len(cases)}"


def grows_with_size(cells: pd.DataFrame, column: str) -> pd.Series:
    """For each table, whether the column's mean rises from each size to the next."""
    steps = cells.groupby(["crunch", "l", "facilities"])[column].mean().unstack().diff(axis=1)
    return (steps.iloc[:, 1:] > 0).all(axis=1) if len(sizes) > 1 else pd.Series(dtype=bool)


# %%
def claims(cells: pd.DataFrame) -> dict[str, str]:
    small, medium, large = (cells[cells.facilities == size] for size in (16, 25, 50))
    centre, best = cells.loc["centre"], cells.loc["best"]
    cheaper, steadier = best["mean"] < centre["mean"], best["std"] < centre["std"]
    near, p = best.gap < 1, stats.effect_of_l(cells)
    no_effect = "yes" if (p >= stats.ALPHA).all() else "no"
    return {
        "No setting finds the optimum in every run": holds(~cells.mean_optimal),
        "Some run is optimal on every small instance": holds(small.best_optimal),
        "Some run is optimal on every medium instance": holds(medium.best_optimal),
        "No run is optimal on a large instance": holds(~large.best_optimal),
        "In each table the mean gap grows with size": holds(grows_with_size(cells, "gap")),
        "Centre's deviation grows with size": holds(grows_with_size(cells.loc[["centre"]], "std")),
        "Best is near-optimal on small and medium instances": holds(near[best.facilities < 50]),
        "Best is not near-optimal on large instances": holds(~near[best.facilities == 50]),
        "5.1: best has the lower mean, in general": holds(cheaper, in_general=True),
        "5.1: best has the lower deviation, in general": holds(steadier, in_general=True),
        "5.1: best has the lower deviation on every instance": holds(steadier),
        "5.1: best is near-optimal throughout, for every l": holds(near),
        "5.1: l has no effect": f"{no_effect}: p = {p.centre:.2g} (centre), {p.best:.2g} (best)",
    }


verdicts = pd.DataFrame({"our runs": claims(ours)}).rename_axis("claim")
if theirs is not None:
    verdicts.insert(0, "the published tables", claims(theirs))
article.table("claims", verdicts, "Is each claim supported? Counts are of cells, pairs or tables.")

# %% [markdown]
# ## Conclusions

# %%
overall, totals = runs.groupby("crunch").gap.mean(), record.loc["all"]
ahead = (pairs["best gap %"] < pairs["centre gap %"]).sum()
quality, robustness = (
    ", ".join(f"{outcome} {totals[f'{aspect} {outcome}']}" for outcome in OUTCOMES)
    for aspect in ("quality", "robustness")
)
say(
    f"**Quality.** Best has the lower mean in {ahead} of {len(pairs)} pairs ({quality} by the rank "
    f"tests), with a median A of {pairs.A.median():.2f}. The mean gap is {overall['best']:.2f}% "
    f"for best and {overall['centre']:.2f}% for centre."
)
say(
    f"**Robustness.** Best has the lower deviation in {(pairs['std ratio'] < 1).sum()} of "
    f"{len(pairs)} pairs ({robustness}), with a median ratio of {pairs['std ratio'].median():.2f}. "
    "Instances on which its deviation is the higher for some l: "
    f"{listing(pairs.instance[pairs['std ratio'] > 1].unique())}."
)

# %%
supported = verdicts.apply(lambda column: column.str.startswith("yes"))
if theirs is None:
    say(f"**Claims.** {supported['our runs'].sum()} of {len(verdicts)} hold on these instances.")
else:
    test = stats.welch(ours, theirs)
    counts = verdicts["the published tables"].str.extract(r"^no: (\d+) of (\d+)").astype(float)
    split = supported.index[supported.nunique(axis=1) > 1]
    say(
        f"**Replication.** Welch's test at 5% leaves {(test.p >= stats.ALPHA).sum()} of "
        f"{len(test)} means unrejected against the published ones, and "
        f"{(test.holm >= stats.ALPHA).sum()} after Holm's correction. These runs use the "
        f"{settings.reading} reading. The reconstructed reading was fitted to the published "
        "tables, so no amount of agreement would show it to be the author's code."
    )
    say(
        f"**Claims.** Of {len(verdicts)} claims, the published tables support "
        f"{supported['the published tables'].sum()}, and our runs {supported['our runs'].sum()}. "
        f"Of those that the published tables do not, {(counts[1] - counts[0] == 1).sum()} fail on "
        "a single cell. "
        f"The two verdicts differ on: {listing(f'“{claim}”' for claim in split)}."
    )
article.save()
