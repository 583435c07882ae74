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
# # An algorithm of your own
#
# **Does your algorithm beat the paper's, on the same budget?** Edit the function `my_algorithm`
# below, or write another in its place, and run all the cells. You get a table, a test and a plot,
# saved for your manuscript.
#
# This notebook needs `bbbc`, which is not on PyPI: run `pip install .` in the repository or the
# unpacked supplement that it came from.

# %% tags=["parameters"]
step: float = 40  # my_algorithm's own parameter: the radius of its first bang
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names; empty for the whole suite
runs: int = 30  # per instance and contender
max_evaluations: int = 80_000  # the budget of a run
population: int = 40  # candidates per bang
seed: int = 0  # fixes every run
out: str = ""  # the folder to write to; empty for out/, or one in it named after what differs

# %%
# Set-up: check the settings, and open an Article, which shows each result and saves them all.
from collections.abc import Callable

import numpy as np
import pandas as pd

from bbbc.study import published, rivals
from bbbc.study.article import Article
from bbbc.study.settings import Settings

settings = Settings.checked(suite, instances, runs, max_evaluations, population, seed=seed)
article = Article(settings, out, standard=False, name="your_algorithm", variables=globals())

# %% [markdown]
# ## The algorithm
#
# `price` takes rows of `n` bits, one for each facility, and returns their costs. It counts every
# row against the `budget`, remembers the cheapest, and ends the run for you. A row that opens
# nothing costs infinity. Draw random numbers from `rng`, and put your parameters in the first code
# cell, in place of `step`.
#
# As it comes, this is [the paper's method](00_method.ipynb) with the best individual, under our
# *constant* reading. Only its random numbers differ from ours.


# %%
def my_algorithm(price: Callable, n: int, rng: np.random.Generator, budget: int) -> None:
    def decode(points: np.ndarray) -> np.ndarray:
        return np.floor(points) % 2 == 1  # Eq. 4

    x = rng.uniform(-10, 10, (population, n))
    costs = price(decode(x))
    record, lowest = x[costs.argmin()].copy(), costs.min()
    for k in range(1, budget):
        point = record  # crunch; for the centre of mass, np.average(x, 0, 1 / costs)
        new = (point + step * rng.uniform(-1, 1, x.shape) / k).clip(-10, 10)  # bang
        new_costs = price(decode(new))
        cheaper = new_costs < costs  # replace
        x[cheaper], costs[cheaper] = new[cheaper], new_costs[cheaper]
        if new_costs.min() < lowest:
            record, lowest = new[new_costs.argmin()], new_costs.min()


papers = settings.sweep(crunch=["centre", "best"])
descent = settings.sweep(method="restarts")
results = pd.concat([settings.sweep(method=my_algorithm), papers, descent], ignore_index=True)
article.runs("your_algorithm", results, settings.load())

# %% [markdown]
# ## The table
#
# The next table has your costs in the paper's four columns, and the means of the rivals. *Restarts*
# is [a plain local descent](04_beyond_the_paper.ipynb), and the one to beat.

# %%
subject = f"{results.method[0]} against the paper's two rules at l = 1, and restarted local descent"
sources = published.beside({settings.reading: papers}).index.unique("source")
costs, formats = rivals.table(results)
article.table("your_algorithm", costs, f"{subject}: final costs.", formats, sources=sources)

# %% [markdown]
# ## The test
#
# The next table names the winner against each rival, if its lead is significant. The paper's means
# are tested only on its own budget.

# %%
winners, formats = rivals.winners(results, settings)
caption = f"{subject}: Welch's test at 5%, with p after Holm's correction over the instances."
article.table("your_algorithm_tests", winners, caption, formats, sources=sources)

# %% [markdown]
# ## The plot
#
# The next figure shows how each gets there.

# %%
caption = f"{subject}: the median run's lowest gap so far, with quartiles, averaged over each size."
article.figure("your_algorithm", rivals.plot(results, settings), caption)
article.save()
