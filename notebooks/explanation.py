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
# # Why best wins, and when it does not

# %% [markdown] tags=["aside"]
# **Why does the best individual beat the centre of mass?** Under the paper's protocol and the
# reading that fits it, each rule has a fault. Centre loses the bits that the search has learned.
# Best keeps them, but freezes, wrong bits and all, mostly through choices that we fitted. The
# paper's decoder makes centre's fault the worse one. We test this with crunch rules of a few lines
# each, and the last cell is for a rule of your own.
#
# This is a companion to [the comparison](05_comparison.ipynb). Without the instance files, it shows
# what it measured before. It needs `bbbc`, which is not on PyPI: run `pip install .` in the
# repository or the unpacked supplement that this notebook came from.

# %% tags=["parameters"]
out: str = ""  # the folder that holds data/runs/, and takes the results; empty for the checkout
study: str = ""  # if out is empty, the settings that the stored runs must have; empty for any
large: str = "capa,capb,capc"  # changes no result here; as elsewhere, a change writes to out/

# %%
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import bbbc
from bbbc import Population, generated, library
from bbbc.experiment import candidates
from bbbc.methods import plain
from bbbc.study import plots, published, stats, store
from bbbc.study.article import Article, draw, listing, say
from bbbc.study.experiments import Experiments
from bbbc.study.settings import Settings, split_names

folder = store.locate(out, study)
settings = store.read_tables(folder)[1]
article = Article(
    settings, out, split_names(large) == library.LARGE_NAMES, globals(), "out study large"
)
experiments = Experiments(article, folder)

# %% [markdown]
# ## A crunch point has two jobs
#
# The paper gives no reason for its ranking. Ours starts from a single coordinate of the crunch
# point. Its *bit* is what it decodes to. Its *margin* is its distance from the nearest *edge*,
# where that bit changes. A bang can flip the bit only while its radius exceeds the margin. So a
# crunch point has two jobs: to keep the bits that the search has learned, and to leave the wrong
# ones able to flip.
#
# We watch each rule at work under *constant*. For contrast we also use the *sign* decoder, which is
# not the paper's. It opens a facility when its coordinate is positive, and so has one edge, at
# zero.

# %%
DECODERS = {"parity": "floor", "sign": "sign"}  # as `bbbc.Reading` calls them
fitted = replace(settings, reading="constant")
tables = store.under(folder, fitted)


def watch(run: pd.Series, decoder: str, rule: Callable, bangs: int) -> list[Population]:
    """Repeat a stored run under this decoder, and return the population before each bang."""
    seen = []

    def spy(population: Population) -> np.ndarray:
        seen.append(population)
        return rule(population)

    reading = f"constant decoder={DECODERS[decoder]}"
    size = dict(population=run.population, max_evaluations=(bangs + 1) * run.population)
    bbbc.solve(bbbc.load(run.instance), crunch=spy, reading=reading, seed=run.seed, **size)
    return seen


# %% [markdown]
# ### Centre loses its bits
#
# The coordinates 1.5 and 3.5 both open a facility, and their mean, 2.5, closes it. The next figure
# shows real populations on those stripes. In each row, see where most of the dots lie, and then
# where their centre has landed.


# %% jupyter={"source_hidden": true}
def look_at_centres(settings: Settings) -> pd.DataFrame:
    rows = []
    for run in tables.query("crunch == 'centre' and l == 1 and run < 10").itertuples():
        for decoder in DECODERS:
            population = watch(run, decoder, Population.centre_of_mass, bangs=20)[-1]
            centre = population.centre_of_mass()
            votes = population.decode(population.x).mean(axis=0)
            favourite = votes.argmax()
            rows.append(
                {
                    "instance": run.instance,
                    "run": run.run,
                    "decoder": decoder,
                    "weights": population.costs.max() / population.costs.min(),
                    "agrees": np.mean(population.decode(centre) == (votes > 0.5)),
                    "centre": centre[favourite],
                    "individuals": " ".join(map("{:.3f}".format, population.x[:, favourite])),
                }
            )
    return pd.DataFrame(rows)


def look_later(settings: Settings) -> pd.DataFrame:
    """Under parity, how often the centre sides with the majority halfway through a run."""
    runs = tables.query("crunch == 'centre' and l == 1 and run < 5")
    agrees = []
    for run in runs.itertuples():
        population = watch(run, "parity", Population.centre_of_mass, halfway)[-1]
        votes = population.decode(population.x).mean(axis=0)
        agrees.append(np.mean(population.decode(population.centre_of_mass()) == (votes > 0.5)))
    return runs[["instance", "run"]].assign(agrees=agrees)


halfway = max(1, settings.max_evaluations // settings.population // 2)
centres = experiments.measured("centres", look_at_centres, fitted)
later = experiments.measured("later", look_later, fitted)

# %% jupyter={"source_hidden": true}
figure, parts = plots.facets(centres.query("run == 0"), "decoder", 2.3, sharex=True, sharey=True)
line = np.linspace(-10.5, 10.5, 2101)
for ax, part in parts:
    decoder = DECODERS[part.decoder.iloc[0]]
    opens = plain.decode(line, decoder)
    ax.fill_between(line, -1, len(part), opens, color="0.85", lw=0, label="the facility is open")
    for row, individuals in enumerate(part.individuals):
        x = np.array(individuals.split(), float)
        ax.plot(x, row + np.linspace(-0.2, 0.2, len(x)), "k.", ms=1.8, label="individual")
    for word, marker, wanted in [("opens", "o", True), ("closes", "X", False)]:
        (rows,) = np.nonzero(plain.decode(part.centre, decoder) == wanted)
        style = dict(color=plots.COLOURS["centre"], ms=6, mec="white", mew=0.4)
        ax.plot(part.centre.iloc[rows], rows, marker, label=f"the centre {word} it", **style)
    ax.set_yticks(range(len(part)), part.instance)
    ax.set(xlabel="coordinate", xticks=range(-10, 11, 2), xmargin=0, ylim=(len(part) - 0.5, -0.5))
plots.legend(figure)
caption = (
    "One coordinate of a population, before bang 20 of centre's first run on each instance. It is "
    "the coordinate of the facility that the most individuals open."
)
article.figure("stripes", figure, caption)

# %% jupyter={"source_hidden": true}
agrees = centres.groupby("decoder").agrees.mean()
weights = centres.query("decoder == 'parity'").weights.median()
loses_bits = 0.4 < agrees.parity < 0.6 and agrees.sign > 0.8 and weights < 1.5
article.finding(
    loses_bits and agrees.parity < later.agrees.mean() < agrees.sign,
    "under parity, the centre at first agrees with its population only by chance",
    "Eq. 1 is all but a plain average: in a typical population, the heaviest individual weighs "
    f"only {weights:.2f} times the lightest. At bang 20, over {len(centres) // 2} runs, the centre "
    f"sides with its population's majority on {agrees.parity:.0%} of the facilities, against "
    f"{agrees.sign:.0%} under sign. Later it does better: {later.agrees.mean():.0%} at bang "
    f"{halfway:,}, over {len(later)} runs.",
)

# %% jupyter={"source_hidden": true}
gaps = tables.query("crunch == 'centre'").groupby("instance").gap.mean()
hardest = gaps.nlargest(3)
found_at = tables.query("crunch == 'centre' and instance in @hardest.index").found_at
early = found_at.between(settings.population + 1, 5 * settings.population)
article.finding(
    len(gaps) > 6 and hardest.sum() > gaps.sum() / 2 and early.mean() > 0.5,
    "where centre does worst, its answer usually comes from the first few clipped bangs",
    f"Three instances, {listing(sorted(hardest.index))}, make up {hardest.sum() / gaps.sum():.0%} "
    f"of its mean gap. There, {early.sum()} of {len(early)} runs find their answer in the first "
    "four bangs, and never improve on it.",
)

# %% [markdown]
# ### Best freezes
#
# Best never averages, so it keeps its bits. But the radius shrinks, and a bit whose margin it no
# longer reaches is not tried. The next figure follows every margin through one run. Call a bit
# *wrong* if flipping it alone would make the run's answer cheaper.


# %% jupyter={"source_hidden": true}
def wrong_bits(instance: str, bits: np.ndarray) -> np.ndarray:
    problem = bbbc.load(instance)
    return plain.price_sets(problem, bits ^ np.eye(len(bits), dtype=bool)) < problem.cost(bits)


def follow_margins(settings: Settings) -> pd.DataFrame:
    """Each margin at each bang at which the record has moved, and at the last."""
    run = tables.loc[tables.query("crunch == 'best' and l == 1").facilities.idxmax()]
    rows = []
    for decoder in DECODERS:
        seen = watch(run, decoder, Population.best, max(2, run.evaluations // run.population))
        wrong = wrong_bits(run.instance, seen[-1].decode(seen[-1].record))
        moves = np.unique([each.record for each in seen], axis=0, return_index=True)[1]
        for each in (seen[i] for i in sorted({*moves, len(seen) - 1})):
            # Clipping lets no point past -10, so the lowest edge of parity is -9.
            edge = 0 if decoder == "sign" else each.record.round().clip(min=-9)
            row = dict(instance=run.instance, decoder=decoder, bang=each.k, wrong=wrong)
            rows.append(pd.DataFrame(row | {"margin": abs(each.record - edge)}))
    return pd.concat(rows).reset_index(names="facility")


largest = tables.instance[tables.facilities.idxmax()]
margins = experiments.measured("margins", follow_margins, replace(fitted, instances=(largest,)))

# %% jupyter={"source_hidden": true}
figure, parts = plots.facets(margins, "decoder", 2.0, sharex=True, sharey=True)
bangs = np.array([1, margins.bang.max()])
radius = bbbc.Reading.parse("constant").radius(1, bangs)
for ax, part in parts:
    ax.fill_between(bangs, 1e-3, radius, color="0.9", label="within the radius: the bit can flip")
    for (wrong, _), each in part.groupby(["wrong", "facility"]):
        style = dict(color="0.55", lw=0.4, label="the margin of a bit")
        if wrong:
            style = dict(color=plots.COLOURS["best"], lw=1.3, label="that of a wrong bit")
        ax.step(each.bang, each.margin.clip(lower=1e-3), where="post", **style)
    ax.set(xscale="log", yscale="log", xmargin=0, ylim=(5e-3, 40), xlabel="bang", ylabel="margin")
    ax.xaxis.set_major_formatter("{x:,g}")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.label_outer()
plots.legend(figure)
caption = (
    f"Best's first run on {largest}, with a line for each facility. Only a bit in the grey can "
    "flip. Under parity, a margin over 0.5 lies next to −10, which clipping lets no point cross."
)
article.figure("freezing", figure, caption)


# %% jupyter={"source_hidden": true}
def look_at_endings(settings: Settings) -> pd.DataFrame:
    """For each run of best: its wrong bits, and the last bang that tried to flip one of them."""
    runs = tables.query("crunch == 'best' and l == 1")
    rows = []
    for run in runs.itertuples():
        bits = np.isin(range(run.facilities), np.array(run.open.split(), int))
        wrong = wrong_bits(run.instance, bits)
        sets = candidates(bbbc.load(run.instance), run) if wrong.any() else bits[None]
        tries = (sets[:, wrong] != bits[wrong]).any(axis=1)
        rows.append((wrong.sum(), np.flatnonzero(tries).max(initial=0) // run.population))
    found = pd.DataFrame(rows, runs.index, ["wrong", "last_try"])
    return runs[["instance", "run", "gap"]].join(found)


endings = experiments.measured("endings", look_at_endings, fitted)
missed, stuck = endings.query("gap > 0"), endings.query("wrong > 0")
all_bangs = (settings.max_evaluations - 1) // settings.population
freezes = len(stuck) > len(missed) / 2 and stuck.last_try.median() < all_bangs / 4
article.finding(
    freezes,
    "best usually stops one flip short of a cheaper set",
    f"Of its {len(missed)} runs at $l$ = 1 that miss the optimum, {len(stuck)} end with a wrong "
    f"bit. In the median such run, no wrong bit is tried again after bang "
    f"{stuck.last_try.median():.0f} of {all_bangs:,}. Under sign a margin can be as wide as 10, so "
    "bits can freeze far sooner.",
)

# %% [markdown]
# ## A test that could refute this
#
# If these are the faults, each should follow its rule's bits or margins into a hybrid. Take one
# rule's point, and wherever its bit differs from the other rule's, reflect that coordinate across
# its nearest edge. The result has the bits of one rule and the margins of the other. Under parity,
# whatever has centre's bits should lose. Under sign, where the centre keeps its bits, whatever has
# best's margins should lose. We had seen these effects in exploratory runs, so the test checks the
# explanation but is not blind.


# %%
def reflect(point: np.ndarray, population: Population) -> np.ndarray:
    """Each coordinate, mirrored in its nearest edge."""
    edge = 0 if population.reading.decoder == "sign" else point.round()
    return 2 * edge - point


def cross(
    bits: np.ndarray, point: np.ndarray, population: Population, flip: Callable
) -> np.ndarray:
    """A point with these bits, and with the margins of `point`."""
    return np.where(population.decode(point) == bits, point, flip(point, population))


def centre_bits_best_margins(population: Population, flip: Callable = reflect) -> np.ndarray:
    bits = population.decode(population.centre_of_mass())
    return cross(bits, population.best(), population, flip)


def best_bits_centre_margins(population: Population, flip: Callable = reflect) -> np.ndarray:
    bits = population.decode(population.best())
    return cross(bits, population.centre_of_mass(), population, flip)


# %% [markdown] tags=["aside"]
# `trial` runs some rules under each decoder, and keeps a summary of their gaps on each instance.


# %%
def trial(rules: list, settings: Settings, decoders: tuple = ("parity", "sign")) -> pd.DataFrame:
    runs = {
        name: settings.sweep(crunch=rules, reading=f"{settings.reading} decoder={DECODERS[name]}")
        for name in decoders
    }
    runs = pd.concat(runs, names=["decoder"])
    return stats.summarise(runs, ["decoder", "crunch", "instance"], "gap").reset_index()


FOUR = ["centre", centre_bits_best_margins, best_bits_centre_margins, "best"]
quarter = max(1, settings.max_evaluations // 4)
brief = replace(fitted, runs=max(2, settings.runs // 3), max_evaluations=quarter)
crossed = experiments.measured("crossed", partial(trial, FOUR), brief)

# %% jupyter={"source_hidden": true}
say(
    "The next figure has the result. To save time, every rule in this and the next two sections "
    f"gets a quarter of the budget, or {quarter:,} evaluations, and {brief.runs} runs an instance."
)
WHOSE = {  # bits, and margins
    "centre": "CC",
    "centre_bits_best_margins": "CB",
    "best_bits_centre_margins": "BC",
    "best": "BB",
}
tested = stats.average(crossed.replace({"crunch": WHOSE}), ["decoder", "crunch"])
bars = tested.reset_index()
owner = {"C": "centre", "B": "best"}
bars["bits"] = bars.crunch.str[0].map(owner) + "'s bits"
bars["crunch"] = bars.crunch.str[1].map(owner)
bars["margins"] = bars.crunch + "'s margins:"
figure = plots.bars(bars, "bits", "margins", "decoder", 1.5, sharex=True, sharey=True)
caption = "The bits of each rule with the margins of each: mean gaps, with 95% intervals."
article.figure("crossed", figure, caption)

# %% jupyter={"source_hidden": true}
LOSERS = {"parity": ["CC", "CB"], "sign": ["CB", "BB"]}  # as predicted


def clearly_lose(decoder: str) -> bool:
    gaps = tested.loc[decoder]
    low, high = gaps["mean"] - gaps.margin, gaps["mean"] + gaps.margin
    return low[LOSERS[decoder]].min() > high.drop(LOSERS[decoder]).max()


confirmed = clearly_lose("parity") and clearly_lose("sign")
article.finding(
    confirmed,
    "both predictions hold",
    "Under parity the bits decide: both points with centre's bits end worse than both with best's. "
    "Under sign the margins decide: both points with best's margins end worse than both with "
    "centre's.",
)

# %% [markdown]
# ## Mending each fault
#
# If the diagnosis is right, mending a fault should help. We give centre the bits of its
# population's majority. We give best other margins: its own, shuffled among the facilities before
# each bang, or one fixed margin for all, of 0.5 under parity and 0.2 under sign. Under sign an
# average is already much like a vote, so to see whether that is enough, we also put the majority's
# bits on best's own margins. The next table has them all.


# %%
def majority(population: Population) -> np.ndarray:
    return population.decode(population.x).sum(axis=0) > len(population.x) / 2


def centre_mended(population: Population) -> np.ndarray:
    return cross(majority(population), population.centre_of_mass(), population, reflect)


def best_mended(population: Population) -> np.ndarray:
    point, shuffle = population.best(), population.rng.permutation
    if population.reading.decoder == "sign":
        return np.sign(point) * shuffle(abs(point))
    return np.floor(point) + shuffle(point % 1)


def equal_margins(population: Population) -> np.ndarray:
    if population.reading.decoder == "sign":
        return 0.2 * np.sign(population.best())
    return np.floor(population.best()) + 0.5


def vote_only(population: Population) -> np.ndarray:
    return cross(majority(population), population.best(), population, reflect)


cured = experiments.measured(
    "cures", partial(trial, [centre_mended, best_mended, equal_margins, vote_only]), brief
)

# %% jupyter={"source_hidden": true}
RULES = {
    "centre": "centre",
    "centre_mended": "centre, with the majority's bits",
    "best": "best",
    "best_mended": "best, with its margins shuffled",
    "equal_margins": "best, with equal margins",
    "vote_only": "best, with the majority's bits",
}
cures = stats.average(pd.concat([crossed, cured]), ["decoder", "crunch"])
table = pd.concat(
    cures.loc[name].set_axis([f"{name} gap", f"{name} ±"], axis=1).T for name in DECODERS
).T
table = table.loc[list(RULES)].rename(RULES).rename_axis("rule")
caption = (
    "Mended rules and controls under the constant reading: mean gaps in %, with 95% intervals, "
    f"from {brief.runs} runs on each instance, on a quarter of the budget."
)
article.table("cures", table, caption, sources=["constant"])

# %% jupyter={"source_hidden": true}
paper = stats.duel(published.beside({"constant": tables}))["best gap"].get("published", np.nan)
low, high = cures["mean"] - cures.margin, cures["mean"] + cures.margin
cure = cures["mean"]["parity"][["centre_mended", "best_mended"]]
mended = high["parity"][cure.index].max() < low["parity", "best"]
article.finding(mended, "under parity, either mended rule beats both of the originals")
article.finding(
    all(
        high[name][["best_mended", "equal_margins"]].max() < low[name, "best"] for name in DECODERS
    ),
    "best does better with its bits on other margins, shuffled or equal",
    "The equal ones stand still, so margins need not move. We name no single cause: our tests "
    "change the margins' width, evenness and movement together.",
)
article.finding(
    high["sign", "best"] < low["sign", "vote_only"],
    "under sign, a vote alone does not win",
    "On best's own margins, the majority's bits lose to best itself.",
)

# %% [markdown]
# ## Are the faults the paper's?
#
# All this was under *constant*, whose clipping and record we fitted. The paper prints neither, and
# we cannot say that its program had them. The next table takes them away one at a time, and then
# turns to the printed equations, with a step of 1 and with a wide one.

# %%
plainer = {
    "constant": "constant",
    "constant, not clipped": "constant clip=false",
    "constant, not clipped, no record": "constant clip=false record=false",
    "literal": "literal",
    "literal, step 20": "literal step=20",
}
unmended = stats.duel(experiments.cells("unmended", plainer, brief))
caption = (
    "The paper's two rules, unmended, at l = 1: mean gaps in %, with 95% intervals, from "
    f"{brief.runs} runs on each instance, on a quarter of the budget."
)
shown = unmended.filter(regex="gap|±").rename_axis("reading")
article.table("unmended", shown, caption, sources=["constant", "literal"])

# %% jupyter={"source_hidden": true}
with_both, unclipped, with_neither, small_step, wide = unmended["best gap"]
our_doing = with_neither < unclipped < with_both and with_neither < with_both / 2
article.finding(
    our_doing and unmended["centre gap"].min() > 1.5 * unmended["best gap"].max(),
    "best's fault comes mostly from choices that we fitted, and centre's does not",
    f"Without our clipping, best's gap falls from {with_both:.2f}% to {unclipped:.2f}%, and "
    f"without the record as well to {with_neither:.2f}%. Centre stays far behind in every row.",
)
article.finding(
    wide < cure.min() < small_step,
    "the mended rules test a diagnosis, and are no better algorithms than the printed one",
    f"Under *literal*, unmended best needs only a wider step, of 20, to go from {small_step:.2f}% "
    f"to {wide:.2f}%. That is below their {cure.centre_mended:.2f}% and {cure.best_mended:.2f}%.",
)

# %% [markdown]
# ## When the ranking reverses
#
# Centre should win, then, where it can both keep its bits and learn them. Keeping them takes a
# *threshold* decoder, one with a single edge. Learning them takes greedy replacement, since the
# weights of Eq. 1 select so little. The threshold need not be ours: the paper gives no box, and one
# from −1 to 1 holds just one open stripe and one closed. The next table tries each condition.

# %%
narrow = "literal lower=-1 upper=1 clip=true greedy=true"
readings = {
    "constant, sign": "constant decoder=sign",
    "constant, sign, not greedy": "constant decoder=sign greedy=false",
    "literal, sign": "literal decoder=sign",
    "literal, sign, greedy": "literal decoder=sign greedy=true",
    "narrow": narrow,
    "narrow, not clipped": f"{narrow} clip=false",
    "narrow, not greedy": f"{narrow} greedy=false",
    "narrow, upper bound 0.999": f"{narrow} upper=0.999",
    "narrow, widened to ±2": f"{narrow} lower=-2 upper=2",
}
fewer = replace(brief, runs=max(2, settings.runs // 5))
variants = experiments.cells("reversal", readings, fewer, ls=(1, 2, 3))

# %% jupyter={"source_hidden": true}
reversal = stats.duel(variants).drop(columns=["centre leads", "best leads"])
caption = (
    "Mean gaps in %, with 95% intervals. Narrow is the literal reading in a box from −1 to 1, with "
    f"clipping and greedy replacement. A cell has {fewer.runs} runs, on a quarter of the budget."
)
article.table("reversal", reversal.rename_axis("reading"), caption, sources=["constant", "literal"])

# %% jupyter={"source_hidden": true}
winner, lead = reversal.winner, reversal["best gap"] - reversal["centre gap"]
predicted = ["constant, sign", "literal, sign, greedy", "narrow", "narrow, upper bound 0.999"]
as_predicted = winner == np.where(winner.index.isin(predicted), "centre", "best")
reverses = as_predicted.filter(like="sign").all()
article.finding(
    reverses,
    "the sign decoder reverses the ranking, but only with greedy replacement",
    "That holds under both readings: with it centre wins, and without it best does.",
)
boxed = as_predicted.filter(like="narrow").all()
article.finding(
    boxed and lead["narrow, upper bound 0.999"] < lead["narrow"],
    "centre can also win with the paper's own decoder, in a narrow box",
    "It needs greedy replacement, and clipping to keep points in the two stripes. That box is not "
    "quite a threshold, since its boundary +1 is itself odd. Stopping at 0.999 takes away "
    f"{1 - lead['narrow, upper bound 0.999'] / lead['narrow']:.0%} of centre's lead.",
)
loose = "narrow, not clipped"
p = stats.effect_of_l(variants.loc[loose]).min()
article.finding(
    0.8 < reversal["best gap"][loose] / paper < 1.25 and p < 0.001,
    "without clipping, that box comes near best's published mean, but does not give the tables",
    "Unlike the published tables, it shows an effect of $l$, with p below 0.001.",
)

# %% [markdown] tags=["aside"]
# # Conclusions

# %% jupyter={"source_hidden": true} tags=["abstract"]
explained = loses_bits and freezes and confirmed
article.finding(
    explained and our_doing,
    "in the fitted version, both choices have a fault",
    "The centre loses what the search has learned: an average of odd numbers need not be odd. The "
    "best individual freezes, no longer retrying some wrong decisions, but mostly through details "
    "that we fitted and the paper never prints.",
)
article.finding(
    reverses and boxed,
    "the ranking can reverse",
    "The centre wins if only cheaper points are kept, and either positive coordinates open "
    "facilities or points are clipped to a narrow box. The paper claims nothing about these cases.",
)

# %% jupyter={"source_hidden": true} tags=["conclusions"]
article.finding(
    explained and mended and our_doing,
    "the ranking says which of two faults costs more",
    "Under the reading that fits the paper, centre loses its bits and best freezes. Parity makes "
    "the first fault the worse, and sign the second. The freezing is mostly of our own fitting, "
    "and need not be a fault of the paper's program.",
)
article.finding(
    reverses and boxed,
    "details that go unprinted can decide a ranking",
    "A narrow box, clipping and greedy replacement together turn this one over, and so does the "
    "sign decoder with greedy replacement. A comparison of crunch rules should state all four. "
    "The decoder is a design decision of its own, studied for particle swarms under the name of "
    "*transfer functions* (Mirjalili and Lewis, 2013).",
)

# %%
article.save()

# %% [markdown] tags=["aside"]
# # A rule of your own
#
# A rule takes a `Population` and returns one point. It has the individuals `x`, their `costs`, the
# `record` and a seeded `rng`, and it can `decode` points and take the `centre_of_mass`;
# `help(bbbc.Population)` has the rest. Change the rule below, and run the cell again. It gets the
# full budget at $l$ = 1, beside the published means of Tables 2 and 5, and the cell saves nothing.
# Without the instance files it runs on generated ones, for which the paper has no means.


# %% tags=["aside"]
def my_rule(population: Population) -> np.ndarray:
    """Any one of the five cheapest individuals."""
    cheapest = population.costs.argsort(kind="stable")[:5]
    return population.x[population.rng.choice(cheapest)]


mine = replace(settings, runs=3, reading="constant")  # more runs give a sharper answer
if library.missing(mine.instances):
    mine = replace(mine, suite="generated", instances=generated.NAMES)
runs = mine.sweep(crunch=["centre", "best", my_rule])
means = stats.average(published.beside({"ours": runs}), ["source", "crunch"])
title = f"{mine.suite} instances: {mine}"
png = draw(plots.bars(means.assign(title=title), "source", "crunch", "title", height=1.8), title)
