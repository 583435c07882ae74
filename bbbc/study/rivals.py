"""One contender against its rivals: a table, a test and a plot.

Each takes one frame, in which the contender to be judged comes first. It may hold sweeps, run
files, another program's runs (instance, method, cost), and the rows of another paper (instance,
method, mean, std, n). The paper's method goes by its `crunch`, and any other by its `method`.
"""

import warnings
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from . import contenders, convergence, plots, stats
from .settings import Settings

Table = tuple[pd.DataFrame, dict[str, str]]  # with its formats


def table(runs: pd.DataFrame) -> Table:
    """Its costs in the paper's layout, and each rival's mean, with the published ones last."""
    (_, own), *others = contenders.summaries(contenders.named(runs)).items()
    means = {f"mean {name}": costs["mean"] for name, costs in others}
    frame = own.drop(columns="n").add_prefix("own ").assign(**means)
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
    if not settings.same_budget:  # or the contest would be unfair
        others = [(name, costs) for name, costs in others if name not in contenders.PUBLISHED]
    elif contenders.PUBLISHED.keys() & dict(others):
        ours = rows[rows.contender == judged]
        stats.warn_of_budgets(
            pd.concat([ours, ours.assign(max_evaluations=Settings.max_evaluations)])
        )
    frame = pd.DataFrame(index=own.index)
    for name, costs in others:
        test = stats.welch(own[own.index.isin(costs.index)], costs)
        if test.error.isna().any():
            raise ValueError(f"{judged} or {name} has a single run on {test.error.isna().idxmax()}")
        words = (judged, "neither", name) if heading == "winner" else ("better", "level", "worse")
        frame[f"{name} p"] = test.holm
        frame[f"{name} {heading}"] = pd.Series(
            stats.verdict(test.difference < 0, test.holm, words), test.index
        )
    return frame, dict.fromkeys(frame.columns[::2], ".2g")
