"""Keeps the results of one set of parameters from being saved under another.

A reader may change a parameter and then run any cells, in any order. If the set-up cell is not
among them, `check` refuses. If it is, all that the notebook has made since its first set-up is put
aside, functions included, so that a skipped cell shows as a missing name.
"""

import sys
from types import ModuleType
from typing import Any

from .settings import Settings

# For copies of the notebooks that do not name their parameters.
USUAL = "crunch l large study suite instances runs max_evaluations population reading seed out"


class Parameters:
    """The `names` among a notebook's `variables`, as they stood when its set-up cell ran."""

    def __init__(self, variables: dict[str, Any], settings: Settings, names: str = "") -> None:
        self.variables = variables
        self.settings = settings
        before = variables.get("_parameters", self)
        self.set_up = set(variables) if before is self else before.set_up
        watched = names.split() or self.set_up.intersection(USUAL.split())
        self.values = {name: repr(variables.get(name)) for name in watched}
        if (before.values, before.settings) != (self.values, settings):
            made = variables.keys() - self.set_up - set(watched)
            made = {name for name in made if not _is_imported(name, variables[name])}
            variables["earlier"] = {name: variables.pop(name) for name in made}
        variables["_parameters"] = self

    def check(self) -> None:
        for name, value in self.values.items():
            if repr(self.variables.get(name)) != value:
                raise ValueError(
                    f"{name} has changed since the set-up cell ran with {value}, so nothing is "
                    "saved. Run every cell again, from the parameters on."
                )


def _is_imported(name: str, value: Any) -> bool:
    """Then the notebook did not make it, and the set-up cell may have just imported it."""
    home = sys.modules.get(getattr(value, "__module__", "__main__"))
    if home and home.__name__ != "__main__":
        return getattr(home, name, None) is value
    return isinstance(value, ModuleType)
