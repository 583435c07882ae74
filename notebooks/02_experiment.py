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

# %% [markdown] tags=["aside"]
# # The experiment: one of Tables 2–7
#
# **Do we get the paper's numbers?** Under its protocol, nearly, but only with the *constant*
# reading, which was fitted to them and ignores $l$. This notebook makes one of the six
# tables; `03_readings` weighs them all together.
#
# This notebook needs `bbbc`, which is not on PyPI: run `pip install .` in the repository or the
# unpacked supplement that it came from.

# %% tags=["parameters"]
crunch: str = "centre"  # centre (or center), or best
l: float = 1  # the l of Eq. 2; the paper tries 1, 2 and 3
suite: str = "auto"  # orlib, generated, or auto: orlib if its files can be had
instances: str = ""  # comma-separated names; empty for the whole suite
runs: int = 30  # per instance and setting
max_evaluations: int = 80_000  # the budget of a run
population: int = 40  # candidates per bang
reading: str = "reconstructed"  # or literal, or constant; changes may follow, see bbbc.Reading
seed: int = 0  # fixes every run
out: str = ""  # the folder to write to; empty for out/, or the checkout if nothing is changed

# %% tags=["aside"]
from bbbc import checks
from bbbc.study import convergence, plots, published, stats, tables
from bbbc.study.article import Article, beside_chance, say
from bbbc.study.settings import Settings

settings = Settings.checked(suite, instances, runs, max_evaluations, population, reading, seed)
rule, scale = checks.crunch_rule(crunch), checks.positive("l", l)
name, title = tables.results_name(rule, scale), f"{rule.title()}, l = {scale:g}"
PARAMETERS = "crunch l suite instances runs max_evaluations population reading seed out"
article = Article(settings, out, (rule, scale) in published.TABLES.values(), globals(), PARAMETERS)
say(f"This copy of the notebook makes `{name}`: **{title}**.")

# %% [markdown] tags=["appendix"]
# # Tables 2–7
#
# The paper's six result tables are one experiment under six settings: Tables 2–4 crunch to the
# centre of mass with $l$ = 1, 2 and 3, and Tables 5–7 to the best individual. Each gives the mean,
# the standard deviation, the best and the worst of the final costs. Here each published number
# stands beside ours. Readings share their seeds, so where two agree in every choice that matters,
# as *constant* and *reconstructed* do in Table 3, they make the same runs.

# %%
grid = dict(crunch=rule, l=scale, checkpoints=convergence.checkpoints(settings))
results = settings.sweep(**grid)
constant = settings.sweep(**grid, reading="constant")

# %% [markdown] tags=["aside"]
# The next table has the costs.

# %% tags=["appendix"]
table, formats = tables.side_by_side(results, constant)
caption = f"{title}: costs, rounded. Our readings are constant and {settings.reading}."
article.table(f"{name}_side_by_side", table, caption, formats)

# %% [markdown] tags=["aside"]
# Costs near a million are hard to compare, so the next figure shows each mean as a *gap*: the
# percentage by which it exceeds the optimum.

# %% tags=["aside"]
cells = published.beside({"constant": constant, settings.reading: results})
means = stats.average(cells, ["source", "crunch", "instance"]).join(settings.facts())
means["size"] = means.facilities.map("{} facilities".format)
figure = plots.bars(means, rows="instance", series="source", by="size", height=2.7)
caption = f"{title}: mean gaps, with 95% intervals. Each size has its own scale."
article.figure(name, figure, caption)

# %% [markdown] tags=["aside"]
# Welch's $t$ is the distance from a published mean to ours, in standard errors. Its root mean
# square over a table, *RMS t*, is near 1 when only chance separates the two.

# %% jupyter={"source_hidden": true} tags=["aside"]
if "published" in cells.index and settings.same_budget:
    fit, other = (
        stats.agreement(stats.welch(cells.loc[source], cells.loc["published"]))
        for source in ("constant", settings.reading)
    )
    article.finding(
        fit["RMS t"] <= fit["chance to"],
        f"the constant reading matches the means of {name.replace('table_', 'Table ')}",
        f"Its RMS t is {fit['RMS t']:.2f}, and chance reaches {fit['chance to']:.2f}.",
    )
    say(f"Under `{settings.reading}`, RMS t is {beside_chance(other)}.")
else:
    say("The paper has no table for these settings, so there is nothing to test ours against.")

# %% [markdown] tags=["aside"]
# Last, we store every run, so that `bbbc verify` can repeat it, and our numbers in the paper's own
# layout.

# %%
for stem, rows in {name: results, f"{name}_constant": constant}.items():
    article.runs(stem, rows, settings.load())
    article.files[f"data/convergence/{stem}.csv"] = convergence.quartiles(rows, settings)
    caption = f"{title}: our costs under the {rows.reading[0]} reading, in the paper's layout."
    article.table(stem, tables.results(rows), caption, tables.RESULT_FORMATS, shown=False)
article.save()
