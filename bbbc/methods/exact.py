"""The optimum, by HiGHS through SciPy."""

from concurrent.futures import Future
from functools import partial
from threading import Thread
from typing import Any

import numpy as np
from scipy import optimize, sparse

from ..instance import Instance


def search(instance: Instance, time_limit: float | None) -> tuple[np.ndarray, bool, float]:
    """Solve Eqs. 5-7, with x_ij <= y_j added, to a gap of zero.

    Returns the open facilities, whether they are proved optimal, and a lower bound on the cost.
    If time runs out before HiGHS finds anything better, the answer is the best single facility.
    """
    n, m = instance.shape
    floor = instance.service_costs.min(axis=0)
    alone = instance.fixed_costs + instance.service_costs.sum(axis=1)
    best = np.array([alone.argmin()])
    # HiGHS has absolute tolerances, so give it only what can be saved, on a scale of its own.
    costs = np.concatenate([instance.fixed_costs, (instance.service_costs - floor).ravel()])
    ceiling = min(
        instance.fixed_costs[best[0]] + (instance.service_costs[best[0]] - floor).sum(),
        instance.fixed_costs[instance.assign(np.arange(n))].sum(),
    )
    usable = costs <= ceiling  # "forbidden" costs such as 1e30 would swamp the scale
    scale = 1e7 / ceiling if ceiling else 1.0
    served_once = sparse.hstack(
        [sparse.coo_array((m, n)), sparse.kron(np.ones((1, n)), sparse.eye_array(m))]
    )
    only_if_open = sparse.hstack(
        [-sparse.kron(sparse.eye_array(n), np.ones((m, 1))), sparse.eye_array(n * m)]
    )
    answer = _interruptibly(
        partial(
            optimize.milp,
            np.where(usable, costs, 0) * scale,
            integrality=np.arange(len(costs)) < n,
            bounds=optimize.Bounds(0, usable.astype(float)),
            constraints=[
                optimize.LinearConstraint(served_once, 1, 1),
                optimize.LinearConstraint(only_if_open, -np.inf, 0),
            ],
            options={"mip_rel_gap": 0} | ({"time_limit": time_limit} if time_limit else {}),
        )
    )
    if answer.status not in (0, 1):
        raise RuntimeError(f"HiGHS failed on {instance.name}: {answer.message}")
    if answer.x is not None:
        best = min(np.flatnonzero(answer.x[:n] > 0.5), best, key=instance.cost)
    proved, cost = answer.status == 0, instance.cost(best)
    bound = floor.sum() + max(0.0, answer.mip_dual_bound or 0.0) / scale
    return best, proved, cost if proved else min(cost, float(bound))


def _interruptibly(work: partial) -> Any:
    """HiGHS never looks at signals; waiting for it from another thread lets Ctrl-C through."""
    future: Future = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    thread = Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)
    return future.result()
