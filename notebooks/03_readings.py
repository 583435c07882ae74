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
# # Readings: which algorithm made the published tables?
#
# The paper leaves several choices open, and [the method notebook](00_method.ipynb) lists two sets
# of answers: the **literal** reading and the **reconstructed** one. Here we hold each against all
# the published means and deviations, take the reconstruction apart to see which choices matter,
# and look at something that it does not explain.
#
# **The reconstruction was fitted.** An earlier screening, not repeated here, tried about 700 sets
# of choices against the published results for cap71, cap104, cap131 and cap134. All twelve
# instances then decided among the leaders. So agreement can show that a reading is *able* to give
# such tables, never that it is the author's code; and the p-values below flatter it, since they
# make no allowance for the selection.

# %% tags=["parameters"]
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names; empty for the whole suite
runs: int = 30  # per instance and setting
max_evaluations: int = 80_000  # the budget of a run
population: int = 40  # candidates per bang
seed: int = 0  # fixes every run
out: str = ""  # the folder to write to; empty for out/, or the checkout if nothing is changed

# %%
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd

import bbbc
from bbbc import Reading
from bbbc.experiment import candidates
from bbbc.methods import plain
from bbbc.study import plots, published, stats
from bbbc.study.article import Article, listing, say
from bbbc.study.settings import Settings, optimum

settings = Settings.checked(suite, instances, runs, max_evaluations, population, seed=seed)
article = Article(settings, out)
problems = {each.name: each for each in settings.load()}
optima = pd.Series({name: optimum(each) for name, each in problems.items()})
RULES, LITERAL, RECONSTRUCTED = ["centre", "best"], Reading.parse("literal"), Reading()

# %% [markdown]
# ## Scoring a reading
#
# A *cell* is one instance under one crunch rule and one $l$; the paper has 72. To score a reading
# we run its cells, and compare each mean with the reference by Welch's test.


# %%
def run(
    reading: Reading,
    names: tuple = settings.instances,
    ls: tuple = (1, 2, 3),
    offset: int = 0,
    count: int = runs,
) -> pd.DataFrame:
    """The runs of a reading. Each `offset` gives another set of seeds."""
    protocol = settings.protocol | {"reading": reading, "seed": seed + offset, "runs": count}
    rows = bbbc.sweep([problems[name] for name in names], crunch=RULES, l=ls, **protocol)
    return rows.assign(gap=stats.gap(rows.cost, rows.instance.map(optima)))


if settings.comparable:
    source, reference = "published", published.cells()
else:
    source, reference = "stand-in", stats.summarise(run(RECONSTRUCTED, offset=100))
    say(
        "The paper has no results for this suite. The reference is a **stand-in**: our own "
        "reconstructed reading on other seeds. It shows only that the score finds a known reading."
    )
reference = reference[reference.index.isin(settings.instances, level="instance")]

# %% [markdown]
# Counting the tests that do not reject is not enough, because noisy runs pass any test. So the
# score also says how *large* the disagreement is:
#
# - **RMS t**, the root mean square of Welch's $t$ over the cells, is near 1 if only chance is at
#   work.
# - **Bias** is our mean gap minus the reference's, in percentage points, with a 95% interval.
# - **Std ratio** is our deviation over the reference's, as a geometric mean over the cells in
#   which neither is zero, with a 95% interval.


# %%
def optimum_of(cells: pd.DataFrame) -> np.ndarray:
    return optima[cells.index.get_level_values("instance")].to_numpy()


def score(cells: pd.DataFrame, against: pd.DataFrame = reference) -> dict:
    test, percent = stats.welch(cells, against), 100 / optimum_of(cells)
    ratios = (cells["std"] / against["std"]).replace([0, np.inf], np.nan).dropna()
    logs = np.log(ratios)
    middle, margin = logs.mean(), stats.margin(logs.std(), len(logs))
    return {
        "unrejected": int((test.p >= stats.ALPHA).sum()),
        "after Holm": int((test.holm >= stats.ALPHA).sum()),
        "RMS t": np.sqrt((test.t**2).mean()),
        "bias": (test.difference * percent).mean(),
        "± 95%": 1.96 * np.sqrt(((test.error * percent) ** 2).sum()) / len(test),
        "std ratio": np.exp(middle),
        "95% from": np.exp(middle - margin),
        "95% to": np.exp(middle + margin),
    }


def scores(rows: dict[str, dict], heading: str = "reading") -> pd.DataFrame:
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(heading)


# %% [markdown]
# What would a *correct* reading score? To find out, we hold the reconstruction against itself on
# other seeds. It is then the same algorithm on both sides, and any disagreement is chance.

# %%
replicas = [stats.summarise(run(RECONSTRUCTED, offset=offset)) for offset in range(4)]
pairs = combinations(range(len(replicas)), 2)
calibration = scores(
    {f"{seed + a} against {seed + b}": score(replicas[a], replicas[b]) for a, b in pairs}, "seeds"
)
caption = f"Our runs against our own runs on other seeds, over {len(reference)} cells."
article.table("calibration", calibration, caption + " The pairs share four sets of runs.")

# %% [markdown]
# ## The two readings, and each choice undone
#
# The reconstruction differs from the literal reading in four choices. We undo each in turn, and
# also try the decoder of the paper's worked example, which truncates where Eq. 4 floors.

# %%
variants = {
    "literal": LITERAL,
    "reconstructed": RECONSTRUCTED,
    "no greedy replacement": replace(RECONSTRUCTED, greedy=False),
    "no clipping": replace(RECONSTRUCTED, clip=False),
    "no width in the step": replace(RECONSTRUCTED, step=1),
    "normal r": replace(RECONSTRUCTED, noise="normal"),
    "truncating decoder": replace(RECONSTRUCTED, decoder="truncate"),
}
summaries = {
    name: replicas[0] if variant == RECONSTRUCTED else stats.summarise(run(variant))
    for name, variant in variants.items()
}
table = scores({name: score(cells) for name, cells in summaries.items()})
article.table("readings", table, f"Each reading against the {len(reference)} {source} cells.")

# %%
chance, ours = calibration["RMS t"], table.loc["reconstructed"]
repeats = pd.DataFrame(map(score, replicas))
changed = table["RMS t"].iloc[2:]
say(
    f"The literal reading leaves {table.unrejected['literal']} of {len(reference)} means "
    f"unrejected, with an RMS t of {table['RMS t']['literal']:.2f}. The reconstruction leaves "
    f"**{ours.unrejected:.0f}, and {ours['after Holm']:.0f} after Holm's correction**, with an RMS "
    f"t of {ours['RMS t']:.2f}. Over four sets of seeds it leaves {repeats.unrejected.min()} to "
    f"{repeats.unrejected.max()} ({repeats['after Holm'].min()} to {repeats['after Holm'].max()} "
    f"after Holm), and its RMS t is {repeats['RMS t'].min():.2f} to {repeats['RMS t'].max():.2f}."
)
say(
    f"Chance alone gave an RMS t of {chance.min():.2f} to {chance.max():.2f}, so the "
    + (
        "reconstruction **disagrees by more than chance**"
        + (": it is not exactly the same algorithm. " if settings.same_budget else ". ")
        if repeats["RMS t"].min() > chance.max()
        else "reconstruction **cannot be told from chance** by this score. "
    )
    + "Changes that score worse than it does on any of its seeds: "
    f"{listing(changed.index[changed > repeats['RMS t'].max()])}. Changes that do not: "
    f"{listing(changed.index[changed <= repeats['RMS t'].max()])}."
)

# %% [markdown]
# The same comparison, cell by cell. A reading that agrees lies along the diagonal in its means and
# in its deviations. The axes are linear up to 0.1% and logarithmic beyond.


# %%
def in_percent(cells: pd.DataFrame) -> pd.DataFrame:
    gaps = stats.gap(cells["mean"], optimum_of(cells))
    return pd.DataFrame({"mean gap": gaps, "std": 100 * cells["std"] / optimum_of(cells)})


figure, axes = plots.panels(2, 2, height=3.8, sharex="row", sharey="row")
for (row, measure), (column, name) in product(
    enumerate(["mean gap", "std"]), enumerate(["literal", "reconstructed"])
):
    ax, x, y = axes[row, column], in_percent(reference), in_percent(summaries[name])
    top = 1.5 * max(x[measure].max(), y[measure].max(), 1)
    ax.plot([0, top], [0, top], color="0.6", lw=0.6)
    for rule in RULES:
        theirs = x.loc[y.index][measure][rule]
        ax.plot(theirs, y[measure][rule], **plots.points(rule), ms=2, clip_on=False)
    plots.gap_scale(ax, "xy")
    ax.set(title=name, xlabel=f"{source} {measure}, %", xlim=(0, top), ylim=(0, top))
    axes[row, 0].set(ylabel=f"our {measure}, %")
plots.legend(figure)
article.figure("agreement", figure, f"Our cells against the {source} ones, in % of the optimum.")

# %% [markdown]
# And the differences themselves, with their intervals. An interval that misses zero is a rejection;
# a wide one that covers zero says only that the runs are too few to tell.

# %%
cells = summaries["reconstructed"]
differences = stats.welch(cells, reference)[["difference", "margin"]]
differences = differences.mul(100 / optimum_of(cells), axis=0).sort_index()
figure, axes = plots.panels(1, 3, height=1 + 0.2 * len(optima), sharex=True, sharey=True)
for (ax, l), (shift, rule) in product(zip(axes, (1, 2, 3), strict=True), enumerate(RULES)):
    part, rows = differences.loc[rule, l].loc[optima.index], np.arange(len(optima))
    ax.axvline(0, color="0.6", lw=0.6, zorder=0)
    ax.errorbar(part.difference, rows + 0.3 * shift, xerr=part.margin, **plots.points(rule), ms=2)
    ax.set(title=f"l = {l}")
axes[0].set_yticks(rows + 0.15, optima.index)
axes[0].invert_yaxis()
figure.supxlabel(f"reconstructed minus {source} mean gap, percentage points")
plots.legend(figure)
article.figure("differences", figure, "The difference in each cell, with its 95% Welch interval.")

# %% [markdown]
# ## Why the choices matter
#
# Clipping looks like housekeeping, but it meets Eq. 4. A coordinate that leaves the box is put at
# exactly $-10$ or $10$, and both are *even*, so the facility closes. Early bangs are wider than the
# box, so they propose sets with few facilities open; an odd bound does the opposite. Where the
# optimum opens few, that is a head start, but it can also be a trap: greedy replacement keeps those
# early sets, and later candidates, with more open, struggle to displace them. We replay the runs at
# $l$ = 1 on the last instance, and count the open facilities in each bang.


# %%
def by_bang(row: tuple) -> np.ndarray:
    """A run's candidates, as [bang, individual, facility]. Bang 0 is the first population."""
    sets, size = candidates(problems[row.instance], row), min(population, max_evaluations)
    return sets[: len(sets) // size * size].reshape(-1, size, sets.shape[1])


last = settings.instances[-1]
boxes = {
    "clipped at ±10": RECONSTRUCTED,
    "not clipped": variants["no clipping"],
    "clipped at ±9": replace(RECONSTRUCTED, lower=-9, upper=9),
}
boxes = {name: run(box, (last,), (1,)) for name, box in boxes.items()}
needed = len(bbbc.solve(problems[last], method="exact").open)

# %%
figure, axes = plots.panels(1, 3, sharex=True, sharey=True)
for (ax, name), rule in product(zip(axes, boxes, strict=True), RULES):
    rows = boxes[name].query("crunch == @rule").itertuples()
    opened = np.mean([by_bang(row).sum(axis=2).mean(axis=1) for row in rows], axis=0)
    ax.plot(range(1, len(opened) + 1), opened, **plots.line(rule))
    ax.axhline(needed, color="0.6", lw=0.6, label="the optimum")
    ax.set(title=name, xscale="log", xlabel="iteration", ylim=(0, problems[last].shape[0]))
axes[0].set(ylabel="facilities open in a candidate")
plots.legend(figure)
article.figure(
    "clipping", figure, f"What the bound does to the candidates on {last}: mean of the runs."
)

# %%
say(f"The optimum opens {needed} facilities.")
for rule in RULES:
    ends = {name: rows[rows.crunch == rule] for name, rows in boxes.items()}
    outcomes = (
        f"{rows.gap.mean():.1f}% with {rows.open.str.count(' ').mean() + 1:.1f} open when {name}"
        for name, rows in ends.items()
    )
    say(f"**{rule.title()}** ends, on average, at a gap of {listing(outcomes)}.")

# %% [markdown]
# The centre rule also has very uneven runs. Greedy replacement keeps the luckiest draws of the
# early, wide bangs. Their average can fall on any square of the checkerboard, and the later, narrow
# bangs sample only around it. If those samples are cheap enough to displace some individuals, the
# population gathers there and the run improves. If not, nothing is ever replaced, the centre never
# moves, and the answer stays an early lucky draw. We look for this on the first of the largest
# instances, at $l$ = 1.

# %%
focus = max(problems, key=lambda name: problems[name].shape[0])
rows = run(RECONSTRUCTED, (focus,), (1,)).query("crunch == 'centre'")
rows = rows.sort_values("gap", kind="stable")
figure, (ax, side) = plots.panels(1, 2, height=2.5, sharey=True, width_ratios=[5, 1])
few = max(1, len(rows) // 6)
ends = {"cheapest": (rows[:few], plots.COLOURS["centre"]), "dearest": (rows[-few:], "0.45")}
late = {end: [] for end in ends}
for end, (chosen, colour) in ends.items():
    for row in chosen.itertuples():
        bangs = by_bang(row)
        ks = np.unique(np.geomspace(1, len(bangs), 40).astype(int))
        costs = [np.median(plain.price_sets(problems[focus], bangs[k - 1])) for k in ks]
        typical = stats.gap(costs, optima[focus])
        ax.plot(ks, typical, color=colour, lw=0.7, label=f"the {few} {end} runs")
        late[end].append(typical[-1])
ax.set(xscale="log", xlabel="iteration", ylabel=plots.GAP, title=f"{focus}: median candidate")
side.plot(np.linspace(0, 1, len(rows)), rows.sort_index().gap, **plots.points("centre"), ms=2)
side.lines[0].set_label(None)
side.set(title="answers", xticks=[], xlim=(-0.15, 1.15), ylim=(0, None))
plots.legend(figure)
caption = "The centre rule. Left: what its extreme runs are sampling. Right: where every run ends."
article.figure("spread", figure, caption)

# %%
spread = in_percent(reference)["std"]["centre", 1, focus]
say(
    f"By the last bang, the cheapest runs are sampling sets {np.mean(late['cheapest']):.1f}% above "
    f"the optimum, and answer {rows.gap[:few].mean():.1f}%. The dearest are sampling at "
    f"{np.mean(late['dearest']):.1f}%, and answer {rows.gap[-few:].mean():.1f}%. The deviation "
    f"of our answers is {rows.gap.std():.2f}% of the optimum, and the {source} one {spread:.2f}%."
)

# %% [markdown]
# ## The step size, and the missing effect of l
#
# In our readings $l$ multiplies the step, so it ought to change the results. The paper reports that
# it does not. We can test this from means and deviations alone: an analysis of variance on each
# instance, combined over the instances by Fisher's method. A small p-value means that $l$ matters.


# %%
def by_l(cells: pd.DataFrame) -> dict:
    gaps, p = (
        in_percent(cells)["mean gap"].groupby(["crunch", "l"]).mean(),
        stats.effect_of_l(cells),
    )
    row = {}
    for rule in RULES:
        row |= {f"{rule}, l = {l}": gaps[rule, l] for l in (1, 2, 3)} | {f"p, {rule}": p[rule]}
    return row


P_FORMATS = {"p, centre": ".2g", "p, best": ".2g"}
shown = {source: reference, "literal": summaries["literal"], "reconstructed": cells}
effects = scores({name: by_l(each) for name, each in shown.items()})
article.table("l_by_reading", effects, "Mean gap in %, and the test for an effect of l.", P_FORMATS)

# %% [markdown]
# Could the results simply be insensitive to the step, somewhere? We sweep a constant step $s$, with
# $l$ ignored, and hold each set of runs against the reference for all three values of $l$. The
# reconstruction's steps are 20, 40 and 60.


# %%
def for_every_l(rows: pd.DataFrame) -> pd.DataFrame:
    return stats.summarise(pd.concat(rows.assign(l=l) for l in (1.0, 2.0, 3.0)))


steps = {
    step: for_every_l(run(replace(RECONSTRUCTED, step=step, l_role="none"), ls=(1,)))
    for step in (10, 20, 30, 40, 60, 120)
}
fit = pd.Series({step: score(each)["RMS t"] for step, each in steps.items()})

# %%
figure, (top, bottom) = plots.panels(2, 1, height=3.5, sharex=True)
for rule in RULES:
    gaps = [in_percent(each)["mean gap"][rule].mean() for each in steps.values()]
    top.plot(list(steps), gaps, **plots.line(rule), marker=plots.MARKERS[rule])
    theirs = [effects.loc[source, f"{rule}, l = {l}"] for l in (1, 2, 3)]
    top.plot([20, 40, 60], theirs, **plots.published(rule, source))
bottom.axhspan(chance.min(), chance.max(), color="0.85", label="chance alone")
bottom.plot(fit, "k.-")
top.set(ylabel=f"mean {plots.GAP}", ylim=(0, None))
bottom.set(xscale="log", xlabel="constant step s", ylabel="RMS t", ylim=(0, None))
bottom.set_xticks(list(steps), steps)
bottom.minorticks_off()
plots.legend(figure, columns=2)
article.figure(
    "step_sweep", figure, f"A constant step, and its fit to the {source} cells (drawn at s = 20 l)."
)

# %%
say(
    f"Of these constant steps {fit.idxmin()} fits best, with an RMS t of {fit.min():.2f}; the "
    f"reconstruction, in which l is real, has {ours['RMS t']:.2f}. "
    + (
        "So the reference looks more like three repeats of one setting than like three settings."
        if fit.min() < repeats["RMS t"].min() and settings.same_budget
        else "These runs show no clear gain from ignoring l."
    )
)

# %% [markdown]
# ### A bounded search for another meaning of l
#
# The paper also calls $l$ an upper limit, or bound, which suggests other meanings. We try four:
#
# | l multiplies | the box | the radius of bang k |
# | --- | --- | --- |
# | the step (the reconstruction) | $[-b, b]$ | $2bl/k$ |
# | the box and so the step | $[-bl, bl]$ | $2bl/k$ |
# | the box alone | $[-bl, bl]$ | $2b/k$ |
# | nothing, but caps the radius | $[-b, b]$ | $\min(l, 2b/k)$ |
#
# Each is tried with $b$ = 4 and 10, and with uniform and normal $r$. (A preliminary screen of
# $b$ = 2 and 20, on the fitting instances, set that range.) We add the literal reading in the box
# $[-l, l]$, in case its poor score is due to our box. We **fit** on the four instances that
# the reconstruction was screened on, and **score** the best rivals on the others, with other seeds.

# %%
screened = ["cap71", "cap104", "cap131", "cap134"]
fitting = tuple(name for name in problems if name in screened) or settings.instances[::3]
held_out = tuple(name for name in problems if name not in fitting)
roles = {}
for bound, noise in product((4, 10), ("uniform", "normal")):
    base, label = Reading(-bound, bound, noise=noise), f"b = {bound}, {noise}"
    roles[f"step, {label}"] = base
    roles[f"box and step, {label}"] = replace(base, l_role="box")
    roles[f"box alone, {label}"] = replace(base, l_role="box", step=2 * bound)
    roles[f"cap, {label}"] = replace(base, l_role="limit")
roles["literal, in the box [-l, l]"] = replace(LITERAL, lower=-1, upper=1, l_role="both")


def trial(cells: pd.DataFrame) -> dict:
    effect = {f"p, {rule}": p for rule, p in stats.effect_of_l(cells).items()}
    return {key: score(cells)[key] for key in ("unrejected", "RMS t", "bias")} | effect


# %%
half = max(2, runs // 2)
screen = {name: run(each, fitting, offset=10, count=half) for name, each in roles.items()}
fitted = scores({name: trial(stats.summarise(rows)) for name, rows in screen.items()}, "role of l")
fitted = fitted.sort_values("RMS t", kind="stable")
caption = f"Fitting on {listing(fitting)}, with {half} runs a cell. p tests for an effect of l."
article.table("l_search_fit", fitted, caption, P_FORMATS)

# %% [markdown]
# Two rivals go forward: the one that fits best, and the one that fits best among those that show no
# effect of $l$. A rival would replace the default only if it were *clearly* better on the held-out
# instances: by more than the whole range that the default's own score covers from one set of seeds
# to another. The best constant step is scored beside them as a control. It cannot be adopted, since
# it leaves $l$ with no meaning.


# %%
def ignores_l(table: pd.DataFrame) -> pd.Series:
    return (table[list(P_FORMATS)] >= stats.ALPHA).all(axis=1)


others = fitted[[roles[name] != RECONSTRUCTED for name in fitted.index]]
rivals = dict.fromkeys([*others.index[:1], *others.index[ignores_l(others)][:1]])
if held_out:
    step = min(steps, key=lambda s: score(steps[s].query("instance in @fitting"))["RMS t"])
    finalists = {
        "reconstructed": replicas[1].query("instance in @held_out"),
        **{name: stats.summarise(run(roles[name], held_out, offset=1)) for name in rivals},
        f"constant step {step} (control)": steps[step].query("instance in @held_out"),
    }
    final = scores({name: trial(each) for name, each in finalists.items()})
    final.loc[final.index[-1], list(P_FORMATS)] = np.nan  # its runs are the same for every l
    caption = f"Scoring on the {6 * len(held_out)} cells of the instances not used for fitting."
    article.table("l_search_held_out", final, caption, P_FORMATS)

# %%
if held_out:
    wobble = np.ptp([score(each.query("instance in @held_out"))["RMS t"] for each in replicas])
    rms = final["RMS t"]
    winners = [name for name in rivals if rms[name] < rms["reconstructed"] - wobble]
    say(
        f"Held out, the reconstruction has an RMS t of {rms['reconstructed']:.2f}, and seeds alone "
        f"move that by {wobble:.2f}. "
        + "".join(
            f"*{name.capitalize()}* has {rms[name]:.2f}, and shows "
            f"{'no' if ignores_l(final)[name] else 'an'} effect of l there. "
            for name in rivals
        )
        + (
            f"**Clearly better here, and worth confirming on new seeds: {listing(winners)}.**"
            if winners
            else "**No rival is clearly better, so the default stays and the question stays open.**"
        )
    )
else:
    say("No instance is left to hold out, so the search has no verdict.")

# %% [markdown]
# These instances are held out from this search, but not entirely from the reconstruction, whose
# finalists saw all twelve; that favours the default a little. And printed tables cannot tell us
# whether $l$ had some other meaning in the original program, or did not reach the step at all.
#
# Next: [baselines, and a better method](04_beyond_the_paper.ipynb).

# %%
article.save()
