"""A run of the paper's method again, to see every set that it evaluates."""

import numpy as np
import pandas as pd

from ..library import load
from ..methods import fast, plain
from ..methods.options import Options


def candidates(run: pd.Series) -> np.ndarray:
    """The bits of every set that this row of a sweep evaluated, in order."""
    visited: list[np.ndarray] = []
    fast.search(load(run.instance), _options(run), visited)
    return np.concatenate(visited)


def check_against_plain(run: pd.Series) -> None:
    """Stop unless `plain.py`, which readers are sent to, makes this very run."""
    instance = load(run.instance)
    visited = []

    def price(bits: np.ndarray) -> np.ndarray:
        visited.append(bits)
        return plain.price_sets(instance, bits)

    found = plain.search(price, instance.shape[0], _options(run))
    if found.cost != run.cost or not np.array_equal(np.concatenate(visited), candidates(run)):
        raise RuntimeError(
            "plain.py and fast.py make different runs from one seed. The tables come from fast.py, "
            "so an edit to plain.py changes none of them: undo it, and edit the loop in "
            "notebooks/your_algorithm instead"
        )


def _options(run: pd.Series) -> Options:
    return Options.checked(
        run.crunch, run.l, run.reading, run.population, run.evaluations, seed=run.seed
    )
