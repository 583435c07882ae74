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
# **Do we get the paper's numbers?** Under its protocol, nearly, with a version that we fitted to
# them. The parameters choose the table, and the heading below names it. This notebook needs `bbbc`,
# which is not on PyPI: run `pip install .` in the repository or the supplement.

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
# Set-up: check the settings, and open an Article, which shows each result and saves them all.
from bbbc import checks
from bbbc.study import captions, convergence, plots, published, stats, tables
from bbbc.study.article import Article, beside_chance, say
from bbbc.study.settings import Settings

settings = Settings.checked(suite, instances, runs, max_evaluations, population, reading, seed)
rule, scale = checks.crunch_rule(crunch), checks.positive("l", l)
name, title = tables.results_name(rule, scale), tables.results_title(rule, scale)
number = name.replace("table_", "Table ") if name.startswith("table_") else "Not in the paper"
say(f"# {number}. {title}")
article = Article(
    settings,
    out=out,
    standard=(rule, scale) in published.TABLES.values(),
    variables=globals(),
    parameters="crunch l suite instances runs max_evaluations population reading seed out",
)

# %% [markdown] tags=["appendix"]
# Tables 2–7 are one experiment under six settings: Tables 2–4 crunch to the centre of mass with $l$
# = 1, 2 and 3, and Tables 5–7 to the best individual. Each gives the mean, the standard deviation,
# the best and the worst of the final costs.

# %% [markdown] tags=["aside"]
# The paper leaves details open, and a *reading* is one way to fill them in. We run these:

# %% tags=["aside"]
readings = list(dict.fromkeys(["constant", settings.reading]))  # once, if they are the same
say("\n".join(f"- `{each}` {captions.reading(each)}." for each in readings))

# %%
results = {each: settings.sweep(crunch=rule, l=scale, reading=each) for each in readings}
cells = published.beside(results)
compared = ["published"] if "published" in cells.index else []

# %% [markdown] tags=["aside"]
# The next table is the one to quote.

# %% tags=["appendix"]
leading, formats = tables.leading(results["constant"])
origin = f" (cf. the paper's {number})" if compared else ""
subject = f"{title}{origin}: final costs"
caption = f"{subject}. {captions.credit([*compared, 'constant'])}"
article.table(f"{name}_main", leading, caption, formats)

# %% [markdown] tags=["aside"]
# If the `reading` parameter is not *constant*, the next table has what it gave. Its default is
# *reconstructed*, since that is the closer of our two readings in which $l$ acts. Readings share
# their seeds, so two that agree in every choice that matters make the same runs.

# %% tags=["aside"]
reading_of = {name: settings.reading, f"{name}_constant": "constant"}  # by the name of its files
for stem, each in reading_of.items():
    caption = f"{subject} under the {each} reading. {captions.credit([each])}"
    costs = tables.results(results[each])
    article.table(stem, costs, caption, tables.RESULT_FORMATS, shown=each != "constant")

# %% [markdown] tags=["aside"]
# Costs near a million are hard to compare, so the next figure shows each mean as a *gap*: the
# percentage by which it exceeds the optimum.

# %% tags=["aside"]
means = stats.average(cells, ["source", "crunch", "instance"]).join(settings.facts())
means["size"] = means.facilities.map("{} facilities".format)
figure = plots.bars(means, rows="instance", series="source", by="size", height=2.7)
caption = f"{title}: mean gaps, with 95% intervals. Each size has its own scale."
article.figure(name, figure, caption)

# %% [markdown] tags=["aside"]
# Welch's $t$ is the distance from a published mean to ours, in standard errors. Its root mean
# square over a table, *RMS t*, is near 1 when only chance separates the two.

# %%
testable = readings if compared and settings.same_budget else []
fits = {
    each: stats.agreement(stats.welch(cells.loc[each], cells.loc["published"])) for each in testable
}

# %% jupyter={"source_hidden": true} tags=["aside"]
if fit := fits.get("constant"):
    article.finding(
        fit["RMS t"] <= fit["chance to"],
        f"the constant reading matches the means of {number}",
        f"Its RMS t is {fit['RMS t']:.2f}, and chance reaches {fit['chance to']:.2f}.",
    )
    if settings.reading != "constant":
        say(f"Under `{settings.reading}`, RMS t is {beside_chance(fits[settings.reading])}.")
else:
    say("The paper has no table for these settings, so there is nothing to test ours against.")

# %% [markdown] tags=["aside"]
# Last, we store every run, so that `bbbc verify` can repeat it, and a wide table of both readings.

# %%
for stem, each in reading_of.items():
    article.runs(stem, results[each], settings.load())
    article.files[f"data/convergence/{stem}.csv"] = convergence.quartiles(results[each], settings)
wide, formats = tables.side_by_side(results[settings.reading], results["constant"])
caption = f"{subject}, rounded."
sources = compared + readings
article.table(f"{name}_side_by_side", wide, caption, formats, shown=False, sources=sources)
article.save()

# %% [markdown] tags=["aside"]
# Next: [which reading fits the tables](03_readings.ipynb).
