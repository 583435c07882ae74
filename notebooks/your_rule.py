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
# # A crunch rule of your own
#
# **Does your rule beat the paper's two?** Edit the function `my_rule` below, and run all the cells.
# You get a table, a test and a plot, saved for your manuscript. [The method](00_method.ipynb) says
# what a crunch rule and a reading are.
#
# This notebook needs `bbbc`, which is not on PyPI: run `pip install .` in the repository or the
# unpacked supplement that it came from.

# %% tags=["parameters"]
top: int = 5  # my_rule's own parameter: how many of the cheapest it picks from
reading: str = "constant"  # fitted to the paper; or literal, or reconstructed; changes may follow
l: float = 1  # of Eq. 2; under constant it only picks the published table, so is 1, 2 or 3
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names; empty for the whole suite
runs: int = 30  # per instance and rule
max_evaluations: int = 80_000  # the budget of a run
population: int = 40  # candidates per bang
seed: int = 0  # fixes every run
out: str = ""  # the folder to write to; empty for out/, or one in it named after what differs

# %%
# Set-up: check the settings, and open an Article, which shows each result and saves them all.
import numpy as np

from bbbc import Population
from bbbc.study import published, rivals
from bbbc.study.article import Article
from bbbc.study.settings import Settings

settings = Settings.checked(suite, instances, runs, max_evaluations, population, reading, seed)
article = Article(settings, out, standard=False, name="your_rule", variables=globals())

# %% [markdown]
# ## The rule
#
# Before each bang, a rule is given the population, and returns the point to scatter around: one
# coordinate for each facility. It can look at the individuals `x` and their `costs`, and take
# their `centre_of_mass()` or the `best()`; `help(Population)` has the rest. Four things to know:
#
# - Draw random numbers from `population.rng`, which the run's seed fixes, and not from `np.random`.
# - Keep anything between bangs in the dictionary `population.memory`, which lasts for one run.
# - Return coordinates, not bits. Under the paper's decoder, `bits + 0.5` has those bits.
# - Put your rule's parameters in the first code cell, in place of the example's. They name the
#   folder, and go into the record of the runs and every caption.


# %%
def my_rule(population: Population) -> np.ndarray:
    """Any one of the `top` cheapest individuals."""
    cheapest = population.costs.argsort(kind="stable")[:top]
    pick = population.rng.integers(len(cheapest))
    return population.x[cheapest[pick]]


results = settings.sweep(crunch=[my_rule, "centre", "best"], l=l)
article.runs("your_rule", results, settings.load())

# %% [markdown]
# ## The table
#
# The next table has your rule's costs in the paper's four columns, and the means of its rivals.

# %%
subject = f"The crunch rule {results.crunch[0]}, under the {reading} reading at l = {l:g}"
sources = published.beside({reading: results}).index.unique("source")
costs, formats = rivals.table(results)
caption = f"{subject}: its own final costs, and the means of the paper's two rules."
article.table("your_rule", costs, caption, formats, sources=sources)

# %% [markdown]
# ## The test
#
# Is a difference more than luck? The next table sets your rule against each rival, and names the
# winner if its lead is significant. The paper's means are tested only on its own budget.

# %%
winners, formats = rivals.winners(results, settings)
verdicts, _ = rivals.tests(results, settings)  # for the CSV, where better is said of your rule
caption = (
    f"{subject}, against each rival: Welch's test at 5%, with p after Holm's correction over the "
    "instances. Under each rival stands the winner of that pair, if its lead is significant."
)
article.table("your_rule_tests", winners, caption, formats, sources=sources, in_csv=verdicts)

# %% [markdown]
# A fair rival is the strongest one. [The explanation](explanation.ipynb) shows that at $l$ = 1 best
# often freezes under both *constant* and *literal*. On capa, capb and capc, under *constant*,
# centre and best stall at once: [in our runs](05_comparison.ipynb) they never get past what their
# first bang finds. So before you claim a better algorithm, try `reading = "literal step=20"` too.
# And test your rule against [a plain local descent](04_beyond_the_paper.ipynb):
#
# ```python
# import pandas as pd
#
# rivals.winners(pd.concat([results, settings.sweep(method="restarts")]), settings)[0]
# ```
#
# ## The plot
#
# The next figure shows how the three rules get there.

# %%
caption = (
    f"{subject}: the lowest gap so far. A line is the median run and a band spans the quartiles, "
    "each averaged over the instances of that size. Each panel has its own scale."
)
article.figure("your_rule", rivals.plot(results, settings), caption)

# %% [markdown]
# Last, we save the runs, the tables as CSV, Markdown and LaTeX, and the figure as PNG and PDF. A
# second run with the same parameters replaces them, so give each rule that you want to keep its own
# `out`. This notebook is yours: `make` neither executes nor changes it.

# %%
article.save()

# %% [markdown]
# To change more than the crunch, go on to [an algorithm of your own](your_algorithm.ipynb).
