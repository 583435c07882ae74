"""The summary that `make screen` stores: a grid of readings, each scored against the paper."""

import json
from dataclasses import replace
from typing import Any

import pandas as pd

from .folders import shipped
from .settings import Settings


def read(settings: Settings) -> tuple[pd.DataFrame, dict[str, Any], str]:
    """One row per reading, the screen's record, and a warning if it does not fit `settings`."""
    record = json.loads((shipped("data/screen") / "record.json").read_bytes())
    own = record["settings"] = Settings.from_record(record["settings"])
    warning = ""
    if replace(settings, runs=own.runs, seed=own.seed, reading=own.reading) != own:
        warning = (
            "> **The survey does not apply to these settings.** It was made on the paper's "
            f"{len(own.instances)} instances, with {own.max_evaluations:,} evaluations and a "
            f"population of {own.population}, and says nothing about the runs made here."
        )
    return pd.read_csv(shipped("data/screen") / "readings.csv", index_col=0), record, warning
