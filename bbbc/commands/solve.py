"""`bbbc solve`: one instance, reported for people or for programs."""

import json
import textwrap
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import partial
from math import isclose
from pathlib import Path
from statistics import mean, stdev
from typing import Any

from joblib import Parallel, delayed
from tqdm import tqdm

from .. import checks, files, library
from ..formats import detect
from ..instance import Instance
from ..result import Found, Result

LAYOUT = ("encoding", "decimal", "format", "fixed_cost", "sheet")  # the arguments of `read`
# Shown only on a terminal, and not for a run that is over at once.
BAR = dict(bar_format="{l_bar}{bar}| {elapsed}{postfix}", disable=None, delay=0.5, leave=False)
TITLES = {
    "paper": "the paper's BB-BC",
    "cyclic": "cyclic BB-BC (this project's method, not the paper's)",
    "exact": "HiGHS",
    "random": "uniform random search",
    "restarts": "restarted local search",
}
AMOUNTS = ("cost", "fixed_cost", "service_cost", "optimum", "lower_bound")
SUMMARY = ("mean", "std", "best", "worst")
STATISTICS = """\
              Mean               Std              Best             Worst
{mean:>18}{std:>18}{best:>18}{worst:>18}
"""
Facts = dict[str, Any]  # what --json prints, and the text is made from


def run(
    instance: str,
    runs: int | None = None,
    jobs: int = -1,
    as_json: bool = False,
    solution: Path | None = None,
    plot: Path | None = None,
    **options: Any,
) -> None:
    needs_paper = options.keys() & {"crunch", "l", "reading"}
    method = options.pop("method", "paper" if needs_paper else "cyclic")
    method = checks.one_of("method", method, TITLES)
    if needs_paper and method != "paper":
        raise ValueError(f"--crunch, -l and --reading are for --method paper, not {method}")
    if method == "exact" and (runs is not None or plot):
        raise ValueError("--runs and --plot are for the searches, not for --method exact")
    if plot:
        checks.one_of("the extension of --plot", plot.suffix[1:], ("png", "pdf", "svg"))
    _check_outputs(Path(instance), solution, plot)
    layout = {key: options.pop(key) for key in LAYOUT if key in options}
    is_name = instance.isalnum() and not Path(instance).is_file()
    problem = library.load(instance) if is_name else detect.read(instance, **layout)

    results, interrupted = _run(problem, runs, jobs, method=method, **options)
    seed = min(results, key=lambda seed: results[seed].cost)
    result = results[seed]
    facts = {
        "method": method,
        "method_title": TITLES[method],
        "seed": seed,
        "time_limit": options.get("time_limit"),
        "interrupted": interrupted,
        **_facts(problem, result),
    }
    if runs and not interrupted:
        facts |= _summary(results, facts["optimum"])
    print(json.dumps(facts) if as_json else _text(facts), flush=True)
    if solution:
        files.write(solution, f"{' '.join(map(str, result.assignment))} {result.cost:.5f}\n")
    if plot:
        _plot(plot, result, facts)
    if interrupted:
        raise KeyboardInterrupt


def _check_outputs(instance: Path, *outputs: Path | None) -> None:
    taken = [instance.resolve()]
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise ValueError("the instance, --solution and --plot must be different files")
        taken.append(path.resolve())
        files.check_file(path)


def _run(
    instance: Instance, runs: int | None, jobs: int, seed: int = 0, **options: Any
) -> tuple[dict[int, Result], bool]:
    """The result of each seed, and False; after Ctrl-C, each one's best so far, and True."""
    from ..solver import solve  # only now, so that a bad file is reported without waiting for Numba

    seeds = [seed]
    if runs is not None:
        from ..sweeps import plan

        seeds = [row["seed"] for row in plan(instance, runs, seed, **options)]
    latest: dict[int, Found] = {}
    shares = dict.fromkeys(seeds, 0.0)

    def show(seed: int, found: Found, share: float) -> None:
        bar.set_postfix_str(f"this run's best {_amount(found.cost)}", refresh=False)
        bar.update(share - shares[seed])
        latest[seed] = found
        shares[seed] = share

    parallel = Parallel(checks.jobs(jobs) if runs else 1, prefer="threads")
    tasks = (delayed(solve)(instance, seed=s, callback=partial(show, s), **options) for s in seeds)
    with tqdm(total=len(seeds), miniters=0, **BAR) as bar:
        try:
            return dict(zip(seeds, parallel(tasks), strict=True)), False
        except KeyboardInterrupt:
            if not latest:
                raise
    # A copy, as the threads still run.
    return {seed: Result.of(instance, found) for seed, found in latest.copy().items()}, True


def _summary(results: dict[int, Result], optimum: float | None) -> Facts:
    costs = [result.cost for result in results.values()]
    return {
        "mean": mean(costs),
        "std": stdev(costs) if len(costs) > 1 else None,
        "best": min(costs),
        "worst": max(costs),
        "hits": sum(isclose(cost, optimum) for cost in costs) if optimum else None,
        "runs": [
            {"run": run, "seed": seed, "cost": result.cost, "evaluations": result.evaluations}
            for run, (seed, result) in enumerate(results.items())
        ],
    }


def _facts(instance: Instance, result: Result) -> Facts:
    optimum = result.cost if result.proved else library.known_optimum(instance)
    gap = optimum  # None if it is unknown, and 0 if all is free
    if optimum:
        gap = abs(round(100 * (result.cost / optimum - 1), 8))
    served_by = [instance.facilities[j] for j in result.assignment]
    return {
        "instance": instance.name,
        "facilities": instance.shape[0],
        "customers": instance.shape[1],
        "cost": result.cost,
        "fixed_cost": result.fixed_cost,
        "service_cost": result.service_cost,
        "optimum": optimum,
        "gap_percent": gap,
        "proved": result.proved,
        "lower_bound": result.lower_bound,
        "evaluations": result.evaluations,
        "open": result.open.tolist(),
        "assignment": result.assignment.tolist(),
        "open_names": [instance.facilities[j] for j in result.open],
        "assignment_names": dict(zip(instance.customers, served_by, strict=True)),
    }


def _template(facts: Facts) -> Iterator[str]:
    """The lines above the assignment, with a field for each fact that they show."""
    yield "{instance}: {facilities} facilities, {customers} customers\n"
    if "runs" in facts:
        yield STATISTICS
        hits = "" if facts["hits"] is None else " {hits} reached the optimum."
        yield f"Runs: {len(facts['runs'])}.{hits} The best one:\n"
    if facts["method"] != "exact":
        ending = "seed {seed}, {evaluations:,} evaluations"
    elif facts["proved"]:
        ending = "proved optimal"
    else:
        ending = "not proved optimal; lower bound {lower_bound}"
    if facts["interrupted"]:
        ending += "; interrupted"
    yield "Method  {method_title}: " + ending
    yield "Cost    {cost} = {fixed_cost} fixed + {service_cost} service"
    if facts["gap_percent"]:
        yield "Gap     {gap_percent:.4f}% above the optimum, {optimum}"
    elif facts["gap_percent"] == 0:
        yield "Gap     0%: this is the optimum"
    yield f"Open    {len(facts['open'])} of {{facilities}}\n\nFacility: its customers"


def _text(facts: Facts) -> str:
    amounts = {key: _amount(facts.get(key)) for key in AMOUNTS + SUMMARY}
    lines = "\n".join(_template(facts)).format_map(facts | amounts).split("\n")
    served: dict[str, list[str]] = {name: [] for name in facts["open_names"]}
    for customer, facility in facts["assignment_names"].items():
        served[facility].append(f'"{customer}"' if "," in customer else customer)
    lines += [f"  {name}: {', '.join(names) or '(none)'}" for name, names in served.items()]
    # Control characters in a name must not drive the terminal.
    return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)


def _amount(value: float | None) -> str:
    """A half rounds up, as in Table 1. Python would round cap131's 793439.5625 to an even digit."""
    if value is None:
        return "-"
    with localcontext(rounding=ROUND_HALF_UP):
        return f"{value:.4g}" if 0 < value < 1 else f"{Decimal(value):,.3f}"


def _plot(path: Path, result: Result, facts: Facts) -> None:
    from ..study import plots

    figure, ax = plots.panels()
    plots.convergence(result, facts["optimum"], ax, color="black")
    ax.set_title(textwrap.fill("{instance}: {method_title}".format(**facts), 55), parse_math=False)
    files.write(path, plots.export(figure, path.suffix[1:]))
