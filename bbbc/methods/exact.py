"""The optimum, by HiGHS, which starts from the answer of `cyclic`."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from subprocess import DEVNULL, PIPE, Popen
from threading import Thread
from time import monotonic
from typing import Any

import numpy as np
from highspy import Highs, HighsModelStatus

from ..instance import Instance
from ..result import Found
from .options import Options

SMALL = 5000  # so many costs are first tried here, for a second, which spares starting a process
SCALE = 1e7  # the ceiling, as HiGHS sees it: its tolerances are absolute
BLUR = 1e-11  # the share of a cost that those tolerances, or rounding, may hide


def search(instance: Instance, seed: int, time_limit: float, stop: Callable) -> Found:
    """The best set found, with a lower bound on the cost and whether that proves it optimal."""
    from . import cyclic  # only here, so that HiGHS's process need not wait for Numba

    deadline = monotonic() + time_limit
    fixed = instance.fixed_costs
    floor = instance.service_costs.min(axis=0)
    extra = instance.service_costs - floor  # every answer pays the floor; only this is weighed
    # If each customer picks as though alone, the excess is at most m times the least. So the
    # ceiling holds no "forbidden" cost that can be avoided, and all above it can be left out.
    best = np.isin(range(len(fixed)), (fixed[:, None] + extra).argmin(axis=0))
    bound = ceiling = blur = 0.0

    def excess(bits: np.ndarray) -> float:
        return fixed[bits].sum() + extra[bits].min(axis=0, initial=np.inf).sum()

    def keep(bits: np.ndarray, scaled_bound: float = 0) -> None:
        nonlocal best, bound
        best = min(bits, best, key=excess)
        bound = max(bound, scaled_bound / SCALE * ceiling)

    def so_far() -> Found:
        bits = best  # read once, as another thread may replace it
        lower_bound = float(floor.sum() + max(0, bound - blur)) * (1 - BLUR)
        return Found(bits, 0, [(0, instance.cost(bits))], lower_bound)

    def follow(found: Found) -> bool:
        keep(found.bits)
        return stop(so_far())

    cyclic.search(instance, Options.checked(seed=seed), stop=follow)
    ceiling = excess(best)
    blur = BLUR * ceiling
    costs = np.append(fixed, extra)
    if hidden := _has_step_below(blur, instance, costs):
        warnings.warn("the costs are too widely spread for HiGHS to prove an optimum", stacklevel=3)

    costs = np.where(costs > ceiling, np.inf, costs) / (ceiling or 1) * SCALE
    seconds = np.clip(deadline - monotonic(), 0, 1)
    solved = len(costs) <= SMALL and _solve(Highs(), costs, best, keep, seconds)
    if not solved:
        _solve_apart(costs, best, keep, lambda: stop(so_far()))
    found = so_far()
    if excess(found.bits) <= bound + blur and not hidden:
        return found._replace(lower_bound=found.cost, proved=True)
    return found


def _has_step_below(blur: float, instance: Instance, costs: np.ndarray) -> bool:
    """HiGHS would overlook such a step. That matters, unless the step is mere rounding."""
    fixed = instance.fixed_costs
    steps = np.append(fixed - fixed.min(), costs)
    rounding = np.minimum(BLUR * np.append([fixed, fixed], instance.service_costs), 0.5)
    return bool(((rounding < steps) & (steps < blur)).any())


def _solve(highs: Any, costs: np.ndarray, start: np.ndarray, keep: Callable, limit: float) -> bool:
    """Eqs. 5-7, with x_ij <= y_j added. False if time ran out.

    The n fixed costs come first, and infinity forbids. `keep` is given the answer and the bound.
    """
    n = len(start)
    columns = np.arange(len(costs))
    y, x = columns[:n], columns[n:].reshape(n, -1)
    usable = np.isfinite(costs)
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", limit)
    # These two gain little here, and double the wait for a large instance's first bound.
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    highs.addVars(len(costs), np.zeros_like(costs), usable)
    highs.changeColsCost(len(costs), columns, np.where(usable, costs, 0))
    highs.changeColsIntegrality(n, y, np.ones(n))
    _add_rows(highs, 1, x.T, np.ones(n), 1)
    _add_rows(highs, -np.inf, np.column_stack([y.repeat(x.shape[1]), x.flat]), [-1, 1], 0)
    # Given part of an answer, HiGHS would solve for the rest, and report that problem's bounds.
    nearest = y[start][costs[x[start]].argmin(axis=0)]
    highs.setSolution(len(costs), columns, np.append(start, y[:, None] == nearest))
    highs.run()
    status = highs.getModelStatus()
    if status not in (HighsModelStatus.kOptimal, HighsModelStatus.kTimeLimit):
        raise RuntimeError(f"HiGHS failed: {status.name}")
    keep(np.array(highs.getSolution().col_value[:n]) > 0.5, highs.getInfo().mip_dual_bound)
    return status == HighsModelStatus.kOptimal


def _add_rows(highs: Any, least: float, columns: np.ndarray, weights: Any, most: float) -> None:
    """For each row of `columns`, hold the weighted sum of those variables between two limits."""
    count, width = columns.shape
    limits = np.full(count, least), np.full(count, most)
    starts = width * np.arange(count)
    highs.addRows(count, *limits, columns.size, starts, columns.ravel(), np.tile(weights, count))


def _solve_apart(costs: np.ndarray, start: np.ndarray, keep: Callable, stop: Callable) -> None:
    """`_solve` in a process that can be killed: HiGHS ignores Ctrl-C, and can overrun by far."""
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    command = [sys.executable, "-Pm", __name__]
    child: Any = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=env)

    def listen() -> None:
        with child:
            pickle.dump((costs, start), child.stdin)
            child.stdin.flush()
            while report := pickle.load(child.stdout):
                keep(*report)

    try:
        listening = ThreadPoolExecutor(1).submit(listen)
        while not wait([listening], 0.05).done:
            if stop():
                return
        if listening.exception():
            raise RuntimeError("HiGHS ended without an answer, perhaps for lack of memory")
    finally:
        child.kill()


def _serve() -> None:
    """The other end of `_solve_apart`: report each better set and bound as HiGHS reaches it."""
    costs, start = pickle.load(sys.stdin.buffer)
    Thread(target=_end_with_parent, daemon=True).start()
    with open(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)  # HiGHS sometimes prints

        def send(*report: Any) -> None:
            pickle.dump(report, pipe)
            pipe.flush()

        highs = Highs()
        highs.cbMipInterrupt += lambda event: send(start, event.data_out.mip_dual_bound)
        highs.cbMipImprovingSolution += lambda event: send(event.val(range(len(start))) > 0.5)
        _solve(highs, costs, start, send, np.inf)
        send()


def _end_with_parent() -> None:
    os.read(0, 1)  # returns when the pipe closes, however the parent has ended
    os._exit(1)


if __name__ == "__main__":
    _serve()
