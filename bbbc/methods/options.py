"""The settings of one run, checked once for every method."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from .. import checks
from ..reading import Reading

METHODS = ("paper", "cyclic", "exact", "random", "restarts")
RULES = ("centre", "best")
BUDGET, ENDLESS = 80_000, 2**63 - 1  # evaluations, without a time limit and with one
Crunch = str | Callable[[Any], Any]  # "centre", "best", or a function of a `Population`
Method = str | Callable[..., Any]  # one of METHODS, or a function of (price, n, rng, budget)


def name_of(code: Any) -> str:
    """What a sweep's rows and an error call a rule or a method."""
    if isinstance(code, str):
        return code
    function = getattr(code, "func", code)  # inside a `functools.partial`
    return getattr(code, "__name__", getattr(function, "__name__", type(code).__name__))


def warn_unused(method: Method, rules: Iterable[Crunch]) -> None:
    warnings.warn(
        f"method {name_of(method)} never calls a crunch rule ({', '.join(map(name_of, rules))}), "
        "and ignores l and reading: any difference that they seem to make is luck",
        stacklevel=3,
    )


@dataclass(frozen=True)
class Options:
    """See `bbbc.solve` for the meaning of each field."""

    crunch: Crunch
    l: float
    reading: Reading
    population: int
    max_evaluations: int
    target: float  # minus infinity when there is none
    seed: int

    @staticmethod
    def checked(
        crunch: Crunch = "best",
        l: float = 1,
        reading: str | Reading = "reconstructed",
        population: int = 40,
        max_evaluations: int | None = None,
        target: float | None = None,
        seed: int = 0,
        time_limit: float | None = None,
    ) -> "Options":
        if time_limit is not None:
            checks.positive("time_limit", time_limit)
        if max_evaluations is None:
            max_evaluations = ENDLESS if time_limit else BUDGET
        options = Options(
            crunch if callable(crunch) else checks.crunch_rule(crunch),
            checks.positive("l", l),
            Reading.parse(reading),
            checks.whole("population", population, 1, 1_000_000),
            checks.whole("max_evaluations", max_evaluations, 1),
            float("-inf") if target is None else checks.finite("target", target),
            checks.whole("seed", seed, 0, 2**64 - 1),
        )
        # Far beyond this a float has no fractional part, and Eq. 4 would see only even numbers.
        extent = (*options.reading.box(options.l), options.reading.radius(options.l, 1))
        if max(map(abs, extent)) > 1e7:
            raise ValueError("l, the step and the bounds must keep the search within ±1e7")
        return options
