"""One contender against its rivals: a table, a test and a plot.

Each takes one frame, in which the contender to be judged comes first. It may hold sweeps, run
files, another program's runs (instance, method, cost), and the rows of another paper (instance,
method, mean, std, runs). The paper's method goes by its `crunch`, and any other by its `method`.
"""

import warnings
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from . import contenders, convergence, plots, stats
from .settings import Settings
from .tables import RESULT_FORMATS, Table

TOO_FEW = "needs more runs"


def table(runs: pd.DataFrame) -> Table:
    """Its costs in the paper's layout, and each rival's mean, with the published ones last.

    Its columns are "own mean" and so on. Where people read the table, they have its name.
    """
    (judged, own), *others = contenders.summaries(contenders.named(runs)).items()
    means = {f"mean {name}": costs["mean"] for name, costs in others}
    frame = own[list(RESULT_FORMATS)].add_prefix("own ").assign(**means)
    frame.attrs["headings"] = {f"own {each}": f"{judged} {each}" for each in RESULT_FORMATS}
    return frame, dict.fromkeys(frame, ".0f")


def tests(runs: pd.DataFrame, settings: Settings) -> Table:
    """Welch's test against each rival on the instances that both have, with Holm's correction.

    A verdict is on the first contender: "better" means that it beats the rival. See `winners`.
    """
    return _tests(runs, settings, "verdict")


def winners(runs: pd.DataFrame, settings: Settings) -> Table:
    """`tests` for people to read: it names the winner of each, or says "neither"."""
    return _tests(runs, settings, "winner")


def plot(runs: pd.DataFrame, settings: Settings) -> Figure:
    """How each contender converges, at each size of instance, if its rows have the checkpoints."""
    rows = contenders.named(runs)
    checkpoints = [f"after_{n}" for n in settings.checkpoints]
    lacking = rows.contender[rows.reindex(columns=checkpoints).isna().any(axis=1)].unique()
    rows = rows[~rows.contender.isin(lacking)]
    why = f"the runs of {', '.join(map(str, lacking))} lack the checkpoints of settings.sweep"
    if rows.empty:
        raise ValueError(f"there is nothing to plot: {why}")
    if len(lacking):
        warnings.warn(f"{why}, and are not drawn", stacklevel=2)
    lines = rows[["instance", *checkpoints]].assign(crunch=rows.contender)
    quartiles = convergence.table(lines, settings, ["crunch", "instance"])
    facts = replace(settings, instances=tuple(rows.instance.unique())).facts()
    quartiles = quartiles.join(facts, on="instance")
    quartiles["size"] = quartiles.facilities.map("{} facilities".format)
    return plots.bands(quartiles, by="size", height=2.2)


def _tests(runs: pd.DataFrame, settings: Settings, heading: str) -> Table:
    rows = contenders.named(runs)
    (judged, own), *others = contenders.summaries(rows).items()
    # The published means are tested only on their own budget, or the contest would be unfair.
    ours = rows[rows.contender == judged].reindex(columns=stats.BUDGETS)
    budgets = {*ours.time_limit.dropna(), *ours.max_evaluations.dropna()}
    if not (settings.same_budget and budgets <= {Settings.max_evaluations}):
        others = [(name, costs) for name, costs in others if name not in contenders.PUBLISHED]
    frame = pd.DataFrame(index=own.index)
    for name, costs in others:
        runs_of_both = own.n.clip(upper=costs.n)[own.index.isin(costs.index)]
        test = stats.welch(own.loc[runs_of_both.index[runs_of_both > 1]], costs)
        words = (judged, "neither", name) if heading == "winner" else ("better", "level", "worse")
        verdicts = pd.Series(stats.verdict(test.difference < 0, test.holm, words), test.index)
        frame[f"{name} p"] = test.holm
        frame[f"{name} {heading}"] = verdicts.reindex(runs_of_both.index, fill_value=TOO_FEW)
    frame.attrs["headings"] = {column: column for column in frame}  # a name keeps its letter case
    return frame, dict.fromkeys(frame.columns[::2], ".2g")
