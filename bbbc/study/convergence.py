"""The little that convergence plots need: quartiles of the cost at a few checkpoints."""

import numpy as np
import pandas as pd

from . import retired_names
from .settings import Settings
from .stats import counted, varying


def quartiles(runs: pd.DataFrame, settings: Settings) -> str:
    """The CSV for the rows of `Settings.sweep`. Each quartile is the cost of an actual run."""
    if not {f"after_{n}" for n in settings.checkpoints} <= set(runs):
        raise ValueError("these runs lack the checkpoints to plot: make them with settings.sweep")
    keys = [*varying(runs), "instance"]
    rows = []
    for cell, group in counted(runs, keys).groupby(keys, sort=False, dropna=False):
        for n in settings.checkpoints:
            costs = np.quantile(group[f"after_{n}"], [0.25, 0.5, 0.75], method="inverted_cdf")
            rows.append([*cell, n, *map("{:.3f}".format, costs)])
    table = pd.DataFrame(rows, columns=[*keys, "evaluations", "lower", "median", "upper"])
    return table.to_csv(index=False, lineterminator="\n")


__getattr__ = retired_names("checkpoints")
