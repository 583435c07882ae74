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
# # When best wins, and when it does not

# %% [markdown] tags=["aside"]
# **Why does the best individual beat the centre of mass?** We found no single cause. Under the
# paper's protocol best wins under both of our readings, and centre wins under several others. We
# measure what each rule does, try changes that might help it, and list where the ranking turns.
#
# This is a companion to [the comparison](05_comparison.ipynb). Without the instance files, it shows
# what it measured before. It needs `bbbc`, which is not on PyPI: run `pip install .` in the
# repository or the unpacked supplement that this notebook came from.

# %% tags=["parameters"]
out: str = ""  # the folder that holds data/runs/, and takes the results; empty for the checkout
study: str = ""  # if out is empty, the settings that the stored runs must have; empty for any
large: str = "capa,capb,capc"  # changes no result here; as elsewhere, a change writes to out/

# %%
# Set-up: find the stored study, and open an Article, which shows each result and saves them all.
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import bbbc
from bbbc import Population, library
from bbbc.methods import plain
from bbbc.study import plots, published, stats, store
from bbbc.study.article import Article
from bbbc.study.experiments import Experiments
from bbbc.study.settings import Settings, split_names
from bbbc.sweeps import candidates

folder = store.locate(out, study)
stored_runs, settings = store.read_tables(folder)
article = Article(
    settings,
    out=out,
    standard=split_names(large) == library.LARGE_NAMES,
    variables=globals(),
    parameters="out study large",
)
experiments = Experiments(article, folder)

# %% [markdown]
# ## What each rule does
#
# The paper gives no reason for its ranking, so we look inside our own runs, all at $l$ = 1. A
# coordinate's *bit* is what it decodes to. Its *margin* is its distance from the nearest *edge*,
# where that bit changes. Beside *literal* and *constant* we try a few variants. One has the *sign*
# decoder, which is not the paper's: it opens a facility when its coordinate is positive.

# %%
READINGS = {
    "literal": "literal",
    "literal, step 20": "literal step=20",
    "constant": "constant",
    "constant, not greedy": "constant greedy=false",
    "constant, no record": "constant record=false",
    "constant, not greedy, no record": "constant greedy=false record=false",
    "constant, sign": "constant decoder=sign",
}
sample = replace(settings, reading="constant", runs=max(2, settings.runs // 3))


# %%
def watch(run: pd.Series, rule: Callable) -> list[Population]:
    """Repeat a run, and return its population before each bang."""
    seen = []

    def spy(population: Population) -> np.ndarray:
        seen.append(population)
        return rule(population)

    size = dict(population=run.population, max_evaluations=run.max_evaluations)
    bbbc.solve(bbbc.load(run.instance), crunch=spy, reading=run.reading, seed=run.seed, **size)
    return seen


# %% [markdown]
# ### What centre learns, and keeps
#
# To see whether a population learns, we follow the gap of its median individual. To see whether the
# centre keeps what was learned, we compare its bits with those that most individuals have, the
# *majority's*. They can differ: the coordinates 1.5 and 3.5 both open a facility, and their mean,
# 2.5, closes it. The next figure shows real populations on those stripes.


# %%
def mean(rows: np.ndarray) -> np.ndarray:
    return rows.sum(axis=0) / len(rows)  # quicker than np.mean, and our rules call it at every bang


def majority(population: Population) -> np.ndarray:
    """The bits that most individuals have."""
    return mean(population.decode(population.x)) > 0.5


# %%
def look_at_population(run: pd.Series) -> dict:
    """How a run of centre has got on, from its first population to its last."""
    first, *_, last = watch(run, Population.centre_of_mass)
    centre = last.centre_of_mass()
    favourite = last.decode(last.x).sum(axis=0).argmax()  # the facility that most individuals open
    return {
        "before": 100 * (np.median(first.costs) / run.optimum - 1),
        "after": 100 * (np.median(last.costs) / run.optimum - 1),
        "agrees": np.mean(last.decode(centre) == majority(last)),
        "centre": centre[favourite],
        "individuals": " ".join(map("{:.3f}".format, last.x[:, favourite])),
    }


# %%
def look_at_each(look: Callable, rule: str, settings: Settings) -> pd.DataFrame:
    """What `look` finds in each run of this rule, under every reading."""
    each = {name: settings.sweep(crunch=rule, reading=text) for name, text in READINGS.items()}
    runs = pd.concat(each, names=["source"]).reset_index()
    return runs[["source", "instance", "run"]].join(runs.apply(look, axis=1, result_type="expand"))


# %%
twenty_bangs = replace(sample, max_evaluations=21 * settings.population)
look = partial(look_at_each, look_at_population, "centre")
populations = experiments.measured("populations", look, twenty_bangs)
early = populations.groupby("source").agg(dict(before="median", after="median", agrees="mean"))
learns = early.after < 0.75 * early.before
loses_bits = learns & (early.agrees < 0.6)


# %% jupyter={"source_hidden": true}
def draw_stripes(populations: pd.DataFrame) -> plots.Figure:
    titles = populations.source.map({"constant": "parity", "constant, sign": "sign"})
    figure, parts = plots.facets(populations, titles, 2.3, sharex=True, sharey=True)
    axis = np.linspace(-10.5, 10.5, 2101)
    for ax, part in parts:
        decoder = bbbc.Reading.parse(READINGS[part.source.iloc[0]]).decoder
        opens = plain.decode(axis, decoder)
        ax.fill_between(
            axis, -1, len(part), opens, color="0.85", lw=0, label="the facility is open"
        )
        for row, individuals in enumerate(part.individuals):
            x = np.array(individuals.split(), float)
            ax.plot(x, row + np.linspace(-0.2, 0.2, len(x)), "k.", ms=1.8, label="individual")
        for word, marker, wanted in [("opens", "o", True), ("closes", "X", False)]:
            (rows,) = np.nonzero(plain.decode(part.centre, decoder) == wanted)
            style = dict(color=plots.COLOURS["centre"], ms=6, mec="white", mew=0.4)
            ax.plot(part.centre.iloc[rows], rows, marker, label=f"the centre {word} it", **style)
        ax.set_yticks(range(len(part)), part.instance)
        ax.set(
            xlabel="coordinate", xticks=range(-10, 11, 2), xmargin=0, ylim=(len(part) - 0.5, -0.5)
        )
    plots.legend(figure)
    return figure


# %% jupyter={"source_hidden": true}
article.figure(
    "stripes",
    draw_stripes(populations.query("run == 0")),
    "One coordinate of a population under constant, before bang 20 of centre's first run on each "
    "instance. It is the coordinate of the facility that the most individuals open.",
)

# %% jupyter={"source_hidden": true}
article.finding(
    not learns.literal and early.agrees.literal > 0.9,
    "under *literal*, centre's population learns little in twenty bangs",
    f"Over {sample.runs} runs an instance, its median gap is {early.before.literal:.0f}% at first, "
    f"and {early.after.literal:.0f}% at bang 20. The centre then agrees with the majority on "
    f"{early.agrees.literal:.0%} of the facilities.",
)

# %% jupyter={"source_hidden": true}
article.finding(
    loses_bits.constant and not learns["constant, not greedy"] and not loses_bits["constant, sign"],
    "under *constant*, the population learns bits that the centre loses",
    f"By bang 20 the median gap is {early.after.constant:.0f}%, against "
    f"{early.after['constant, not greedy']:.0f}% without the greedy replacement that we fitted. "
    f"But the centre agrees with the majority on only {early.agrees.constant:.0%} of the "
    f"facilities, against {early.agrees['constant, sign']:.0%} under sign.",
)

# %% [markdown]
# ### When best stops trying
#
# Once the radius has shrunk well below a coordinate's margin, a bang no longer tries its other bit.
# Call a bit *wrong* if flipping it alone would make the run's answer cheaper. A run *freezes* if it
# has wrong bits, and tries none of them in its second half. The next figure follows the wrong bits
# of one run.


# %%
def wrong_bits(instance: str, bits: np.ndarray) -> np.ndarray:
    """True for each bit that, flipped alone, gives a cheaper set."""
    problem = bbbc.load(instance)
    flipped = bits ^ np.eye(len(bits), dtype=bool)
    return plain.price_sets(problem, flipped) < problem.cost(bits)


# %%
def follow_margins(settings: Settings) -> pd.DataFrame:
    """Each margin of best's first run, at each bang at which the record has moved, and the last."""
    run = settings.sweep(crunch="best").iloc[0]
    seen = watch(run, Population.best)
    wrong = wrong_bits(run.instance, seen[-1].decode(seen[-1].record))
    _, moves = np.unique([each.record for each in seen], axis=0, return_index=True)
    rows = []
    for each in (seen[i] for i in sorted({*moves, len(seen) - 1})):
        edge = each.record.round().clip(min=-9)  # since clipping lets no point past -10
        row = dict(instance=run.instance, bang=each.k, wrong=wrong, margin=abs(each.record - edge))
        rows.append(pd.DataFrame(row))
    return pd.concat(rows).reset_index(names="facility")


# %%
largest = stored_runs.instance[stored_runs.facilities.idxmax()]
budget = max(settings.max_evaluations, twenty_bangs.max_evaluations)  # or there is no line to draw
on_largest = replace(sample, instances=(largest,), max_evaluations=budget)
margins = experiments.measured("margins", follow_margins, on_largest)


# %% jupyter={"source_hidden": true}
def draw_margins(margins: pd.DataFrame) -> plots.Figure:
    figure, ax = plots.panels(height=1.7, width=5)
    bangs = np.array([1, margins.bang.max()])
    radius = bbbc.Reading.parse("constant").radius(1, bangs)
    ax.fill_between(bangs, 1e-3, radius, color="0.9", label="within the radius: a bit can flip")
    style = dict(where="post", color=plots.COLOURS["best"], lw=0.9, label="a wrong bit")
    for _, each in margins[margins.wrong].groupby("facility"):
        ax.step(each.bang, each.margin.clip(lower=1e-3), **style)
    ax.set(xscale="log", yscale="log", xmargin=0, ylim=(1e-2, 4), xlabel="bang", ylabel="margin")
    ax.xaxis.set_major_formatter("{x:,g}")
    ax.yaxis.set_major_formatter("{x:g}")
    plots.legend(figure)
    return figure


# %% jupyter={"source_hidden": true}
article.figure(
    "freezing",
    draw_margins(margins),
    f"Best's first run on {largest} under constant, with a line for each bit that ends wrong. A "
    "margin exceeds 0.5 only next to −10, which clipping lets no point cross.",
)

# %% [markdown] tags=["aside"]
# One run is an example, so we look at many. A wrong bit alone is no sign of freezing: what counts
# is when it was last tried.


# %%
def look_at_ending(run: pd.Series) -> dict:
    """The last bang of a run that tried to flip a wrong bit; NaN if it has none."""
    bits = np.isin(range(run.facilities), np.array(run.open.split(), int))
    wrong = wrong_bits(run.instance, bits)
    if not wrong.any():
        return {"last_try": np.nan}
    tries = (candidates(bbbc.load(run.instance), run)[:, wrong] != bits[wrong]).any(axis=1)
    return {"last_try": np.flatnonzero(tries).max(initial=0) // run.population}


# %%
endings = experiments.measured("last_tries", partial(look_at_each, look_at_ending, "best"), sample)
all_bangs = (settings.max_evaluations - 1) // settings.population
last_try = endings.groupby("source").last_try.median()
frozen = (endings.last_try < all_bangs / 2).groupby(endings.source).mean()  # a share of the runs
freezes = frozen > 1 / 4

# %% jupyter={"source_hidden": true}
article.finding(
    freezes.literal and freezes.constant,
    "best often freezes, under both readings",
    f"It does in {frozen.literal:.0%} of its runs under *literal*, and {frozen.constant:.0%} under "
    "*constant*. In the median run that ends with a wrong bit, none is tried after bang "
    f"{last_try.literal:.0f} of {all_bangs:,} under *literal*, or {last_try.constant:.0f} under "
    "*constant*.",
)

# %% jupyter={"source_hidden": true}
article.finding(
    freezes[["literal", "constant, not greedy", "constant, no record"]].all()
    and frozen[["literal, step 20", "constant, not greedy, no record"]].max() < 0.05,
    "best hardly ever freezes in two of our variants",
    f"Under *literal* with a step of 20, {frozen['literal, step 20']:.0%} of its runs do. Under "
    "*constant* with neither the record nor greedy replacement, "
    f"{frozen['constant, not greedy, no record']:.0%} do. Dropping the record alone leaves "
    f"{frozen['constant, no record']:.0%}, and dropping greedy replacement alone "
    f"{frozen['constant, not greedy']:.0%}.",
)

# %% [markdown]
# ## Changes that help
#
# We now change one thing at a time. For centre, we average only the *four cheapest* individuals,
# with a *plain mean* and *four at random* as controls that ignore the costs. Or we give the centre
# the *majority's bits*. Or we average the individuals once they are *folded* onto one pair of
# stripes, which changes none of their bits. For best, we *shuffle* its margins among the facilities
# before each bang, and keep its bits. For both, we widen the step, or stop the radius from
# shrinking. We chose these changes after exploratory runs. The next figure has the gaps.


# %%
def four_cheapest(population: Population) -> np.ndarray:
    return mean(population.x[population.costs.argsort(kind="stable")[:4]])


def plain_mean(population: Population) -> np.ndarray:
    return mean(population.x)


def four_at_random(population: Population) -> np.ndarray:
    return mean(population.x[population.rng.permutation(len(population.x))[:4]])


# %%
def majority_bits(population: Population) -> np.ndarray:
    """The centre, mirrored in its nearest edge wherever the majority has the other bit."""
    centre = population.centre_of_mass()
    agrees = population.decode(centre) == majority(population)
    return np.where(agrees, centre, 2 * centre.round() - centre)


def folded(population: Population) -> np.ndarray:
    """Eq. 1, with every individual moved onto one pair of stripes, keeping its bits and margins."""
    return replace(population, x=population.x % 2).centre_of_mass()


# %%
def best_shuffled(population: Population) -> np.ndarray:
    best = population.best()
    return np.floor(best) + population.rng.permutation(best % 1)


# %%
RULES = [four_cheapest, plain_mean, four_at_random, majority_bits, folded, best_shuffled]
HELD = "l_role=limit step=1e9"  # caps a huge radius at l, and so holds it there


def try_changes(reading: str, settings: Settings) -> pd.DataFrame:
    """The runs of each rule and each change under one reading, named in the `crunch` column."""
    sweep = partial(settings.sweep, crunch=["centre", "best"])
    wide = sweep(reading=f"{reading} step={20 * bbbc.Reading.parse(reading).step}")
    wide["crunch"] += ", step × 20"
    held = sweep(reading=f"{reading} {HELD}", l=[0.3, 0.5])
    held["crunch"] += held.l.map(", radius {}".format)
    return pd.concat([sweep(reading=reading), sweep(reading=reading, crunch=RULES), wide, held])


# %%
def run_trials(settings: Settings) -> pd.DataFrame:
    each = {reading: try_changes(reading, settings) for reading in ("literal", "constant")}
    runs = pd.concat(each, names=["source"])
    return stats.summarise(runs, ["source", "crunch", "instance"], of="gap").reset_index()


brief = replace(sample, max_evaluations=max(1, settings.max_evaluations // 4))  # to save time
trials = stats.average(experiments.measured("trials", run_trials, brief), ["source", "crunch"])
trials = trials.set_axis(["gap", "±"], axis=1).rename_axis(["reading", "rule"])
literal, constant = trials.gap["literal"], trials.gap["constant"]


# %%
def clearly_below(reading: str, rule: str, rival: str) -> bool:
    """Whether the rule's whole interval lies below its rival's."""
    own, other = trials.loc[reading, rule], trials.loc[reading, rival]
    return own.gap + own["±"] < other.gap - other["±"]


# %% jupyter={"source_hidden": true}
def draw_trials(trials: pd.DataFrame) -> plots.Figure:
    trials = trials.assign(of_best=trials.rule.str.startswith("best"))
    trials = trials.sort_values("of_best", kind="stable")
    figure, parts = plots.facets(trials, "reading", 2.7, sharex=True, sharey=True)
    for ax, part in parts:
        colours = part.of_best.map({False: "centre", True: "best"}).map(plots.COLOURS)
        faces = colours.where(part.rule.isin(["centre", "best"]), colours.map(plots.pale))
        rows = np.arange(len(part)) + 0.6 * part.of_best
        bars = ax.barh(rows, part.gap, 0.7, xerr=part["±"], color=faces, error_kw={"lw": 0.7})
        ax.bar_label(bars, fmt="%.2f", padding=3)
        ax.set_yticks(rows, part.rule.str.replace("_", " "))
        ax.set(xlabel=plots.GAP, xmargin=0.12, ylim=(rows.max() + 0.7, -0.7))
    return figure


# %% jupyter={"source_hidden": true}
protocol = f"from {brief.runs} runs of {brief.max_evaluations:,} evaluations an instance"
caption = (
    "Each rule as it stands, at l = 1 (dark), and with one change (pale). A radius is held for the "
    f"whole run. Mean gaps with 95% intervals, {protocol}."
)
article.figure("cures", draw_trials(trials.reset_index()), caption)
caption = f"Each rule, and each change to it: mean gaps in %, with 95% intervals, {protocol}."
article.table("cures", trials, caption, shown=False, sources=["constant", "literal"])

# %%
ignores_costs = not clearly_below("literal", "centre", "plain_mean")
HELPFUL = {
    "literal": ["four_cheapest", "centre, radius 0.3"],
    "constant": ["majority_bits", "folded", "centre, radius 0.5"],
}
helped = {
    reading: all(clearly_below(reading, change, "centre") for change in changes)
    for reading, changes in HELPFUL.items()
}

# %% jupyter={"source_hidden": true}
article.finding(
    ignores_costs
    and helped["literal"]
    and not clearly_below("literal", "four_at_random", "centre"),
    "under *literal*, centre hardly uses the costs",
    f"It ends at {literal.centre:.1f}%, and a plain mean at {literal.plain_mean:.1f}%. The four "
    f"cheapest bring that to {literal.four_cheapest:.1f}%, and four at random do not help. Holding "
    f"the radius at 0.3 helps too, and gives {literal['centre, radius 0.3']:.1f}%.",
)

# %% jupyter={"source_hidden": true}
article.finding(
    helped["constant"]
    and clearly_below("constant", "centre, radius 0.5", "best, radius 0.5")
    and not clearly_below("constant", "four_cheapest", "centre"),
    "under *constant*, several different changes help centre",
    f"From {constant.centre:.2f}%, the majority's bits bring it to {constant.majority_bits:.2f}%, "
    f"and folding to {constant.folded:.2f}%; the four cheapest do not help. With the radius held "
    f"at 0.5 it ends at {constant['centre, radius 0.5']:.2f}%, and beats best.",
)

# %% jupyter={"source_hidden": true}
article.finding(
    all(clearly_below(reading, "best_shuffled", "best") for reading in ("literal", "constant"))
    and clearly_below("literal", "best, step × 20", "best"),
    "shuffling its margins helps best under both readings",
    f"Its gap goes from {literal.best:.2f}% to {literal.best_shuffled:.2f}% under *literal*, where "
    f"a wider step helps too, and from {constant.best:.2f}% to {constant.best_shuffled:.2f}% under "
    "*constant*.",
)

# %% [markdown]
# ## Where the ranking changes
#
# The next table sets the paper's two rules against each other under further readings. The *narrow*
# one is *literal* with every point clipped to a box from −1 to 1, and greedy replacement. It keeps
# Eqs. 2 and 4 as printed, for the paper gives no box.

# %%
NARROW = "literal lower=-1 upper=1 clip=true greedy=true"
SIGN = "constant decoder=sign"
VARIANTS = {
    "narrow": NARROW,
    "narrow, not clipped": f"{NARROW} clip=false",
    "narrow, not greedy": f"{NARROW} greedy=false",
    "narrow, widened to ±1.1": f"{NARROW} lower=-1.1 upper=1.1",
    "narrow, rounded towards 0": f"{NARROW} decoder=truncate",
    "literal, r from 0 to 1": "literal noise=positive",
    "constant, r from 0 to 1": "constant noise=positive",
    "literal, sign": "literal decoder=sign",
    "literal, sign, greedy": "literal decoder=sign greedy=true",
    "constant, sign": SIGN,
    "constant, sign, box from −2 to 10": f"{SIGN} lower=-2",
    "constant, sign, not greedy": f"{SIGN} greedy=false",
    "constant, sign, not greedy, radius l": f"{SIGN} greedy=false {HELD}",
}

# %%
fewer = replace(brief, runs=max(2, settings.runs // 5))
variants = experiments.cells("reversal", VARIANTS, fewer, ls=(1, 2, 3))
reversal = stats.duel(variants).drop(columns=["centre leads", "best leads"])
winner = reversal.winner
narrow_reverses = winner["narrow"] == "centre"
sign_reverses = set(winner[["literal, sign, greedy", "constant, sign"]]) == {"centre"}

# %% jupyter={"source_hidden": true}
article.table(
    "reversal",
    reversal.rename_axis("reading"),
    "Mean gaps in % over l = 1, 2 and 3, with 95% intervals. Narrow is literal, clipped to ±1 and "
    f"greedy. A cell has {fewer.runs} runs of {fewer.max_evaluations:,} evaluations.",
    sources=["constant", "literal"],
)

# %% jupyter={"source_hidden": true}
article.finding(
    narrow_reverses and set(winner.filter(like="narrow, ")) == {"best"},
    "centre wins in the narrow box, which holds just one open stripe and one closed",
    "Best wins again if we drop the clipping or the greedy replacement, widen the box to ±1.1, or "
    "round as the paper's worked example does.",
)
article.finding(
    winner["literal, r from 0 to 1"] == "neither" and winner["constant, r from 0 to 1"] == "centre",
    "with $r$ from 0 to 1, the rules tie under *literal*, and centre wins under *constant*",
)

# %% jupyter={"source_hidden": true}
article.finding(
    sign_reverses
    and winner["constant, sign, box from −2 to 10"] == "best"
    and winner["constant, sign, not greedy, radius l"] == "centre",
    "with sign and greedy replacement, centre wins under *literal* and *constant*",
    "Yet *constant* with sign goes to best in a box from −2 to 10. With its radius held at $l$, it "
    "goes to centre even without greedy replacement.",
)

# %%
stored = published.beside({"ours": stored_runs})
reference = stored.loc["published" if settings.comparable else "ours"]
tests = [stats.welch(variants.loc[name], reference) for name in VARIANTS]
fits = pd.DataFrame(map(stats.agreement, tests), VARIANTS)
misses = fits["RMS t"] > fits["chance to"]
closest = fits.loc[fits["RMS t"].idxmin()]

# %% jupyter={"source_hidden": true}
article.finding(
    misses.all(),
    "on these shorter runs, none of these readings fits the paper's tables",
    f"The closest has an RMS t of {closest['RMS t']:.1f}, where chance reaches "
    f"{closest['chance to']:.1f}.",
    testable=settings.like_the_paper,
)

# %% [markdown] tags=["aside"]
# # Conclusions

# %%
observed = ignores_costs and loses_bits.constant and freezes.literal and freezes.constant
misses_tables = settings.like_the_paper and misses.narrow
caveat = ", which does not fit the paper's tables" if misses_tables else ""

# %% jupyter={"source_hidden": true} tags=["abstract"]
article.finding(
    narrow_reverses and sign_reverses,
    "the centre wins in several other versions, and we know no rule that says which",
    "One is the literal version with coordinates clipped to ±1 and only cheaper points kept"
    f"{caveat}.",
)
article.finding(
    all(helped.values()),
    "several different changes help the centre in each version",
    "None of them shows why it loses.",
)

# %% jupyter={"source_hidden": true} tags=["conclusions"]
article.finding(
    narrow_reverses and sign_reverses,
    "centre wins under several other readings, and we know no rule that says which",
    "One keeps Eqs. 2 and 4 as printed: *literal*, clipped to ±1 and keeping only cheaper points"
    f"{caveat}. Or change either reading so that positive coordinates open facilities and only "
    "cheaper points are kept, and centre wins. But that is another algorithm: the decoder is a "
    "design decision of its own, studied as a *transfer function* (Mirjalili and Lewis, 2013). A "
    "comparison of crunch rules should state it, and every choice in "
    "[our table of choices](00_method.ipynb).",
)

# %% jupyter={"source_hidden": true} tags=["conclusions"]
article.finding(
    observed and all(helped.values()),
    "the rules go wrong in more than one way",
    "At $l$ = 1, centre hardly uses the costs under *literal*, and loses its population's bits "
    "under *constant*; best often freezes under both. Several changes help centre in each, a held "
    "radius among them, so we name no single cause. Nor can we say what the paper's program did.",
)

# %%
article.save()

# %% [markdown] tags=["aside"]
# Next, try [a rule of your own](your_rule.ipynb).
