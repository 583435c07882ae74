"""Eqs. 1 and 4, compiled. `plain.py` has them in NumPy, with the same results to the last bit."""

import numpy as np
from numba.extending import register_jitable

from ..reading import DECODERS
from .jit import compiled

FLOOR, TRUNCATE, ROUND, SIGN = range(len(DECODERS))


@compiled
def centre_of_mass(x: np.ndarray, costs: np.ndarray, point: np.ndarray) -> None:
    """Set `point` to the centre of mass (Eq. 1)."""
    lowest = costs[costs.argmin()]
    raised = -2 * min(lowest, 0.0)
    lowest += raised
    point[:] = mass = 0.0
    for i in range(len(costs)):
        cost = costs[i] + raised
        weight = lowest / cost if cost > lowest else 1.0
        mass += weight
        for j in range(len(point)):
            point[j] += weight * x[i, j]
    for j in range(len(point)):
        point[j] /= mass


@compiled
def decode(coordinates: np.ndarray, decoder: int, bits: np.ndarray) -> None:
    """Set `bits` to what the coordinates decode to (Eq. 4)."""
    for j in range(len(coordinates)):
        bits[j] = odd(cell(coordinates[j], decoder))


@register_jitable
def cell(value: float, decoder: int) -> float:
    """The number of the stretch of the line that holds this value. An odd one opens a facility."""
    if decoder == FLOOR:
        return np.floor(value)
    if decoder == SIGN:
        return 1.0 if value > 0 else 0.0
    half = 0.5 if decoder == ROUND else 0.0
    return np.trunc(value + np.copysign(half, value))


@register_jitable
def odd(cell: float) -> np.uint64:
    """In floating point, because that vectorises."""
    return np.uint64(np.floor(cell * 0.5) != cell * 0.5)
