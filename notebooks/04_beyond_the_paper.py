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
# # Beyond the paper: baselines, and a BB-BC that finds the optimum
#
# The paper compares its two variants only with each other. Nothing in this notebook comes from it.
# We ask what a reader would ask next: is the method better than guessing, how does it stand against
# an exact solver, can it be mended, and does it serve other binary problems?

# %% tags=["parameters"]
large: str = "capa,capb,capc"  # larger OR-Library instances to add; empty for none
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names; empty for the whole suite
runs: int = 30  # per instance and setting
max_evaluations: int = 80_000  # the budget of a run
population: int = 40  # candidates per bang
reading: str = "reconstructed"  # or literal; changes may follow, see bbbc.Reading
seed: int = 0  # fixes every run
out: str = ""  # the folder to write to; empty for out/, or the checkout if nothing is changed

# %%
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.stats import fisher_exact

import bbbc
from bbbc.experiment import candidates
from bbbc.library import LARGE_NAMES
from bbbc.study import plots, published, stats
from bbbc.study.article import Article, listing, say
from bbbc.study.settings import Settings, split_names

settings = Settings.checked(suite, instances, runs, max_evaluations, population, reading, seed)
added = () if settings.generated else split_names(large)
article = Article(settings, out, standard=added == LARGE_NAMES)
problems = {each.name: each for each in map(bbbc.load, settings.instances + added)}
RULES = ["centre", "best"]

# %% [markdown]
# ## The exact baseline
#
# A heuristic earns its place where exact methods give out. So we first hand every instance to
# HiGHS, a general integer programming solver, with no time limit. Timings depend on the machine,
# so they are measured in `benchmarks/` and not here.

# %%
proofs = {name: bbbc.solve(each, method="exact") for name, each in problems.items()}
optima = pd.Series({name: result.cost for name, result in proofs.items()})
largest = max(problems.values(), key=lambda each: each.service_costs.size)
say(
    f"HiGHS finds and proves the optimum of {sum(result.proved for result in proofs.values())} of "
    f"{len(proofs)} instances, the largest of them {largest.shape[0]} by {largest.shape[1]:,}."
)

# %% [markdown]
# ## Is it better than chance?
#
# **Random search** spends the same budget on sets drawn by coin tosses, and keeps the cheapest. We
# run it beside the paper's two variants at $l$ = 1, and beside **cyclic**, this project's own
# method, which is described further down.


# %%
def labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the gap, and one name for the method or, in the paper's, the crunch rule."""
    gap = stats.gap(rows.cost, rows.instance.map(optima))
    return rows.assign(gap=gap, name=rows.crunch.where(rows.method == "paper", rows.method))


results = pd.concat(
    bbbc.sweep(problems.values(), **grid, **settings.protocol)
    for grid in (dict(method=["cyclic", "random"]), dict(crunch=RULES))
)
article.runs("baselines", results, problems.values())
results = labelled(results).reset_index(drop=True)
gaps = results.groupby(["instance", "name"], sort=False).gap
NAMES = ["random", "centre", "best", "cyclic"]

# %%
means = gaps.mean().unstack().loc[optima.index, NAMES]
hits = gaps.agg(lambda each: (each == 0).sum()).unstack().loc[optima.index, NAMES].astype(int)
table = pd.concat([means.add_suffix(" gap %"), hits.add_suffix(" hits")], axis=1)
caption = f"Mean gap, and hits in {runs} runs. Cyclic is this project's method, not the paper's."
article.table("baselines", table.rename_axis("instance"), caption)

# %%
figure, ax = plots.panels(height=0.9 + 0.18 * len(optima))
for shift, name in enumerate(NAMES):
    rows = np.arange(len(means)) + 0.12 * (shift - 1.5)
    ax.plot(means[name], rows, **plots.points(name), clip_on=False)
plots.gap_scale(ax, "x")
ax.set_yticks(range(len(means)), means.index)
ax.set(xlabel=f"mean {plots.GAP}", xlim=(0, None), ylim=(len(means) - 0.5, -0.5))
ax.grid(axis="y", color="0.92")
ax.spines.left.set_position(("outward", 5))
plots.legend(figure)
article.figure("baselines", figure, "Four searches on one budget. The axis is linear up to 0.1%.")

# %% [markdown]
# Is each variant's lead over random search real? We use a Mann-Whitney test on each instance, with
# Holm's correction over all of them. $A$ is the chance that a run of the variant beats a run of
# random search, so 0.5 is level.

# %%
tests = pd.DataFrame(
    {
        (name, rule): stats.rank_test(
            gaps.get_group((name, rule)), gaps.get_group((name, "random"))
        )
        for name, rule in product(problems, RULES)
    }
).T
tests["Holm p"] = stats.holm(tests.pop("p"))
tests["verdict"] = stats.verdict(tests.A > 0.5, tests["Holm p"], ("better", "level", "worse"))
wide = pd.concat([tests.xs(rule, level=1).add_prefix(f"{rule} ") for rule in RULES], axis=1)
formats = {f"{rule} Holm p": ".2g" for rule in RULES}
article.table(
    "against_random", wide.rename_axis("instance"), "BB-BC against random search.", formats
)

# %%
for rule in RULES:
    verdicts = tests.verdict.xs(rule, level=1)
    say(
        f"**Our {rule} at l = 1 does no better than chance, by this test, on "
        f"{(verdicts != 'better').sum()} of {len(verdicts)} instances.** "
        f"Worse: {listing(verdicts.index[verdicts == 'worse'])}. "
        f"Not distinguishable: {listing(verdicts.index[verdicts == 'level'])}."
    )

# %% [markdown]
# Those verdicts belong to our reading and to one $l$. The paper's own numbers depend on neither,
# so we also hold each *published* mean against random search, by Welch's test with Holm's
# correction. That is possible only on the paper's instances and budget.

# %%
if settings.comparable and settings.same_budget:
    cells = published.cells().query("instance in @settings.instances")
    chance = stats.summarise(results.query("method == 'random'"), ["instance"])
    chance = chance.loc[cells.index.get_level_values("instance")].set_axis(cells.index)
    test = stats.welch(cells, chance)
    test["verdict"] = stats.verdict(test.difference < 0, test.holm, ("better", "level", "worse"))
    for rule in RULES:
        said = test.verdict[rule]
        ahead = said.index[said == "better"].unique("instance")
        say(
            f"**The published {rule} beats random search in {(said == 'better').sum()} of "
            f"{len(said)} cells**, and loses to it in {(said == 'worse').sum()}. It wins, for some "
            f"l, on {listing(name for name in problems if name in ahead)}."
        )

# %% [markdown]
# Beating coin tosses need not mean searching well. The reconstructed reading clips its first bang
# to even bounds, which closes most facilities (see [the readings notebook](03_readings.ipynb)).
# Where few should open, that alone beats random sets, and a run may never improve on it.

# %%
early = (results.found_at <= 2 * population).groupby([results.name, results.instance]).mean()
for rule in RULES:
    stuck = listing(name for name in problems if early[rule, name] > 0.5)
    say(f"Instances on which most runs of {rule} never improve after their first bang: {stuck}.")

# %% [markdown]
# ## Where the budget goes
#
# Every candidate counts as an evaluation, even one that has been priced before. How many
# *different* sets does a run see? We repeat the first five runs of each variant, and count. A high
# count is not always progress: the bits of clipped coordinates go on flipping at random.


# %%
def distinct_sets(row: tuple) -> int:
    packed = np.packbits(candidates(problems[row.instance], row), axis=1)
    return len(set(packed.view(f"S{packed.shape[1]}").ravel().tolist()))


sample = results.query("method == 'paper' and run < 5")
counts = Parallel(-1, prefer="threads")(map(delayed(distinct_sets), sample.itertuples()))
sample = sample.assign(distinct=counts, facilities=[problems[n].shape[0] for n in sample.instance])

# %%
visits = sample.groupby(["facilities", "crunch"]).distinct.median().unstack()[RULES]
possible = 2.0 ** visits.index.to_numpy()
visits["random (expected)"] = -possible * np.expm1(max_evaluations * np.log1p(-1 / possible))
caption = f"Median number of different sets among the {max_evaluations:,} that a run evaluates."
article.table("distinct_sets", visits, caption, dict.fromkeys(visits, ".0f"))

# %%
repeated = 1 - sample.groupby("crunch").distinct.mean() / max_evaluations
say(
    f"Repeats take up {repeated['centre']:.0%} of centre's evaluations and {repeated['best']:.0%} "
    f"of best's. The smallest instances have only {possible[0]:,.0f} sets in all, and the budget "
    f"is {max_evaluations:,}."
)

# %% [markdown]
# ## Cyclic BB-BC: this project's method
#
# The paper's radius only ever shrinks, so a run that is stuck stays stuck. `method="cyclic"`
# keeps the rhythm of bang and crunch, works on the bits directly, and lets the radius grow again:
#
# 1. **Bang.** Scatter a population about the centre, each individual a few random moves away.
# 2. **Crunch.** Take the cheapest, and descend: open, close or swap facilities while that helps.
#    A facility is swapped only for those most like it, or those that are cheapest to add.
# 3. If the result beats the centre, it becomes the centre and the radius collapses. If not, the
#    radius grows, and in the end the search starts afresh.
#
# Every set that it prices counts as an evaluation. It has one set of constants for all instances,
# and is never told an optimum. Those constants were chosen with some of the OR-Library instances in
# view, though on other seeds.
#
# Is the gain due to the bangs, or just to the descent? As an ablation, **restarts** is the same
# descent begun again and again from a random set. We give both ten times as many seeds. To save
# time these runs are halted on reaching the optimum, which changes nothing before that moment.

# %%
protocol = settings.protocol | {"runs": 10 * runs, "method": ["cyclic", "restarts"]}
many = pd.concat(
    bbbc.sweep(each, target=optima[name] * (1 + 1e-10), **protocol)
    for name, each in problems.items()
)
article.runs("ablation", many, problems.values())
many = labelled(many)

# %%
everything = pd.concat([results.query("method != 'cyclic'"), many], ignore_index=True)
everything["needed"] = everything.found_at.where(everything.gap == 0, np.inf)
needed = everything.groupby(["instance", "name"], sort=False).needed


def ablate(name: str) -> dict:
    both = {method: needed.get_group((name, method)) for method in ("cyclic", "restarts")}
    row = {f"{method} hits": int(np.isfinite(each).sum()) for method, each in both.items()}
    spent = many[many.instance == name].groupby("name").evaluations.mean()
    return row | dict(spent.add_suffix(" mean evals")) | dict(stats.rank_test(*both.values()))


ablation = pd.DataFrame(map(ablate, problems), index=pd.Index(problems, name="instance"))
ablation["Holm p"] = stats.holm(ablation.pop("p"))
ablation["cyclic is"] = stats.verdict(
    ablation.A > 0.5, ablation["Holm p"], ("sooner", "level", "later")
)
caption = (
    f"With and without bangs, over {10 * runs} seeds: hits, and evaluations spent until the "
    "optimum or the end of the budget. A is the chance that cyclic gets there first."
)
formats = {"cyclic mean evals": ".0f", "restarts mean evals": ".0f", "Holm p": ".2g"}
article.table("ablation", ablation, caption, formats)

# %%
sizes = everything.instance.map({name: each.shape[0] for name, each in problems.items()})
count = sizes.nunique()
figure, axes = plots.panels(count, height=0.9 + count, sharex=True, squeeze=False)
budgets = np.geomspace(1, max_evaluations, 200)
for ax, (size, group) in zip(axes.flat, everything.groupby(sizes), strict=True):
    for name in [*NAMES, "restarts"]:
        when = group.needed[group.name == name].to_numpy()
        ax.plot(budgets, 100 * (when <= budgets[:, None]).mean(axis=1), **plots.line(name))
    ax.set(title=f"{size} facilities", xscale="log", xlim=(10, None), ylim=(-4, 104))
ax.set(xlabel="evaluations")
figure.supylabel("% of runs that have reached the optimum")
plots.legend(figure, columns=3)
caption = "Evaluations to the optimum. Cyclic and restarts are this project's, not the paper's."
article.figure("time_to_optimum", figure, caption)

# %%
total, verdicts = ablation.sum(numeric_only=True), ablation["cyclic is"]
say(
    f"On the full budget, with no target, cyclic reaches the optimum in **{hits.cyclic.sum()} of "
    f"{runs * len(problems)}** runs, against {hits.best.sum()} for best, {hits.centre.sum()} for "
    f"centre and {hits.random.sum()} for random search. Over {10 * runs} seeds it does so in "
    f"{total['cyclic hits']:,.0f} of {10 * runs * len(problems):,} runs, and restarts in "
    f"{total['restarts hits']:,.0f}."
)
outcomes = [[n, 10 * runs * len(problems) - n] for n in total[["cyclic hits", "restarts hits"]]]
sooner, later = (listing(verdicts.index[verdicts == word]) for word in ("sooner", "later"))
say(
    (
        "So **the bangs raise the hit rate.** "
        if fisher_exact(outcomes, alternative="greater").pvalue < stats.ALPHA
        else "So **on these instances the BB-BC part adds nothing to the hit rate.** "
    )
    + f"By the rank test, the optimum comes sooner with bangs on {sooner}; and later on {later}. "
    "Over all instances cyclic spends "
    f"{total['cyclic mean evals'] / total['restarts mean evals']:.2f} times the evaluations of "
    "restarts. Where a single descent is enough, pricing a first population only delays it."
)

# %% [markdown]
# ## Another binary problem
#
# The paper closes by suggesting that its method can serve other binary problems. `bbbc.minimize`
# takes any function of bits, so we try a knapsack: pack the most value within a weight limit. Our
# cost is the value left behind, and an overweight load costs more than any that fits. Dynamic
# programming gives the optimum.

# %%
weights, values = np.random.default_rng(seed).integers(10, 100, size=(2, 60))
limit = weights.sum() // 3


def left_behind(packed: np.ndarray) -> np.ndarray:
    excess = packed @ weights - limit
    return np.where(excess > 0, values.sum() + excess, values.sum() - packed @ values)


most = np.zeros(limit + 1, int)  # the most value within each weight
for weight, value in zip(weights, values, strict=True):
    most[weight:] = np.maximum(most[weight:], most[:-weight] + value)

# %%
variants = {"centre": dict(crunch="centre"), "best": dict(), "cyclic": dict(method="cyclic")}
shared = dict(reading=reading, population=population, max_evaluations=max_evaluations, seed=seed)
loads = {
    name: bbbc.minimize(left_behind, len(weights), batch=True, **variant, **shared).x
    for name, variant in variants.items()
}
knapsack = pd.DataFrame(
    [(name, x @ weights, x @ values, 100 * (x @ values) / most[-1]) for name, x in loads.items()],
    columns=["method", "weight", "value", "% of the optimum"],
)
caption = f"One run each on {len(weights)} items. The limit is {limit:,}, the optimum {most[-1]:,}."
article.table("knapsack", knapsack, caption)

# %% [markdown]
# One run on one knapsack shows that the method carries over, and says little about how well.
#
# Next: [the paper's own comparison, and the conclusions](05_comparison.ipynb).

# %%
article.save()
