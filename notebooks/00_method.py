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
# # The method: a Big Bang and a Big Crunch, on bits

# %% [markdown] tags=["aside"]
# **What exactly is the algorithm?** Koç (2016), which we call *the paper*, gives it in a few
# equations, and leaves several details open. We go through the equations, and then fill in the
# details in three ways. This is an independent replication: the paper's author did not write or
# endorse it.
#
# This notebook needs `bbbc`, which is not on PyPI: run `pip install .` in the repository or the
# unpacked supplement that it came from.

# %% tags=["parameters"]
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names, empty for all; the first of the largest is shown
max_evaluations: int = 80_000  # the budget of a run
population: int = 40  # candidates per bang
reading: str = "reconstructed"  # of the run at the end; or literal, or constant
seed: int = 0  # fixes every random number
out: str = ""  # the folder to write to; empty for out/, or the checkout if nothing is changed

# %%
# Set-up: check the settings, and open an Article, which shows each result and saves them all.
import inspect

import numpy as np
import pandas as pd

import bbbc
from bbbc.methods import plain
from bbbc.methods.options import Options
from bbbc.study import plots, store
from bbbc.study.article import Article, listing, say
from bbbc.study.settings import Settings, optimum

chosen = dict(max_evaluations=max_evaluations, population=population, reading=reading, seed=seed)
settings = Settings.checked(suite, instances, **chosen)
article = Article(
    settings,
    out=out,
    variables=globals(),
    parameters="suite instances max_evaluations population reading seed out",
)

# %% [markdown]
# ## The problem
#
# A firm has $n$ possible sites for facilities, and $m$ customers. Opening facility $j$ costs $f_j$,
# and serving customer $i$ from it costs $c_{ij}$. A facility can serve any number of customers,
# which gives the *uncapacitated facility location problem* its name. Let $y_j$ be 1 if facility $j$
# opens and 0 if not, and $x_{ij}$ the share of customer $i$ that it serves. The problem, with the
# paper's equation numbers, is
#
# $$\min \; \sum_{j=1}^n f_j y_j + \sum_{i=1}^m \sum_{j=1}^n c_{ij} x_{ij} \quad \text{subject to}
# \quad \sum_{j=1}^n x_{ij} = 1, \quad 0 \le x_{ij} \le y_j . \qquad \text{(5–7)}$$
#
# The printed Eq. 7 bounds $x_{ij}$ by 1. We bound it by $y_j$, as the paper's text intends, or
# nothing would need to open. Once the open facilities are chosen, each customer goes to its
# cheapest one, so a solution is just $n$ bits. Pricing one is an *evaluation*, and its *gap* is the
# percentage by which it exceeds the optimum.

# %% [markdown] tags=["aside"]
# Here is a toy problem, with the cost of opening the first facility, the second, and both.

# %%
tiny = bbbc.Instance(fixed_costs=[4, 3], service_costs=[[1, 2, 9], [6, 5, 1]])
tiny.cost([0]), tiny.cost([1]), tiny.cost([0, 1])

# %% [markdown]
# ## A crunch and a bang
#
# Big Bang-Big Crunch (BB-BC) moves points $X$ that have one real coordinate per facility. It starts
# from $N$ random points, and then alternates two phases. The **crunch** shrinks the population to
# one point $X^c$. That is either the best individual (*best*), or the centre of mass (*centre*), in
# which an individual of cost $F_i$ weighs $1/F_i$:
#
# $$X^c = \frac{\sum_{i=1}^N X_i / F_i}{\sum_{i=1}^N 1 / F_i} . \qquad \text{(1)}$$
#
# The **bang** scatters $N$ new points around it, with a random $r$ for each coordinate and a
# *radius*, $ls/k$, that falls with the number $k$ of the bang:
#
# $$X^{\text{new}} = X^c + \frac{l \, s \, r}{k} . \qquad \text{(2)}$$
#
# The paper calls $l$ the "upper bounds of parameters", and tries 1, 2 and 3. It has no factor $s$,
# but nor does it say how large $r$ is. We keep $r$ of unit scale, and call its multiplier $s$ the
# *step*. The paper's contribution is the decoder, which we call *parity*:
#
# $$y_j = \left| \lfloor X_j \rfloor \right| \bmod 2 . \qquad \text{(4)}$$
#
# It cuts each axis into stripes of unit width, open and closed in turn. With two facilities that
# makes a plaid, on which the next figure shows both phases.

# %%
options = Options.checked(**chosen | {"reading": "constant"})
x = plain.first_population(2, options)
costs = plain.price_sets(tiny, plain.decode(x))
crunched = {"centre": plain.centre_of_mass(x, costs), "best": x[costs.argmin()]}

# %% jupyter={"source_hidden": true}
figure, (left, right) = plots.panels(1, 2, height=2.4, width=4.4, sharey=True)
odd = plain.decode(np.arange(-10, 10))
for ax in (left, right):
    ax.imshow(odd + 2 * odd[:, None], "Greys", vmax=7, origin="lower", extent=(-10, 10, -10, 10))
    ax.set_xlabel("first coordinate")
left.plot(*x.T, "k.", label="first population")
for rule, point in crunched.items():
    left.plot(*point, **plots.points(rule), ms=6, mec="white")
    right.plot(*plain.bang(point, 16, options).T, **plots.points(rule), ms=2)
left.set(title="Crunch", ylabel="second coordinate", yticks=range(-10, 11, 5))
right.set(title="Bang")
plots.legend(figure)
caption = (
    "A toy problem. Left: a population, and the point that each rule crunches it to. Right: a bang "
    "about each point. From white to dark, a square opens nothing, the first facility, the second, "
    "or both."
)
article.figure("bang_and_crunch", figure, caption, of_these_runs=False)

# %% [markdown]
# ## Three readings
#
# The paper fixes a population of 40, 30 runs, and a budget of 80,000 evaluations a run, which is
# about 2,000 bangs. It does not give the box in which the search starts, the distribution or the
# scale of $r$, what happens to a point that leaves the box, how a new population replaces the old,
# or which individual is the best when several tie. We call one complete algorithm a *reading*, and
# the next table gives three.

# %% jupyter={"source_hidden": true}
choices = pd.DataFrame(
    [
        ["search box", "not stated", "−10 to 10", "−10 to 10", "−10 to 10"],
        ["random number r", "not stated", "standard normal", "uniform on ±1", "uniform on ±1"],
        ["a point outside the box", "not stated", "stays outside", "is clipped", "is clipped"],
        ["a new point replaces an old", "not stated", "always", "if cheaper", "if cheaper"],
        ["best, on a tie", "not stated", "the first listed", "the record", "the first listed"],
        ["step s, the scale of r", "not stated", "1", "40", "20"],
        ["l scales the radius", "yes, in Eq. 2", "yes", "no (departs)", "yes"],
    ],
    columns=["choice", "the paper", "literal", "constant", "reconstructed"],
)
caption = (
    "Six choices that the paper leaves open, and one in which constant departs from its Eq. 2."
)
article.table("choices", choices, caption, sources=choices.columns[2:])

# %% [markdown]
# The *literal* reading keeps the printed equations, and makes the other choices as simply as we
# could. It was not fitted to anything. The paper calls $r$ only a "random parameter". We centre it
# on zero, as the EVOVAQ library's BB-BC does, so that a bang can move a point down as well as up.
#
# The *constant* reading was fitted to the published tables. Its step is the same for every $l$,
# which gives it its name, and departs from Eq. 2. That step is large, but the paper allows an $r$
# of any scale, and EVOVAQ too scales the radius by the width of the box. *Constant* also adds three
# things that the paper never mentions. A point that leaves the box is *clipped*, or put back on its
# boundary, which is even and so decodes to closed. Replacement is *greedy*: each individual is
# offered one new point, and takes it only if it is cheaper. And best crunches to the *record*, the
# point that first reached the lowest cost so far.
#
# *Reconstructed* is a looser fit that keeps $l$, and the software's default. We only compare it
# with the tables; "both readings" means the other two.
#
# All three decode by Eq. 4, although the paper's worked example rounds $-12.24$ towards zero rather
# than down. In all three, every candidate counts against the budget, even a repeated one, and the
# answer is the cheapest set ever evaluated.

# %% [markdown] tags=["aside"]
# ## The whole loop
#
# This is the package's own source, with the five steps of the paper's Figure 1 marked. The
# experiments use a compiled twin of it, and tests hold the two to the same sequence of sets.

# %% tags=["aside"]
say(f"```python\n{inspect.getsource(plain.search)}```")

# %% [markdown] tags=["aside"]
# ## One run
#
# The next figure follows one run of each rule on a full-sized instance. One run proves nothing, so
# try another seed.

# %% tags=["aside"]
instance = max(settings.load(), key=lambda each: each.shape[0])
figure, ax = plots.panels()
for rule in ("centre", "best"):
    result = bbbc.solve(instance, crunch=rule, **chosen)
    plots.convergence(result, optimum(instance), ax, **plots.line(rule))
ax.set_ylim(bottom=0)
plots.legend(figure)
article.figure("one_run", figure, f"One run of each rule on {instance.name}: {settings.reading}.")

# %% [markdown] tags=["aside"]
# # About the whole study
#
# The two folded cells below are the abstract and the introduction of the report, which ends with
# the sections after them.

# %% [markdown] jupyter={"source_hidden": true} tags=["abstract"]
# Koç (2016) adapts Big Bang-Big Crunch search to facility location. The search repeatedly shrinks
# its population of points to one, and scatters new ones around it. The paper finds the best
# individual a better choice for that point than the centre of mass. We replicate it independently,
# in two versions. One is fitted to its tables. The other follows it literally, and assumes a
# standard normal scatter, no clipping, and that every new point is kept.

# %% [markdown] jupyter={"source_hidden": true} tags=["introduction"]
# Big Bang-Big Crunch (BB-BC), due to Erol and Eksin (2006), searches by shrinking a population of
# points to one point and scattering a new population around it. Koç (2016), which we call *the
# paper*, adapts it to yes-or-no decisions. A point has one coordinate for each decision, and a
# simple *decoder* reads it: a facility opens when its coordinate, rounded down, is odd. On twelve
# facility location problems, the paper finds that it is better to shrink the population to its best
# individual than to its centre of mass. We call these two rules *best* and *centre*. The paper
# gives no reason for their ranking.
#
# We rebuilt the algorithm without the paper's program; its author did not write or endorse this
# work. The paper leaves several details open. Our *literal* version fills them in simply, and a
# second is fitted to the paper's tables. Under the paper's protocol, that is with its instances,
# budget and number of runs, best wins in both. Centre wins in several other versions, and we know
# no rule that says which.
#
# Equations and Tables 1–7 keep the numbers that they have in the paper. Our own tables have
# letters.

# %% [markdown] tags=["closing"]
# ## Limitations
#
# - We had the printed paper, and not its program or its runs, and we did not contact its author.
#   Four statistics of thirty runs cannot single out one algorithm, and a reading that we did not
#   try may give the tables with Eq. 2 as printed.
# - *Constant* was fitted to all twelve instances, in a wider search than the survey that we report,
#   and our p-values make no allowance for that.
# - We looked inside the runs only at $l$ = 1, and on the study's own instances. A change that helps
#   a rule there does not show why the rule did badly, and need not help under another reading.
# - The instances are few and related, and all are of one problem. Our intervals cover the luck of
#   the runs, not the choice of instances.
# - We compare searches at an equal number of evaluations, not at an equal time.
#
# ## Computing environment

# %% jupyter={"source_hidden": true} tags=["closing"]
say(
    f"Every run has a seed of its own, derived from the study's seed, {settings.seed}, and repeats "
    f"exactly. We used {listing(map(' '.join, store.versions().items()))}; SciPy supplies the "
    "tests and HiGHS. The `bbbc` repository is developed on x86-64 Linux with Python 3.11, and "
    "needs two cores for a few minutes. There, `make` reruns the notebooks and this account, "
    "`make verify` repeats every stored run, and `make screen` repeats the survey of readings."
)

# %% [markdown] tags=["closing"]
# # References
#
# We read Koç in full, and the abstracts of Erol and Eksin and of Mirjalili and Lewis. Beasley is
# cited through Koç. Of EVOVAQ we read the one source file. For the statistical tests we opened
# descriptions that cite them, chiefly the manuals of SciPy and of R packages, and not the
# originals.
#
# - J. E. Beasley (1990). OR-Library: distributing test problems by electronic mail. *Journal of the
#   Operational Research Society* 41, 1069–1072.
# - O. K. Erol and I. Eksin (2006). A new optimization method: Big Bang-Big Crunch. *Advances in
#   Engineering Software* 37, 106–111.
# - EVOVAQ. File `evovaq/BigBangBigCrunch.py` of the GitHub repository `Quasar-UniNA/EVOVAQ`, at
#   commit 5a5d4d7.
# - S. Holm (1979). A simple sequentially rejective multiple test procedure. *Scandinavian Journal
#   of Statistics* 6, 65–70.
# - İ. Koç (2016). Big Bang-Big Crunch optimization algorithm for solving the uncapacitated facility
#   location problem. *International Journal of Intelligent Systems and Applications in
#   Engineering*.
# - S. Mirjalili and A. Lewis (2013). S-shaped versus V-shaped transfer functions for binary
#   particle swarm optimization. *Swarm and Evolutionary Computation* 9, 1–14.
# - B. L. Welch (1947). The generalization of "Student's" problem when several different population
#   variances are involved. *Biometrika* 34, 28–35.

# %%
article.save()

# %% [markdown] tags=["aside"]
# Next: [the test suite](01_test_suite.ipynb).
