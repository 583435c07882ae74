"""Cyclic beside HiGHS and pymoo's binary genetic algorithm, each on one core."""

from statistics import median

import numpy as np
from common import extra_instances, show, timed
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

import bbbc
from bbbc.library import LARGE_NAMES
from bbbc.study.settings import optimum
from bbbc.study.stats import gap


class Facilities(Problem):
    def __init__(self, instance: bbbc.Instance) -> None:
        super().__init__(n_var=instance.shape[0], n_obj=1, xl=0, xu=1, vtype=bool)
        self.instance = instance

    def _evaluate(self, x: np.ndarray, out: dict, *_: object, **__: object) -> None:
        fixed, service = self.instance.fixed_costs, self.instance.service_costs
        costs = [fixed[row].sum() + service[row].min(axis=0, initial=1e15).sum() for row in x]
        out["F"] = np.array(costs)


def genetic(instance: bbbc.Instance, seed: int) -> float:
    """The paper's population and budget; duplicates are removed, as pymoo does by default."""
    operators = dict(crossover=TwoPointCrossover(), mutation=BitflipMutation())
    algorithm = GA(pop_size=40, sampling=BinaryRandomSampling(), **operators)
    return minimize(Facilities(instance), algorithm, ("n_eval", 80_000), seed=seed).F[0]


def cyclic(instance: bbbc.Instance, seed: int) -> float:
    return bbbc.solve(instance, method="cyclic", seed=seed).cost


cyclic(bbbc.load("cap71"), 0)  # compiles, or loads the compiled code
rows = []
for instance in [*map(bbbc.load, LARGE_NAMES), *extra_instances()]:
    if instance.shape[0] > 100:  # HiGHS is not timed on the MP set
        continue
    proof_time, proof = timed(bbbc.solve, instance, method="exact")
    target, times = proof.cost * (1 + 1e-10), []
    for seed in range(31):
        seconds, result = timed(bbbc.solve, instance, method="cyclic", target=target, seed=seed)
        times.append(seconds if result.cost <= target else np.inf)
    row = {"instance": instance.name, "HiGHS s": proof_time, "cyclic ms": 1000 * median(times)}
    rows.append(row | {"ratio": proof_time / median(times)})
caption = "Median time to the optimum over 31 seeds. HiGHS also proves it; cyclic cannot."
show(rows, caption, ratio=".0f")

rows = []
for instance in map(bbbc.load, ("cap131", "capa", "capc")):
    for name, search in (("pymoo GA", genetic), ("cyclic", cyclic)):
        times, costs = zip(*(timed(search, instance, seed) for seed in range(5)), strict=True)
        gaps = gap(costs, optimum(instance))
        outcome = {"hits of 5": int((gaps == 0).sum()), "mean gap %": gaps.mean()}
        rows.append(
            {"instance": instance.name, "method": name, **outcome, "median s": median(times)}
        )
show(rows, "Cost and time on 80,000 evaluations.", **{"mean gap %": ".3f"})
