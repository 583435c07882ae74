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
# # The method: a Big Bang and a Big Crunch, on bits
#
# In 2016 İsmail Koç adapted the Big Bang-Big Crunch algorithm (BB-BC), an optimiser for real
# vectors, to a problem of yes-or-no decisions, and tested it on twelve standard instances. These
# notebooks repeat that study. They are an independent replication, made from the printed paper
# alone; its author did not write or endorse them.
#
# This one explains the problem and the algorithm. Equations are numbered as in the paper.

# %% tags=["parameters"]
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names, empty for all; the first of the largest is shown
max_evaluations: int = 80_000  # the budget of a run
population: int = 40  # candidates per bang
reading: str = "reconstructed"  # or literal
seed: int = 0  # fixes every random number
out: str = ""  # the folder to write to; empty for out/, or the checkout if nothing is changed

# %%
from dataclasses import asdict

import numpy as np
import pandas as pd

import bbbc
from bbbc.methods import plain
from bbbc.methods.options import Options
from bbbc.study import plots
from bbbc.study.article import Article, say
from bbbc.study.settings import Settings

settings = Settings.checked(suite, instances, 30, max_evaluations, population, reading, seed)
article = Article(settings, out)

# %% [markdown]
# ## The problem
#
# A firm has $n$ possible sites for facilities, and $m$ customers. Opening facility $j$ costs
# $f_j$, and serving customer $i$ from it costs $c_{ij}$. Facilities have no capacity limit, which
# gives the *uncapacitated facility location problem* its name. Let $y_j$ be 1 if facility $j$
# opens, and $x_{ij}$ the share of customer $i$ that it serves. Eqs. 5-7 ask for
#
# $$\min \; \sum_{j=1}^n f_j y_j + \sum_{i=1}^m \sum_{j=1}^n c_{ij} x_{ij}
# \qquad \text{subject to} \qquad \sum_{j=1}^n x_{ij} = 1, \quad 0 \le x_{ij} \le y_j .$$
#
# The printed Eq. 7 bounds $x_{ij}$ by 1. We bound it by $y_j$, as the paper's text intends, or
# nothing would need to open. Once the open facilities are chosen, each customer simply goes to its
# cheapest one, so a solution is just $n$ bits. With two facilities and three customers we can
# price every set:

# %%
tiny = bbbc.Instance(fixed_costs=[4, 3], service_costs=[[1, 2, 9], [6, 5, 1]])
{opened: tiny.cost(opened) for opened in [(), (0,), (1,), (0, 1)]}

# %% [markdown]
# A set with nothing open serves nobody, so it costs infinity. With 50 facilities there are about
# $10^{15}$ sets, far too many to list.
#
# ## From real numbers to bits
#
# BB-BC moves points $X$ with one real coordinate per facility. The paper's contribution is Eq. 4,
# which opens facility $j$ when the whole part of its coordinate is odd:
#
# $$y_j = \left| \lfloor X_j \rfloor \right| \bmod 2 .$$

# %%
plain.decode(np.array([0.3, 1.7, 2.0, -0.5, -12.24])).astype(int)

# %% [markdown]
# The paper's worked example decodes $-12.24$ to 0, because it drops the fraction where Eq. 4
# rounds down to $-13$. We follow the equation, and measure the difference in
# [the readings notebook](03_readings.ipynb).
#
# ## A crunch and a bang
#
# The search starts from $N$ random points, and then alternates two steps. The **crunch** shrinks
# the population to one point $X^c$. The paper tries two rules for it: the **best** individual, or
# the **centre** of mass, in which an individual of cost $F_i$ weighs $1/F_i$ (Eq. 1):
#
# $$X^c = \frac{\sum_{i=1}^N X_i / F_i}{\sum_{i=1}^N 1 / F_i} .$$
#
# The **bang** scatters $N$ new points around it, with a random $r$ for each coordinate and a
# radius that falls with the iteration number $k$ (Eq. 2; Eq. 3 puts the two together):
#
# $$X^{\text{new}} = X^c + \frac{l \, s \, r}{k} .$$
#
# Here $l$ is the parameter that the paper varies. The factor $s$ is ours: it is 1 as printed, and
# the width of the search box in the reading that comes closest to the tables. Our tiny problem has
# two coordinates, so we can watch both steps. Eq. 4 turns its plane into a checkerboard.

# %%
options = Options.checked("centre", 1, settings.reading, population, max_evaluations, None, seed)
x = plain.first_population(2, options)
costs = plain.price_sets(tiny, plain.decode(x, options.reading.decoder))
crunched = {"centre": plain.centre_of_mass(x, costs), "best": x[costs.argmin()]}

# %%
figure, axes = plots.panels(1, 2, height=2.25, sharey=True)
lower, upper = options.reading.box(1)
edges = np.arange(np.floor(lower), np.ceil(upper) + 1)
odd = plain.decode(edges[:-1] + 0.5, options.reading.decoder).astype(int)
for ax in axes:
    ax.pcolormesh(edges, edges, odd + 2 * odd[:, None], cmap="Greys_r", vmin=-2.5, vmax=3)
    ax.set(aspect="equal", xlabel="coordinate of facility 0")
axes[0].plot(*x.T, "k.", label="first population")
for rule, point in crunched.items():
    axes[0].plot(*point, **plots.points(rule), ms=6, mec="white")
    axes[1].plot(*plain.bang(point, 8, options).T, **plots.points(rule), ms=2)
axes[0].set(title="Crunch", ylabel="coordinate of facility 1")
axes[1].set(title="Bang, at k = 8")
plots.legend(figure)
article.figure(
    "bang_and_crunch",
    figure,
    "Left: a first population, and the point that each rule crunches it to. Right: a bang about "
    "each point. From dark to white, a square opens nothing, facility 0, facility 1, or both.",
)

# %% [markdown]
# Two things in this picture explain most of what follows. The pattern repeats every two units, so
# the average of good points need not be a good point: the centre of mass can fall on any square.
# And once the radius is much smaller than a square, a bang can change only those bits whose
# coordinate lies near an edge, so the search all but freezes. (A coordinate that was clipped to the
# box sits exactly on an edge, and goes on flipping.)
#
# ## One run
#
# Now a full-sized instance, with one run of each rule.

# %%
instance = max(settings.load(), key=lambda each: each.shape[0])
shared = dict(reading=reading, population=population, max_evaluations=max_evaluations, seed=seed)
results = {rule: bbbc.solve(instance, crunch=rule, l=1, **shared) for rule in ("centre", "best")}
results["best"]

# %% [markdown]
# How good is that? An exact solver, HiGHS, gives the optimum to measure against.

# %%
exact = bbbc.solve(instance, method="exact")
figure, (top, bottom) = plots.panels(2, 1, height=3.1, height_ratios=[3, 1])
for row, (rule, result) in enumerate(results.items()):
    plots.convergence(result, exact.cost, top, **plots.line(rule))
    bottom.plot(result.open, [row] * len(result.open), **plots.points(rule))
bottom.plot(exact.open, [2] * len(exact.open), "k*", ms=4)
top.set(title=instance.name, ylim=(0, None))
top.legend()
bottom.set(xlabel="open facilities", xlim=(-1, instance.shape[0]), ylim=(2.6, -0.6))
bottom.set_yticks(range(3), [*results, "optimum"])
article.figure(
    "one_run", figure, "One run of each rule at l = 1, and the facilities that it opens."
)

# %%
for rule, result in results.items():
    say(
        f"**{rule.title()}** ends {result.cost / exact.cost - 1:.2%} above the optimum, with "
        f"{len(result.open)} facilities open where the optimum has {len(exact.open)}. Its last "
        f"improvement came at evaluation {result.improvements[-1][0]:,} of {result.evaluations:,}."
    )

# %% [markdown]
# ## Which choices were ours
#
# The paper fixes a population of 40, a budget of 80,000 evaluations, 30 runs, and $l$ = 1, 2 or 3.
# It does not give the search box, the distribution of $r$, what happens at the edge of the box, or
# how a new population replaces the old one. We call one set of answers a *reading*. The
# **literal** reading adds as little as possible to the printed equations. The **reconstructed**
# one, our default, was *fitted* to the published tables: it comes close to them, but it need not be
# what the author ran.

# %%
meanings = {
    "lower": "lower bound of the box",
    "upper": "upper bound of the box",
    "step": "the factor s; None is the width of the box",
    "l_role": "what l multiplies",
    "noise": "r: standard normal, or uniform on [-1, 1]",
    "clip": "a coordinate outside the box returns to its edge",
    "greedy": "candidate i replaces individual i only if cheaper",
    "decoder": "how Eq. 4 finds the whole part",
}
readings = {name: asdict(bbbc.Reading.parse(name)) for name in ("literal", "reconstructed")}
choices = pd.DataFrame({"meaning": meanings, **readings}).map(str).rename_axis("field")
article.table("choices", choices, "What the paper leaves open: the fields of bbbc.Reading.")

# %% [markdown]
# In both readings the first population counts against the budget, every candidate counts as an
# evaluation even if it is a repeat, and the answer is the cheapest set ever evaluated. The whole
# algorithm, in NumPy, is `bbbc/methods/plain.py`.
#
# Next: [the test suite](01_test_suite.ipynb).

# %%
article.save()
