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
# # Table 1: the test suite
#
# The paper uses twelve instances from Beasley's OR-Library, in three sizes that it calls small,
# medium and large. Every later result is a distance from their optima, so we do not take those on
# trust: we read the sizes from the files, and have an exact solver prove each optimum.

# %% tags=["parameters"]
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names; empty for the whole suite
out: str = ""  # the folder to write to; empty for out/, or the checkout if nothing is changed

# %%
import pandas as pd

import bbbc
from bbbc.study import published
from bbbc.study.article import Article, listing, say
from bbbc.study.settings import Settings

settings = Settings.checked(suite, instances)
article = Article(settings, out)

# %% [markdown]
# ## Proving the optima
#
# HiGHS solves the integer programme of [the method notebook](00_method.ipynb), and stops only when
# its lower bound meets its best solution. The OR-Library files also hold capacities and demands,
# which the uncapacitated problem ignores.

# %%
proofs = {each: bbbc.solve(each, method="exact") for each in settings.load()}
assert all(result.proved for result in proofs.values())

# %%
table = pd.DataFrame(
    [(each.name, *each.shape, len(result.open), result.cost) for each, result in proofs.items()],
    columns=["instance", "facilities", "customers", "open at the optimum", "optimum"],
).set_index("instance")
if settings.comparable:
    table["published optimum"] = published.table(1).optimum
article.table("table_1", table, "The test suite, with optima proved by HiGHS.", {"optimum": ".3f"})

# %% [markdown]
# ## Are these the paper's instances?
#
# The published optima have two decimals, so ours should lie within half a hundredth of them.

# %%
if settings.comparable:
    printed = published.table(1).loc[table.index]
    sizes = ["facilities", "customers"]
    agree = (table[sizes] == printed[sizes]).all(axis=1)
    agree &= (table.optimum - printed.optimum).abs().round(6) <= 0.005
    say(
        f"**Size and optimum agree with the published Table 1 on {agree.sum()} of {len(agree)} "
        f"instances.** Exceptions: {listing(table.index[~agree])}."
    )
else:
    say("The paper does not use this suite, so there is nothing to compare.")

# %% [markdown]
# One thing in the table matters later. Within a size, the instances differ in their fixed costs,
# and the dearer it is to open a facility, the fewer the optimum opens. A random set opens half.

# %%
share = table["open at the optimum"] / table.facilities
say(
    f"The optimum opens between {share.min():.0%} of the facilities ({share.idxmin()}) "
    f"and {share.max():.0%} of them ({share.idxmax()})."
)

# %% [markdown]
# Next: [the experiment](02_experiment.ipynb).

# %%
article.save()
