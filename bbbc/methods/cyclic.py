"""Cyclic Big Bang-Big Crunch: this project's method, not the paper's.

The paper's radius shrinks as 1 / k and never recovers. Here it follows the search:

1. Bang: scatter a population about the centre, each individual `radius` random moves away.
2. Crunch: take the cheapest individual, and descend from it by flips and swaps.
3. If that beats the centre, it is the new centre and the radius collapses. Otherwise the
   radius grows, and past `WIDEST` the search starts over from a uniform population.

Every set priced counts as an evaluation, in full or from its neighbour, repeats too. The same
functions run compiled on an `Instance`, and interpreted on any other objective.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from ..instance import Instance
from ..result import Found
from .jit import compiled
from .options import Options

NARROWEST, WIDEST = 2, 12  # the radius, in moves
PARTNERS = 10  # of each of the two kinds that a descent tries to swap in for an open facility
SAMPLE = 128  # at most this many customers decide which facilities are alike
WORK_PER_CALL = 10**8  # costs added between returns to Python, where Ctrl-C is heard
NONE = -1  # in a move, no facility

Objective = Callable[[np.ndarray], float]
Records = list[tuple[int, float]]
STATE = np.dtype(
    [(name, np.int64) for name in ("used", "budget", "population", "radius")]
    + [(name, np.float64) for name in ("lowest", "target", "centre_cost")]
)


class Walk(NamedTuple):
    """A problem, and all that a run remembers about it."""

    fixed: np.ndarray
    service: np.ndarray  # has no customers when an objective does the pricing
    objective: Objective | None
    state: Any  # one record of STATE
    bits: np.ndarray  # where the search stands
    centre: np.ndarray
    best: np.ndarray
    first: np.ndarray  # each customer's lowest and second-lowest cost under `bits`
    second: np.ndarray
    sample: np.ndarray
    alike: np.ndarray  # each facility's most similar others, found when first needed


def search(instance: Instance, options: Options, bangs: bool = True) -> Found:
    """Run on an instance. Without `bangs`, it is the same descent restarted from random sets."""
    walk = _start(instance.fixed_costs, instance.service_costs, None, options)
    return _run(_compiled_cycles, walk, options, bangs)


def search_objective(objective: Objective, n: int, options: Options) -> Found:
    """Run on any function of n bits."""
    return _run(_cycles, _start(np.zeros(n), np.zeros((n, 0)), objective, options), options, True)


def _start(
    fixed: np.ndarray, service: np.ndarray, objective: Objective | None, options: Options
) -> Walk:
    n, m = service.shape
    counts = (0, options.max_evaluations, options.population, WIDEST + 1)
    state = np.array([(*counts, np.inf, options.target, np.inf)], STATE)[0]
    bits, centre, best = np.zeros((3, n), bool)
    first, second = np.empty((2, m))
    sample = service[:, :: max(1, -(-m // SAMPLE))].copy()
    alike = np.full((n, min(PARTNERS, n - 1) + 1), NONE)
    return Walk(fixed, service, objective, state, bits, centre, best, first, second, sample, alike)


def _run(cycles: Callable[..., Records], walk: Walk, options: Options, bangs: bool) -> Found:
    rng = np.random.Generator(np.random.Philox(key=options.seed))
    records: Records = []
    while _going(walk.state):
        pause = walk.state["used"] + 1 + WORK_PER_CALL // sum(walk.service.shape)
        records += cycles(walk, rng, bangs, pause)
    return Found(walk.best, int(walk.state["used"]), records)


def _cycles(walk: Walk, rng: np.random.Generator, bangs: bool, pause: int) -> Records:
    """Steps 1-3, until the run is over or `pause` evaluations are used."""
    state, records = walk.state, [(0, 0.0)][:0]  # an empty list whose type Numba can see
    while _going(state) and state["used"] < pause:
        if state["radius"] > WIDEST or not bangs:
            state["centre_cost"] = np.inf
        cost = _bang(walk, rng, state["population"] if bangs else 1, records)
        cost = _descend(walk, rng, cost, records)
        state["radius"] = NARROWEST if cost < state["centre_cost"] else state["radius"] + 1
        if cost <= state["centre_cost"]:  # on a tie too, to cross plateaus
            state["centre_cost"] = cost
            _copy(walk.bits, walk.centre)
    return records


_compiled_cycles = compiled(_cycles)


@register_jitable
def _bang(walk: Walk, rng: np.random.Generator, population: int, records: Records) -> float:
    """Price a population, stand on its cheapest individual, and return that one's cost."""
    bits, state = walk.bits, walk.state
    opened, closed = np.flatnonzero(walk.centre), np.flatnonzero(~walk.centre)
    cheapest, lowest = bits.copy(), np.inf
    for _ in range(population):
        if state["centre_cost"] == np.inf:
            for j in range(len(bits)):
                bits[j] = rng.random() < 0.5
        else:
            _copy(walk.centre, bits)
            for _ in range(state["radius"]):
                kind = rng.random()  # a quarter close, a quarter open, and half do both
                if kind < 0.75 and len(opened):
                    bits[opened[int(rng.random() * len(opened))]] = False
                if kind > 0.25 and len(closed):
                    bits[closed[int(rng.random() * len(closed))]] = True
        _stand(walk)
        cost = _price(walk, NONE, NONE, records)
        if cost <= lowest:
            cheapest, lowest = bits.copy(), cost
        if not _going(state):
            break
    _copy(cheapest, bits)
    _stand(walk)
    return lowest


@register_jitable
def _descend(walk: Walk, rng: np.random.Generator, cost: float, records: Records) -> float:
    """Take the first flip or swap that helps until none does, and return the cost reached.

    Trying every swap would use up the budget. An open facility is swapped only for those most
    like it, and for those that the flips have just found cheapest to add.
    """
    bits, n = walk.bits, len(walk.bits)
    order, flipped = np.arange(n), np.full(n, np.inf)
    for t in range(n):  # a shuffle that draws the same numbers compiled and interpreted
        other = int(rng.random() * (t + 1))
        order[t], order[other] = order[other], order[t]
    turn, before = 0, np.nan
    while cost != before:
        in_vain = 0
        while in_vain < n and _unexplored(walk, cost):
            j = order[turn % n]
            turn, in_vain = turn + 1, in_vain + 1
            drop, add = (j, NONE) if bits[j] else (NONE, j)
            flipped[j] = _price(walk, drop, add, records)
            if flipped[j] < cost:
                _move(walk, drop, add)
                cost, flipped[j], in_vain = flipped[j], cost, 1
        before, promising = cost, _least(flipped, bits, PARTNERS)
        for place in range(n):
            drop = order[place]
            if bits[drop] and _unexplored(walk, cost):
                alike = _alike(walk, rng, drop)
                for t in range(len(alike) + len(promising)):
                    add = alike[t] if t < len(alike) else promising[t - len(alike)]
                    swapped = np.inf if bits[add] else _price(walk, drop, add, records)
                    if swapped < cost:
                        _move(walk, drop, add)
                        cost = swapped
                        break
    return cost


@register_jitable
def _going(state: Any) -> bool:
    return state["used"] < state["budget"] and state["lowest"] > state["target"]


@register_jitable
def _unexplored(walk: Walk, cost: float) -> bool:
    """False once the run is over, or a descent is back at the centre, where one ended before."""
    if not _going(walk.state):
        return False
    return cost == np.inf or cost != walk.state["centre_cost"] or (walk.bits != walk.centre).any()


@register_jitable
def _price(walk: Walk, drop: int, add: int, records: Records) -> float:
    """One evaluation: the current set with one facility closed and one opened."""
    state = walk.state
    if not _going(state):
        return np.inf
    state["used"] += 1
    cost = _cost(walk, walk.objective, drop, add)
    if cost < state["lowest"]:
        state["lowest"] = cost
        records.append((int(state["used"]), cost))
        _copy(walk.bits, walk.best)
        _switch(walk.best, drop, add)
    return cost


@register_jitable
def _cost(walk: Walk, objective: Objective | None, drop: int, add: int) -> float:
    if objective is not None:  # Numba removes this branch
        bits = walk.bits.copy()
        _switch(bits, drop, add)
        return objective(bits)
    # Summed afresh, in the order of `Instance.cost`, so that no rounding builds up.
    opening = service = 0.0
    for j in range(len(walk.bits)):
        opening += walk.fixed[j] * ((j == add) | (walk.bits[j] & (j != drop)))
    for c in range(len(walk.first)):
        cost, fallback = walk.first[c], walk.second[c]
        if drop != NONE:
            cost = fallback if walk.service[drop, c] == cost else cost
        service += cost if add == NONE else min(cost, walk.service[add, c])
    return opening + service


@register_jitable
def _stand(walk: Walk) -> None:
    """Find `first` and `second` for a new set."""
    for c in range(len(walk.first)):
        walk.first[c] = walk.second[c] = np.inf
    for j in range(len(walk.bits)):
        if walk.bits[j]:
            for c in range(len(walk.first)):
                _offer(walk.first, walk.second, c, walk.service[j, c])


@register_jitable
def _move(walk: Walk, drop: int, add: int) -> None:
    """Make a move, searching again only for the customers who relied on `drop`."""
    _switch(walk.bits, drop, add)
    opened = np.flatnonzero(walk.bits)
    for c in range(len(walk.first)):
        if drop != NONE and walk.service[drop, c] <= walk.second[c]:
            walk.first[c] = walk.second[c] = np.inf
            for j in opened:
                _offer(walk.first, walk.second, c, walk.service[j, c])
        elif add != NONE:
            _offer(walk.first, walk.second, c, walk.service[add, c])


@register_jitable
def _offer(first: np.ndarray, second: np.ndarray, c: int, cost: float) -> None:
    first[c], second[c] = min(first[c], cost), min(second[c], max(first[c], cost))


@register_jitable
def _alike(walk: Walk, rng: np.random.Generator, j: int) -> np.ndarray:
    """The facilities whose service costs are nearest j's, j among them. No set is priced."""
    n, customers = walk.sample.shape
    if not customers:  # an objective says nothing of likeness: draw partners instead
        for t in range(walk.alike.shape[1]):
            walk.alike[j, t] = int(rng.random() * n)
    elif walk.alike[j, 0] == NONE:
        distance = np.zeros(n)
        for i in range(n):
            for c in range(customers):
                distance[i] += abs(walk.sample[i, c] - walk.sample[j, c])
        _copy(_least(distance, np.zeros(n, np.bool_), walk.alike.shape[1]), walk.alike[j])
    return walk.alike[j]


@register_jitable
def _least(values: np.ndarray, barred: np.ndarray, count: int) -> np.ndarray:
    """Indices of the `count` least values that are not barred, least first."""
    chosen, size = np.empty(count + 1, np.int64), 0
    for i in np.flatnonzero(~barred):
        place = size
        while place and values[i] < values[chosen[place - 1]]:
            chosen[place] = chosen[place - 1]
            place -= 1
        chosen[place], size = i, min(size + 1, count)
    return chosen[:size]


@register_jitable
def _switch(bits: np.ndarray, drop: int, add: int) -> None:
    if drop != NONE:
        bits[drop] = False
    if add != NONE:
        bits[add] = True


@register_jitable
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for j in range(len(source)):  # `target[:] = source` takes Numba seconds to compile
        target[j] = source[j]
