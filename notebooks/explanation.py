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
# each.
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
from bbbc.experiment import candidates
from bbbc.methods import plain
from bbbc.study import plots, published, stats, store
from bbbc.study.article import Article, listing, say
from bbbc.study.experiments import Experiments
from bbbc.study.settings import Settings, split_names

folder = store.locate(out, study)
_, settings = store.read_tables(folder)
article = Article(
    settings,
    out=out,
    standard=split_names(large) == library.LARGE_NAMES,
    variables=globals(),
    parameters="out study large",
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
fitted_runs = store.under(folder, fitted)
all_bangs = (settings.max_evaluations - 1) // settings.population


def first_runs(settings: Settings, crunch: str, count: int) -> pd.DataFrame:
    """The first stored runs of a rule on each instance, at l = 1."""
    runs = fitted_runs[fitted_runs.instance.isin(settings.instances)]
    return runs[(runs.crunch == crunch) & (runs.l == 1) & (runs.run < count)]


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


# %%
def majority(population: Population) -> np.ndarray:
    """The bits that most individuals have."""
    return population.decode(population.x).sum(axis=0) > len(population.x) / 2


def agreement(population: Population) -> float:
    """The share of the facilities on which the centre sides with the majority."""
    return np.mean(population.decode(population.centre_of_mass()) == majority(population))


def look_at_centres(settings: Settings) -> pd.DataFrame:
    """Centre's populations before bang 20, each with the coordinate that most individuals open."""
    rows = []
    for run in first_runs(settings, "centre", count=10).itertuples():
        for decoder in DECODERS:
            population = watch(run, decoder, Population.centre_of_mass, bangs=20)[-1]
            favourite = population.decode(population.x).sum(axis=0).argmax()
            rows.append(
                {
                    "instance": run.instance,
                    "run": run.run,
                    "decoder": decoder,
                    "weights": population.costs.max() / population.costs.min(),
                    "agrees": agreement(population),
                    "centre": population.centre_of_mass()[favourite],
                    "individuals": " ".join(map("{:.3f}".format, population.x[:, favourite])),
                }
            )
    return pd.DataFrame(rows)


centres = experiments.measured("centres", look_at_centres, fitted)


# %% jupyter={"source_hidden": true}
def draw_stripes(centres: pd.DataFrame) -> plots.Figure:
    figure, parts = plots.facets(centres, "decoder", 2.3, sharex=True, sharey=True)
    axis = np.linspace(-10.5, 10.5, 2101)
    for ax, part in parts:
        decoder = DECODERS[part.decoder.iloc[0]]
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


article.figure(
    "stripes",
    draw_stripes(centres.query("run == 0")),
    "One coordinate of a population, before bang 20 of centre's first run on each instance. It is "
    "the coordinate of the facility that the most individuals open.",
)

# %% [markdown] tags=["aside"]
# That is early in a run. We look again halfway, and ask when centre finds its answers on the
# instances that it finds hardest.

# %%
halfway = max(1, settings.max_evaluations // settings.population // 2)


def look_later(settings: Settings) -> pd.DataFrame:
    """The centre's agreement with the majority halfway through a run, under parity."""
    runs = first_runs(settings, "centre", count=5)
    seen = (watch(run, "parity", Population.centre_of_mass, halfway) for run in runs.itertuples())
    return runs[["instance", "run"]].assign(agrees=[agreement(each[-1]) for each in seen])


def hardest_for_centre(runs: pd.DataFrame) -> pd.DataFrame:
    """Centre's three worst instances: their share of its gap, and the answers from bangs 1 to 4."""
    runs = runs.query("crunch == 'centre'")
    is_early = runs.found_at.between(runs.population + 1, 5 * runs.population)
    parts = runs.assign(share=runs.gap / runs.gap.sum(), early=is_early, runs=1)
    return parts.groupby("instance")[["share", "early", "runs"]].sum().nlargest(3, "share")


later = experiments.measured("later", look_later, fitted)
hardest = hardest_for_centre(fitted_runs)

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
article.finding(
    len(settings.instances) > 6
    and hardest.share.sum() > 0.5
    and hardest.early.sum() > hardest.runs.sum() / 2,
    "where centre does worst, its answer usually comes from the first few clipped bangs",
    f"Three instances, {listing(sorted(hardest.index))}, make up {hardest.share.sum():.0%} of its "
    f"mean gap. There, {hardest.early.sum()} of {hardest.runs.sum()} runs find their answer in the "
    "first four bangs, and never improve on it.",
)

# %% [markdown]
# ### Best freezes
#
# Best never averages, so it keeps its bits. But the radius shrinks, and a bit whose margin it no
# longer reaches is not tried. The next figure follows every margin through one run. Call a bit
# *wrong* if flipping it alone would make the run's answer cheaper.


# %%
def wrong_bits(instance: str, bits: np.ndarray) -> np.ndarray:
    """True for each bit that, flipped alone, gives a cheaper set."""
    problem = bbbc.load(instance)
    flipped = bits ^ np.eye(len(bits), dtype=bool)
    return plain.price_sets(problem, flipped) < problem.cost(bits)


def follow_margins(settings: Settings) -> pd.DataFrame:
    """Each margin of best's first run, at each bang at which the record has moved, and the last."""
    run = first_runs(settings, "best", count=1).iloc[0]
    rows = []
    for decoder in DECODERS:
        seen = watch(run, decoder, Population.best, max(2, run.evaluations // run.population))
        wrong = wrong_bits(run.instance, seen[-1].decode(seen[-1].record))
        _, moves = np.unique([each.record for each in seen], axis=0, return_index=True)
        for each in (seen[i] for i in sorted({*moves, len(seen) - 1})):
            # Clipping lets no point past -10, so the lowest edge of parity is -9.
            edge = 0 if decoder == "sign" else each.record.round().clip(min=-9)
            row = dict(instance=run.instance, decoder=decoder, bang=each.k, wrong=wrong)
            rows.append(pd.DataFrame(row | {"margin": abs(each.record - edge)}))
    return pd.concat(rows).reset_index(names="facility")


largest = fitted_runs.instance[fitted_runs.facilities.idxmax()]
margins = experiments.measured("margins", follow_margins, replace(fitted, instances=(largest,)))


# %% jupyter={"source_hidden": true}
def draw_margins(margins: pd.DataFrame) -> plots.Figure:
    figure, parts = plots.facets(margins, "decoder", 2.0, sharex=True, sharey=True)
    bangs = np.array([1, margins.bang.max()])
    radius = bbbc.Reading.parse("constant").radius(1, bangs)
    for ax, part in parts:
        ax.fill_between(
            bangs, 1e-3, radius, color="0.9", label="within the radius: the bit can flip"
        )
        for (wrong, _), each in part.groupby(["wrong", "facility"]):
            style = dict(color="0.55", lw=0.4, label="the margin of a bit")
            if wrong:
                style = dict(color=plots.COLOURS["best"], lw=1.3, label="that of a wrong bit")
            ax.step(each.bang, each.margin.clip(lower=1e-3), where="post", **style)
        ax.set(
            xscale="log", yscale="log", xmargin=0, ylim=(5e-3, 40), xlabel="bang", ylabel="margin"
        )
        ax.xaxis.set_major_formatter("{x:,g}")
        ax.yaxis.set_major_formatter("{x:g}")
        ax.label_outer()
    plots.legend(figure)
    return figure


article.figure(
    "freezing",
    draw_margins(margins),
    f"Best's first run on {largest}, with a line for each facility. Only a bit in the grey can "
    "flip. Under parity, a margin over 0.5 lies next to −10, which clipping lets no point cross.",
)

# %% [markdown] tags=["aside"]
# One run is an example. To see how common such an ending is, we look at them all.


# %%
def look_at_endings(settings: Settings) -> pd.DataFrame:
    """For each run of best: its wrong bits, and the last bang that tried to flip one of them."""
    runs = first_runs(settings, "best", count=settings.runs)
    rows = []
    for run in runs.itertuples():
        bits = np.isin(range(run.facilities), np.array(run.open.split(), int))
        wrong = wrong_bits(run.instance, bits)
        sets = candidates(bbbc.load(run.instance), run) if wrong.any() else bits[None]
        tries = (sets[:, wrong] != bits[wrong]).any(axis=1)
        rows.append((wrong.sum(), np.flatnonzero(tries).max(initial=0) // run.population))
    found = pd.DataFrame(rows, index=runs.index, columns=["wrong", "last_try"])
    return runs[["instance", "run", "gap"]].join(found)


endings = experiments.measured("endings", look_at_endings, fitted)
missed, stuck = endings.query("gap > 0"), endings.query("wrong > 0")

# %% jupyter={"source_hidden": true}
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


def cross(bits: np.ndarray, point: np.ndarray, population: Population) -> np.ndarray:
    """A point with these bits, and with the margins of `point`."""
    return np.where(population.decode(point) == bits, point, reflect(point, population))


def centre_bits_best_margins(population: Population) -> np.ndarray:
    return cross(population.decode(population.centre_of_mass()), population.best(), population)


def best_bits_centre_margins(population: Population) -> np.ndarray:
    return cross(population.decode(population.best()), population.centre_of_mass(), population)


# %% [markdown] tags=["aside"]
# We run the two hybrids and the two originals under each decoder, and note whose bits and whose
# margins each one has.


# %%
def trial(rules: list, settings: Settings) -> pd.DataFrame:
    """A summary of each rule's gaps on each instance, under each decoder."""
    runs = {
        name: settings.sweep(crunch=rules, reading=f"constant decoder={decoder}")
        for name, decoder in DECODERS.items()
    }
    runs = pd.concat(runs, names=["decoder"])
    return stats.summarise(runs, ["decoder", "crunch", "instance"], of="gap").reset_index()


brief = replace(
    fitted, runs=max(2, settings.runs // 3), max_evaluations=max(1, settings.max_evaluations // 4)
)
FOUR = ["centre", centre_bits_best_margins, best_bits_centre_margins, "best"]
crossed = experiments.measured("crossed", partial(trial, FOUR), brief)

WHOSE = pd.DataFrame(
    [
        ["centre", "centre", "centre"],
        ["centre_bits_best_margins", "centre", "best"],
        ["best_bits_centre_margins", "best", "centre"],
        ["best", "best", "best"],
    ],
    columns=["rule", "bits", "margins"],
).set_index("rule")
hybrids = stats.average(crossed, ["decoder", "crunch"]).join(WHOSE, on="crunch")

# %% jupyter={"source_hidden": true}
say(
    "The next figure has the result. To save time, every rule in this and the next two sections "
    f"gets a quarter of the budget, or {brief.max_evaluations:,} evaluations, and {brief.runs} "
    "runs an instance."
)
labelled = hybrids.reset_index("crunch", drop=True).assign(
    crunch=lambda each: each.margins,  # a bar takes its colour from this column
    row=lambda each: each.bits + "'s bits",
    label=lambda each: each.margins + "'s margins:",
)
article.figure(
    "crossed",
    plots.bars(labelled, "row", "label", by="decoder", height=1.5, sharex=True, sharey=True),
    "The bits of each rule with the margins of each: mean gaps, with 95% intervals.",
)


# %%
def clearly_below(lower: pd.DataFrame, higher: pd.DataFrame) -> bool:
    """Whether every 95% interval of the first mean gaps lies below every one of the second."""
    return np.max(lower["mean"] + lower.margin) < np.min(higher["mean"] - higher.margin)


def decides(decoder: str, part: str, loser: str) -> bool:
    """Whether both points that take this part from the loser end clearly worse than the others."""
    gaps = hybrids.loc[decoder]
    return clearly_below(gaps[gaps[part] != loser], gaps[gaps[part] == loser])


confirmed = decides("parity", "bits", loser="centre") and decides("sign", "margins", loser="best")

# %% jupyter={"source_hidden": true}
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
def centre_mended(population: Population) -> np.ndarray:
    return cross(majority(population), population.centre_of_mass(), population)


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
    return cross(majority(population), population.best(), population)


MENDED = [centre_mended, best_mended, equal_margins, vote_only]
cured = experiments.measured("cures", partial(trial, MENDED), brief)
mean_gaps = stats.average(pd.concat([crossed, cured]), ["decoder", "crunch"])
parity, sign = mean_gaps.loc["parity"], mean_gaps.loc["sign"]

# %% jupyter={"source_hidden": true}
DESCRIPTIONS = {
    "centre": "centre",
    "centre_mended": "centre, with the majority's bits",
    "best": "best",
    "best_mended": "best, with its margins shuffled",
    "equal_margins": "best, with equal margins",
    "vote_only": "best, with the majority's bits",
}
cures = pd.DataFrame(
    {
        "parity gap": parity["mean"],
        "parity ±": parity.margin,
        "sign gap": sign["mean"],
        "sign ±": sign.margin,
    }
)
article.table(
    "cures",
    cures.loc[list(DESCRIPTIONS)].rename(DESCRIPTIONS).rename_axis("rule"),
    "Mended rules and controls under the constant reading: mean gaps in %, with 95% intervals, "
    f"from {brief.runs} runs on each instance, on a quarter of the budget.",
    sources=["constant"],
)

# %% jupyter={"source_hidden": true}
mended = parity.loc[["centre_mended", "best_mended"]]
mending_helps = clearly_below(mended, parity.loc[["centre", "best"]])
article.finding(mending_helps, "under parity, either mended rule beats both of the originals")
article.finding(
    all(
        clearly_below(gaps.loc[["best_mended", "equal_margins"]], gaps.loc["best"])
        for gaps in (parity, sign)
    ),
    "best does better with its bits on other margins, shuffled or equal",
    "The equal ones stand still, so margins need not move. We name no single cause: our tests "
    "change the margins' width, evenness and movement together.",
)
article.finding(
    clearly_below(sign.loc["best"], sign.loc["vote_only"]),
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
PLAINER = {
    "constant": "constant",
    "constant, not clipped": "constant clip=false",
    "constant, not clipped, no record": "constant clip=false record=false",
    "literal": "literal",
    "literal, step 20": "literal step=20",
}
unmended = stats.duel(experiments.cells("unmended", PLAINER, brief))
article.table(
    "unmended",
    unmended.filter(regex="gap|±").rename_axis("reading"),
    "The paper's two rules, unmended, at l = 1: mean gaps in %, with 95% intervals, from "
    f"{brief.runs} runs on each instance, on a quarter of the budget.",
    sources=["constant", "literal"],
)

# %% jupyter={"source_hidden": true}
best_gap = unmended["best gap"]
fitted_gap, unclipped_gap, bare_gap = best_gap.filter(like="constant")
our_doing = bare_gap < unclipped_gap < fitted_gap and bare_gap < fitted_gap / 2
article.finding(
    our_doing and unmended["centre gap"].min() > 1.5 * best_gap.max(),
    "best's fault comes mostly from choices that we fitted, and centre's does not",
    f"Without our clipping, best's gap falls from {fitted_gap:.2f}% to {unclipped_gap:.2f}%, and "
    f"without the record as well to {bare_gap:.2f}%. Centre stays far behind in every row.",
)
article.finding(
    best_gap["literal, step 20"] < mended["mean"].min() < best_gap["literal"],
    "the mended rules test a diagnosis, and are no better algorithms than the printed one",
    "Under *literal*, unmended best needs only a wider step, of 20, to go from "
    f"{best_gap['literal']:.2f}% to {best_gap['literal, step 20']:.2f}%. That is below their "
    f"{listing(mended['mean'].map('{:.2f}%'.format))}.",
)

# %% [markdown]
# ## When the ranking reverses
#
# Centre should win, then, where it can both keep its bits and learn them. Keeping them takes a
# *threshold* decoder, one with a single edge. Learning them takes greedy replacement, since the
# weights of Eq. 1 select so little. The threshold need not be ours: the paper gives no box, and one
# from −1 to 1 holds just one open stripe and one closed. The next table tries each condition.

# %%
NARROW = "literal lower=-1 upper=1 clip=true greedy=true"
CONDITIONS = pd.DataFrame(
    [
        ["constant, sign", "constant decoder=sign", "centre"],
        ["constant, sign, not greedy", "constant decoder=sign greedy=false", "best"],
        ["literal, sign", "literal decoder=sign", "best"],
        ["literal, sign, greedy", "literal decoder=sign greedy=true", "centre"],
        ["narrow", NARROW, "centre"],
        ["narrow, not clipped", f"{NARROW} clip=false", "best"],
        ["narrow, not greedy", f"{NARROW} greedy=false", "best"],
        ["narrow, upper bound 0.999", f"{NARROW} upper=0.999", "centre"],
        ["narrow, widened to ±2", f"{NARROW} lower=-2 upper=2", "best"],
    ],
    columns=["name", "reading", "should_win"],
).set_index("name")
fewer = replace(brief, runs=max(2, settings.runs // 5))
variants = experiments.cells("reversal", CONDITIONS.reading.to_dict(), fewer, ls=(1, 2, 3))
reversal = stats.duel(variants).drop(columns=["centre leads", "best leads"])
as_predicted = reversal.winner.eq(CONDITIONS.should_win)
article.table(
    "reversal",
    reversal.rename_axis("reading"),
    "Mean gaps in %, with 95% intervals. Narrow is the literal reading in a box from −1 to 1, with "
    f"clipping and greedy replacement. A cell has {fewer.runs} runs, on a quarter of the budget.",
    sources=["constant", "literal"],
)

# %% jupyter={"source_hidden": true}
reverses = as_predicted.filter(like="sign").all()
article.finding(
    reverses,
    "the sign decoder reverses the ranking, but only with greedy replacement",
    "That holds under both readings: with it centre wins, and without it best does.",
)
boxed = as_predicted.filter(like="narrow").all()
lead = reversal["best gap"] - reversal["centre gap"]
article.finding(
    boxed and lead["narrow, upper bound 0.999"] < lead["narrow"],
    "centre can also win with the paper's own decoder, in a narrow box",
    "It needs greedy replacement, and clipping to keep points in the two stripes. That box is not "
    "quite a threshold, since its boundary +1 is itself odd. Stopping at 0.999 takes away "
    f"{1 - lead['narrow, upper bound 0.999'] / lead['narrow']:.0%} of centre's lead.",
)
paper_gap = stats.duel(published.beside({"ours": fitted_runs}))["best gap"].get("published", np.nan)
article.finding(
    0.8 < reversal["best gap"]["narrow, not clipped"] / paper_gap < 1.25
    and stats.effect_of_l(variants.loc["narrow, not clipped"]).min() < 0.001,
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
    explained and mending_helps and our_doing,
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
# Next, try [a rule of your own](your_rule.ipynb).
