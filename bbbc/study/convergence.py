"""The little that convergence plots need: quartiles of the cost at a few checkpoints."""

import numpy as np
import pandas as pd

from .settings import Settings
from .stats import counted, varying

QUARTILES = {"lower": 0.25, "median": 0.5, "upper": 0.75}


def table(runs: pd.DataFrame, settings: Settings, by: list[str]) -> pd.DataFrame:
    """A row for each group and checkpoint. Each quartile is the cost of an actual run."""
    rows = []
    for cell, group in counted(runs, by).groupby(by, sort=False, dropna=False):
        for n in settings.checkpoints:
            costs = np.quantile(group[f"after_{n}"], [*QUARTILES.values()], method="inverted_cdf")
            rows.append([*cell, n, *costs])
    return pd.DataFrame(rows, columns=[*by, "evaluations", *QUARTILES])


def quartiles(runs: pd.DataFrame, settings: Settings) -> str:
    """The `table` of the rows of `Settings.sweep`, as the CSV that is stored."""
    if not {f"after_{n}" for n in settings.checkpoints} <= set(runs):
        raise ValueError("these runs lack the checkpoints to plot: make them with settings.sweep")
    frame = table(runs, settings, [*varying(runs), "instance"])
    printed = frame[[*QUARTILES]].map("{:.3f}".format)
    return frame.assign(**printed).to_csv(index=False, lineterminator="\n")
