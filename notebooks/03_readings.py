# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do the tables replicate?

# %% [markdown] tags=["aside"]
# Many algorithms fit the paper's description. **Which of them give its tables?** Under the paper's
# protocol, only ones that ignore $l$, among those that we tried: the tables show no effect of it.
# The *constant* reading comes close, though a small misfit remains for the centre of mass.
#
# This notebook needs `bbbc`, which is not on PyPI: run `pip install .` in the repository or the
# unpacked supplement that it came from.

# %% tags=["parameters"]
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names; empty for the whole suite
runs: int = 30  # per instance and setting
max_evaluations: int = 80_000  # the budget of a run
population: int = 40  # candidates per bang
seed: int = 0  # fixes every run
out: str = ""  # the folder to write to; empty for out/, or the checkout if nothing is changed

# %%
# Set-up: check the settings, and open an Article, which shows each result and saves them all.
from dataclasses import replace

import numpy as np
import pandas as pd

from bbbc.study import convergence, plots, published, screen, stats, store, tables
from bbbc.study.article import Article, say
from bbbc.study.settings import Settings

settings = Settings.checked(suite, instances, runs, max_evaluations, population, seed=seed)
article = Article(
    settings,
    out=out,
    variables=globals(),
    parameters="suite instances runs max_evaluations population seed out",
)
survey, survey_record, survey_warning = screen.read(settings)  # stored by `make screen`

# %% [markdown]
# ## The effect of $l$
#
# The paper's Tables 2–7 have 72 *cells*, each of one instance under one rule and one $l$. We
# [regenerate them](02_experiment.ipynb) under each reading, and begin with the plainest thing that
# they show. The paper concludes that $l$ makes no difference. That is surprising, because in Eq. 2
# a run with $l$ = 3 spends three times as many bangs at each radius, whatever the scale of $r$. The
# next figure shows what $l$ does. To test it, we use an analysis of variance on each instance, and
# combine the instances by Fisher's method.

# %%
ours = {
    "constant": store.under(article.folder, replace(settings, reading="constant")),  # if stored
    "literal": settings.sweep(reading="literal", **store.GRID),
    "reconstructed": store.under(article.folder, settings),
}

# %% [markdown] tags=["aside"]
# The tables' own notebooks store the other two readings. Here we store *literal*, and its costs in
# all the cells as `data/tables/literal`.

# %%
article.runs("literal", ours["literal"], settings.load())
article.files["data/convergence/literal.csv"] = convergence.quartiles(ours["literal"], settings)
costs = tables.results(ours["literal"])
caption = "Final costs under the literal reading, in the six settings of the paper's Tables 2–7."
formats = tables.RESULT_FORMATS | {"l": "g"}
article.table("literal", costs, caption, formats, shown=False, sources=["literal"])

# %%
reference, stand_in = "published", {}
if not settings.comparable:
    reference = "stand-in"
    stand_in[reference] = settings.sweep(reading="constant", seed=settings.seed + 100, **store.GRID)
    say("> The paper lacks these instances. *Constant*, on other seeds, stands in for its tables.")
cells = published.beside(stand_in | ours)
theirs = cells.loc[reference]

# %%
means = stats.average(cells, ["source", "crunch", "l"])
figure = plots.curves(
    means, x="l", series="crunch", by="source", height=1.7, xlabel="$l$", xticks=[1, 2, 3]
)
caption = (
    "Mean gap against l. The 95% intervals may be smaller than the markers. Each of our cells has "
    f"{settings.runs} runs of {settings.max_evaluations:,} evaluations."
)
article.figure("gap_by_l", figure, caption)

# %%
p_theirs = stats.effect_of_l(theirs)
p_ours = max(stats.effect_of_l(cells.loc[name]).min() for name in ("literal", "reconstructed"))
spread = means["mean"][reference].groupby("crunch").agg(np.ptp)
# Ours is doubled, as the smaller of two rules' p-values.
l_is_missing = p_theirs.min() >= stats.ALPHA > 2 * p_ours

# %% jupyter={"source_hidden": true}
article.finding(
    l_is_missing,
    "the published tables show no effect of $l$",
    f"A rule's three published mean gaps lie within {spread.max():.2f} points of each other, with "
    f"p = {p_theirs.centre:.2f} for centre and {p_theirs.best:.2f} for best. The same test finds "
    "an effect under *literal*, with its small step, and under *reconstructed*, with its large "
    "one. *Constant* is flat by construction, so it is no evidence that $l$ is unimportant.",
    testable=settings.like_the_paper,
)

# %% [markdown]
# ## Which reading comes closest?
#
# Welch's (1947) $t$ is the distance from a published mean to ours, in standard errors. Its root
# mean square over the cells, *RMS t*, is near 1 when only chance separates the two. The next table
# gives that score for each reading, and the next figure shows the cells behind it.


# %%
def score(own: pd.DataFrame) -> dict[str, float]:
    """One reading's cells against the paper's."""
    similar = (own["std"] / theirs["std"]).between(2 / 3, 3 / 2)
    return stats.agreement(stats.welch(own, theirs)) | {"deviations that agree": similar.sum()}


fits = pd.DataFrame([score(cells.loc[name]) for name in ours], pd.Index(ours, name="reading"))
fits = fits.rename(columns={"unrejected": "means that agree"})
other_seeds = pd.Series(survey_record["constant"]["against published"])
fits["median of other seeds"] = np.nan
if not survey_warning and settings.runs == published.RUNS:  # or they would not be comparable
    fits.loc["constant", "median of other seeds"] = other_seeds.median()

# %% jupyter={"source_hidden": true}
caption = (
    f"Each reading against the {len(theirs)} {reference} cells. Chance keeps RMS t in its range 95 "
    "times in 100. Means agree if Welch's test does not reject at 5%, and deviations if they are "
    f"within a factor of 1.5. The median is of RMS t over {len(other_seeds)} repeats of the "
    "protocol."
)
columns = list(dict.fromkeys(["RMS t", "median of other seeds", *fits]))  # the two side by side
sources = cells.index.unique("source").drop("stand-in", errors="ignore")
article.table("readings", fits[columns], caption, sources=sources, in_csv=fits)

# %% jupyter={"source_hidden": true}
pairs = cells.loc[list(ours)].join(theirs["mean"].rename("theirs")).reset_index()
figure, parts = plots.facets(pairs, "source", height=2.3, sharex=True, sharey=True)
for ax, part in parts:
    for rule, each in part.groupby("crunch", sort=False):
        ax.plot(each.theirs, each["mean"], **plots.points(rule), ms=2)
    plots.gap_scale(ax, "xy")
    ax.plot([0, pairs.theirs.max()], [0, pairs.theirs.max()], color="0.6", lw=0.6, zorder=0)
    ax.set(xlabel=f"{reference} mean gap, %", ylabel="our mean gap, %")
    ax.label_outer()
plots.legend(figure)
caption = "A point for each cell. A reading that agrees lies along the diagonal."
article.figure("agreement", figure, f"{caption} Axes are logarithmic above 0.1%.")

# %% jupyter={"source_hidden": true}
rms_t, limit = fits["RMS t"], fits["chance to"]
article.finding(
    rms_t.literal > 2 * limit.literal,
    "the literal reading is far from the published tables",
    f"It scores {rms_t.literal:.2f}, where chance stays under {limit.literal:.2f}. That alone is "
    "no fault of the paper, which never says that $r$ is of unit scale.",
    testable=settings.like_the_paper,
)
deviations = fits["deviations that agree"]
article.finding(
    rms_t.literal > rms_t.reconstructed > limit.reconstructed
    and deviations.reconstructed > 0.85 * deviations.constant,
    "the reconstructed reading is nearer, but still misses the published means",
    "Its standard deviations are about as close as those of *constant*. We fitted only the means, "
    "so the deviations lend some support to each fit.",
    testable=settings.like_the_paper,
)
close = other_seeds.median() <= limit.constant and rms_t.idxmin() == "constant"
luck = ""
if rms_t.constant < other_seeds.min():
    luck = "The seed of our tables is luckier than all of those. "
article.finding(
    close,
    "the constant reading comes close",
    f"We repeated the whole study with {len(other_seeds)} other seeds. Its scores range from "
    f"{other_seeds.min():.2f} to {other_seeds.max():.2f}, and their median, "
    f"{other_seeds.median():.2f}, is within chance. {luck}But a fitted reading that matches need "
    "not be the author's program.",
    testable=not survey_warning,
)
centre, best = (survey_record["constant"]["pooled"][rule] for rule in ("centre", "best"))
article.finding(
    centre["RMS t"] > centre["chance to"] and best["RMS t"] <= best["chance to"],
    "a small misfit remains for the centre of mass",
    "Thirty runs can hide it. So we merged each rule's three published tables into one mean per "
    f"instance, and held that against all our runs from the {len(other_seeds)} seeds. Best still "
    f"fits, with an RMS t of {best['RMS t']:.2f}. Centre scores {centre['RMS t']:.2f}, where "
    f"chance reaches {centre['chance to']:.2f}.",
    testable=not survey_warning,
)

# %% [markdown]
# ## Would other readings do as well?
#
# To find out, we made a *survey* of many more, with 15 runs a cell. They differ in the box, the
# step, $r$, clipping, replacement, the record, the rounding in the decoder and the meaning of $l$.
# One of so many could fit by luck, so we split the instances into two sets of six, each with two of
# every size, and say that a reading *fits* if its RMS t is within chance on both. The survey was
# drawn around *constant*, so it says how that reading's rivals fare, and does not confirm it
# independently.

# %% [markdown] tags=["aside"]
# Which features do the tables rule out? For each, we pick the closest reading that has it on the
# first set of instances, and score that reading on the second. The next figure has those scores.

# %%
FEATURES = {
    "anything goes": "bound > 0",
    "$r$ is normal": "noise == 'normal'",
    "best keeps no record": "not record",
    "new points always replace old": "not greedy",
    "$l$ scales the step": "l_role == 'step'",
    "$l$ scales the box, or caps the radius": "l_role in ['box', 'both', 'limit']",
    "nothing is clipped": "not `clip`",
    "the decoder rounds or truncates": "decoder != 'floor'",
    "Eq. 2 has a step of 1": "l_role == 'step' and step == 2",  # the survey lists steps at l = 2
    "$r$ is uniform on [0, 1]": "noise == 'positive'",
}
picked = {words: survey.query(test).choosing.idxmin() for words, test in FEATURES.items()}
by_feature = survey.scoring[picked.values()].set_axis(list(picked)).sort_values(ascending=False)

# %% jupyter={"source_hidden": true} tags=["aside"]
figure, ax = plots.panels(height=1.9, width=5)
ax.barh([f"{words}: {value:.2f}" for words, value in by_feature.items()], by_feature, color="0.7")
ax.axvline(survey["scoring limit"].median(), color="k", ls=":", label="the limit of chance")
ax.set(xlabel="RMS t against the published means", ylabel="the closest reading in which")
ax.legend()
caption = (
    "How near the tables a reading can come if it must have a given feature. It is picked on six "
    "instances and scored on the other six, so by luck one with a feature can beat the free pick."
)
article.figure("screen_choices", figure, caption, of_these_runs=False)
if survey_warning:
    say(survey_warning)

# %%
fitting = survey.query("choosing <= `choosing limit` and scoring <= `scoring limit`")
acting = survey.query("l_role != 'none'")
shows_l = acting[["centre p of l", "best p of l"]].min(axis=1) < stats.ALPHA
printed = survey.query(FEATURES["Eq. 2 has a step of 1"])
closest = printed[["choosing", "scoring"]].min(axis=None)

# %% jupyter={"source_hidden": true}
rival = fitting.iloc[-1]
article.finding(
    len(fitting) == 2 and fitting.index[0] == "constant" and set(fitting.l_role) == {"none"},
    f"two of the {len(survey)} readings fit, and both ignore $l$",
    f"One is *constant*; the other has a box "
    f"of ±{rival.bound:g}, a {rival.noise} $r$ and a step of {rival.step:g}. Of the {len(acting)} "
    f"readings that let $l$ act, {shows_l.sum()} show its effect.",
)
article.finding(
    closest > 2 * survey["scoring limit"].max() and printed.bound.nunique() == 1,
    "no reading in the survey comes near the tables with Eq. 2 and an $r$ of unit scale",
    f"The closest of {len(printed)} scores {closest:.2f} on its better set. All of them have a box "
    f"of ±{printed.bound.max():g}, however; later we try a box of ±1.",
)

# %% jupyter={"source_hidden": true} tags=["abstract"]
article.finding(
    l_is_missing and close and rms_t.literal > 2 * limit.literal,
    "of the versions that we tried, only fitted ones come close to its tables",
    "The closest ignore its scatter parameter, which has no visible effect in those tables.",
    testable=not survey_warning,
)

# %%
article.save()

# %% [markdown] tags=["aside"]
# Next: [baselines, and a better search](04_beyond_the_paper.ipynb).
