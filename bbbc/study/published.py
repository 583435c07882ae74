"""The paper's numbers. They are used for comparison, and never by a solver."""

import pandas as pd

from .folders import shipped
from .stats import CELL

RUNS = 30
TABLES = {
    2: ("centre", 1),
    3: ("centre", 2),
    4: ("centre", 3),
    5: ("best", 1),
    6: ("best", 2),
    7: ("best", 3),
}


def table(number: int) -> pd.DataFrame:
    """One of Tables 1-7 as printed."""
    return pd.read_csv(shipped("data/published") / f"table_{number}.csv", index_col="instance")


def cells() -> pd.DataFrame:
    """The 72 rows of Tables 2-7, laid out as `stats.summarise` lays out ours."""
    tables = {(crunch, float(l)): table(number) for number, (crunch, l) in TABLES.items()}
    return pd.concat(tables, names=CELL).assign(n=RUNS).sort_index()
