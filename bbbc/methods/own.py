"""A method of your own: ``method(price, n, rng, budget)``, which searches by calling `price`."""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..instance import Instance
from ..result import Found, Stop
from . import fast
from .options import Options, name_of


class _Over(BaseException):
    """Ends a run from inside `price`. A method's own `except Exception` lets it pass."""


def search(
    method: Any,
    instance: Instance,
    options: Options,
    visited: list[np.ndarray] | None = None,
    stop: Stop = None,
) -> Found:
    """Run it until it returns, or `price` ends it. `visited` receives every set evaluated."""
    n = instance.shape[0]
    price_rows = fast.pricer(instance)
    best, lowest, used, end = np.zeros(n, bool), np.inf, 0, options.max_evaluations
    improvements: list[tuple[int, float]] = []
    next_look = 0.0

    def price(rows: ArrayLike) -> np.ndarray:
        """The cost of each row of bits; infinite for one that opens nothing."""
        nonlocal best, lowest, used, end, next_look
        bits = _as_bits(rows, n, method)[: end - used]
        costs = price_rows(bits)
        for i in np.flatnonzero(costs < lowest).tolist():
            if costs[i] < lowest and used + i < end:
                best, lowest = bits[i].copy(), float(costs[i])
                improvements.append((used + i + 1, lowest))
                if lowest <= options.target:
                    end = used + i + 1
        used = min(used + len(bits), end)
        if visited is not None:
            visited.append(bits.copy())
        if stop and monotonic() > next_look:
            next_look = monotonic() + fast.SECONDS_PER_CALL
            if stop(Found(best, used, improvements.copy())):
                end = used
        if used == end:
            raise _Over
        return costs

    with suppress(_Over):
        method(price, n, np.random.Generator(np.random.Philox(key=options.seed)), end)
    if not improvements:
        raise ValueError(f"the method {name_of(method)} priced no row that opens a facility")
    return Found(best, used, improvements)


def _as_bits(rows: ArrayLike, n: int, method: Callable) -> np.ndarray:
    try:
        given = np.asarray(rows)
    except ValueError:
        fault = "rows of different lengths"
    else:
        if given.shape[1:] != (n,):
            fault = f"the shape {given.shape}; for a single row x, pass x[None]"
        elif given.dtype == bool or (is_bit := (given == 0) | (given == 1)).all():
            return given.astype(bool, copy=False)
        else:
            fault = f"the value {given[~is_bit][0]}"
    raise ValueError(
        f"price takes rows of {n} bits, as booleans or as zeros and ones, but the method "
        f"{name_of(method)} gave it {fault}"
    )
