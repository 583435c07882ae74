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
# # The experiment: one of Tables 2-7
#
# Each of the paper's six result tables is the same experiment under one crunch rule and one value
# of $l$. So this one notebook makes them all: papermill executes it six times.
#
# | crunch | l = 1 | l = 2 | l = 3 |
# | --- | --- | --- | --- |
# | centre of mass | Table 2 | Table 3 | Table 4 |
# | best individual | Table 5 | Table 6 | Table 7 |

# %% tags=["parameters"]
crunch: str = "centre"  # centre (or center), or best
l: float = 1  # the l of Eq. 2; the paper tries 1, 2 and 3
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names; empty for the whole suite
runs: int = 30  # per instance and setting
max_evaluations: int = 80_000  # the budget of a run
population: int = 40  # candidates per bang
reading: str = "reconstructed"  # or literal; changes may follow, see bbbc.Reading
seed: int = 0  # fixes every run
out: str = ""  # the folder to write to; empty for out/, or the checkout if nothing is changed

# %%
import numpy as np
import pandas as pd

import bbbc
from bbbc import checks
from bbbc.study import convergence, plots, published, stats, tables
from bbbc.study.article import Article, listing, say
from bbbc.study.settings import Settings, optimum

settings = Settings.checked(suite, instances, runs, max_evaluations, population, reading, seed)
crunch, l = checks.crunch_rule(crunch), checks.positive("l", l)
in_paper = (crunch, l) in published.TABLES.values()
article = Article(settings, out, standard=in_paper)
name = tables.results_name(crunch, l)
title = f"Crunch to the {crunch}, l = {l:g}"
say(f"## {name.replace('table_', 'Table ') + '. ' if in_paper else ''}{title}")

# %% [markdown]
# The algorithm is random, so it is run many times on each instance. Every run has a seed of its
# own, which repeats it when passed to `bbbc.solve`.

# %%
problems = settings.load()
checkpoints = convergence.checkpoints(settings)
results = bbbc.sweep(problems, crunch=crunch, l=l, checkpoints=checkpoints, **settings.protocol)
article.runs(name, results, problems)
article.files[f"data/convergence/{name}.csv"] = convergence.quartiles(results, settings)

# %% [markdown]
# The paper reports four statistics of the final cost: the mean for quality, the standard deviation
# for robustness, and the two extremes. These are ours, in its layout.

# %%
article.table(name, tables.results(results), f"{title}. Our {settings}.", tables.RESULT_FORMATS)

# %% [markdown]
# ### How far from the optimum?
#
# Costs near a million are hard to read. The *gap* is the percentage by which a cost exceeds the
# optimum, and a *hit* is a run with no gap. Where the paper has this table, its mean stands beside
# ours. The difference has a 95% Welch interval, which allows for the chance in both sets of runs.

# %%
optima = pd.Series({each.name: optimum(each) for each in problems})
results["gap"] = stats.gap(results.cost, results.instance.map(optima))
gaps = results.groupby("instance", sort=False).gap
detail = pd.DataFrame({"hits %": 100 * gaps.agg(lambda each: (each == 0).mean())})
detail["mean gap %"] = gaps.mean()

# %%
compared = in_paper and settings.comparable
if compared:
    theirs = published.cells().loc[crunch, l].loc[optima.index]
    test = stats.welch(stats.summarise(results, ["instance"]), theirs)
    detail["published gap %"] = stats.gap(theirs["mean"], optima)
    detail["difference"] = 100 * test.difference / optima
    detail["95% from"] = 100 * (test.difference - test.margin) / optima
    detail["95% to"] = 100 * (test.difference + test.margin) / optima
    detail["p"] = test.p
caption = f"{title}: hits and gaps." + compared * " The difference is ours minus published."
article.table(f"gaps_{name}", detail, caption, {"hits %": ".0f", "p": ".2g"})

# %%
figure, ax = plots.panels(height=0.9 + 0.2 * len(optima))
rows = np.arange(len(optima))
ours = plots.points(crunch) | {"label": f"ours, {crunch}"}
ax.errorbar(gaps.mean(), rows - 0.17 * compared, xerr=stats.margin(gaps.std(), runs), **ours)
if compared:
    margin = stats.margin(100 * theirs["std"] / optima, published.RUNS)
    ax.errorbar(detail["published gap %"], rows + 0.17, xerr=margin, **plots.published(crunch))
ax.set_yticks(rows, optima.index)
ax.set(xlabel=plots.GAP, ylim=(len(rows) - 0.4, -0.6), title=title)
ax.grid(axis="y", color="0.92")
plots.legend(figure)
article.figure(name, figure, "Mean gap on each instance, with its 95% interval.")

# %% [markdown]
# ### What it shows

# %%
say(
    f"The mean gap is {results.gap.mean():.2f}%, from {gaps.mean().min():.2f}% on "
    f"{gaps.mean().idxmin()} to {gaps.mean().max():.2f}% on {gaps.mean().idxmax()}. "
    f"{(results.gap == 0).sum()} of {len(results)} runs reach the optimum."
)
if compared:
    say(
        f"The published mean gap is {detail['published gap %'].mean():.2f}%. Welch's test at 5% "
        f"leaves **{(test.p >= stats.ALPHA).sum()} of {len(test)}** means unrejected (rejected: "
        f"{listing(test.index[test.p < stats.ALPHA])}), and {(test.holm >= stats.ALPHA).sum()} "
        "after Holm's correction within this table. An unrejected test does not prove equality, "
        "and the reconstructed reading was fitted to these tables; `03_readings` weighs both."
    )

# %%
article.save()
