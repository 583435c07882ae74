"""`bbbc solve`: one instance, reported for people or for programs."""

import json
import sys
import textwrap
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from .. import checks, files, library
from ..formats import detect
from ..instance import Instance
from ..methods.options import METHODS
from ..result import Found, Result

LAYOUT = ("encoding", "decimal", "format", "fixed_cost", "sheet")  # the arguments of `read`
PLOT_FORMATS = ("png", "pdf", "svg")
# Shown only on a terminal, and not for a run that is over at once.
BAR = dict(bar_format="{l_bar}{bar}| {elapsed}{postfix}", disable=None, delay=0.5, leave=False)
TITLES = {
    "paper": "the paper's BB-BC",
    "cyclic": "cyclic BB-BC (this project's method)",
    "exact": "HiGHS",
    "random": "uniform random search",
    "restarts": "restarted local search",
}
Facts = dict[str, Any]  # what --json prints, and the text is made from


def solve_and_report(
    instance: str,
    method: str | None = None,
    runs: int | None = None,
    jobs: int = -1,
    as_json: bool = False,
    solution: Path | None = None,
    plot: Path | None = None,
    **options: Any,
) -> None:
    named = method is not None
    method = checks.one_of("method", method, METHODS) if named else "paper"
    if method == "exact" and (runs is not None or plot):
        raise ValueError("--runs and --plot are for the searches, not for --method exact")
    _check_paths(Path(instance), solution, plot)
    layout = {key: options.pop(key) for key in LAYOUT if key in options}
    is_name = instance.isalnum() and not Path(instance).is_file()
    problem = library.load(instance) if is_name else detect.read(instance, **layout)
    if method != "paper" and options.keys() & {"crunch", "l", "reading"}:
        warnings.warn("--crunch, -l and --reading apply only to --method paper", stacklevel=1)

    results, interrupted = _run(problem, runs, jobs, method=method, **options)
    seed = min(results, key=lambda seed: results[seed].cost)
    result = results[seed]
    facts = _facts(problem, result, method, seed)
    facts |= {"time_limit": options.get("time_limit"), "interrupted": interrupted}
    if runs and not interrupted:
        facts |= _summary(results, facts["optimum"])
    print(json.dumps(facts) if as_json else _text(facts), flush=True)
    if solution:
        files.write(solution, f"{' '.join(map(str, result.assignment))} {result.cost:.5f}\n")
    if plot:
        _plot(plot, result, facts)
    if interrupted:
        raise KeyboardInterrupt
    if not named:
        print("note: the paper's method was used; try --method cyclic", file=sys.stderr)


def _check_paths(instance: Path, solution: Path | None, plot: Path | None) -> None:
    if plot:
        checks.one_of("the extension of --plot", plot.suffix[1:], PLOT_FORMATS)
    paths = [path.resolve() for path in (instance, solution, plot) if path]
    if len(set(paths)) < len(paths):
        raise ValueError("the instance, --solution and --plot must be different files")


def _run(
    instance: Instance, runs: int | None, jobs: int, seed: int = 0, **options: Any
) -> tuple[dict[int, Result], bool]:
    """The result of each seed, and False; after Ctrl-C, only the best so far, and True."""
    from ..solver import solve  # only now, so that a bad file is reported without waiting for Numba

    seeds = [seed]
    if runs is not None:
        from ..sweeps import plan

        seeds = [row["seed"] for row in plan(instance, runs, seed, **options)]
    latest: dict[int, Found] = {}
    shares = dict.fromkeys(seeds, 0.0)

    def show(seed: int, found: Found, share: float) -> None:
        bar.set_postfix_str(f"this run's best {found.cost:,.3f}", refresh=False)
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
    seed, found = min(latest.copy().items(), key=lambda each: each[1].cost)  # threads still run
    return {seed: Result.of(instance, found)}, True


def _summary(results: dict[int, Result], optimum: float | None) -> Facts:
    from ..study.stats import gap

    costs = np.array([result.cost for result in results.values()])
    return {
        "mean": costs.mean(),
        "std": costs.std(ddof=1) if len(costs) > 1 else None,
        "best": costs.min(),
        "worst": costs.max(),
        "hits": int((gap(costs, optimum) == 0).sum()) if optimum else None,
        "runs": [
            {"run": run, "seed": seed, "cost": result.cost, "evaluations": result.evaluations}
            for run, (seed, result) in enumerate(results.items())
        ],
    }


def _facts(instance: Instance, result: Result, method: str, seed: int) -> Facts:
    optimum = result.cost if result.proved else library.known_optimum(instance)
    gap = optimum  # None if it is unknown, and 0 if all is free
    if optimum:
        gap = abs(round(100 * (result.cost / optimum - 1), 8))
    served_by = [instance.facilities[j] for j in result.assignment]
    return {
        "instance": instance.name,
        "facilities": instance.shape[0],
        "customers": instance.shape[1],
        "method": method,
        "seed": seed,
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


def _text(facts: Facts) -> str:
    lines = ["{instance}: {facilities} facilities, {customers} customers".format(**facts), ""]
    if "runs" in facts:
        lines += _statistics(facts)
    total, fixed, service = (_amount(facts[key]) for key in ("cost", "fixed_cost", "service_cost"))
    lines.append(f"Method  {TITLES[facts['method']]}: {_ending(facts)}")
    lines.append(f"Cost    {total} = {fixed} fixed + {service} service")
    gap = facts["gap_percent"]
    if gap == 0:
        lines.append("Gap     0%: this is the optimum")
    elif gap is not None:
        lines.append(f"Gap     {gap:.4f}% above the optimum, {_amount(facts['optimum'])}")
    lines += [f"Open    {len(facts['open'])} of {facts['facilities']}", ""]
    lines += ["Facility: its customers", *_customers(facts)]
    # Control characters in a name must not drive the terminal.
    return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)


def _amount(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.4g}" if 0 < value < 1 else f"{value:,.3f}"


def _statistics(facts: Facts) -> list[str]:
    keys = ("mean", "std", "best", "worst")
    hits = "" if facts["hits"] is None else f" {facts['hits']} reached the optimum."
    return [
        "".join(key.title().rjust(18) for key in keys),
        "".join(_amount(facts[key]).rjust(18) for key in keys),
        "",
        f"Runs: {len(facts['runs'])}.{hits} The best one:",
        "",
    ]


def _ending(facts: Facts) -> str:
    if facts["method"] != "exact":
        words = f"seed {facts['seed']}, {facts['evaluations']:,} evaluations"
    elif facts["proved"]:
        words = "proved optimal"
    else:
        when = " within the time limit" if facts["time_limit"] and not facts["interrupted"] else ""
        words = f"not proved optimal{when}; lower bound {_amount(facts['lower_bound'])}"
    return f"{words}; interrupted" if facts["interrupted"] else words


def _customers(facts: Facts) -> Iterator[str]:
    served: dict[str, list[str]] = {name: [] for name in facts["open_names"]}
    for customer, facility in facts["assignment_names"].items():
        served[facility].append(f'"{customer}"' if "," in customer else customer)
    wrap = partial(textwrap.wrap, width=100, break_long_words=False, break_on_hyphens=False)
    for facility, customers in served.items():
        # A line breaks between names, never inside one.
        names = ", ".join(name.replace(" ", "\xa0") for name in customers) or "(none)"
        for line in wrap(names, initial_indent=f"  {facility}: ", subsequent_indent=" " * 6):
            yield line.replace("\xa0", " ")


def _plot(path: Path, result: Result, facts: Facts) -> None:
    from ..study import plots

    figure, ax = plots.panels()
    plots.convergence(result, facts["optimum"], ax, color="black")
    title = textwrap.fill(f"{facts['instance']}: {TITLES[facts['method']]}", 55)
    ax.set_title(title, parse_math=False)
    files.write(path, plots.export(figure, path.suffix[1:].lower()))
