"""Keeps the results of one set of parameters from being saved under another.

A reader may change a parameter and then run any cells, in any order. If the set-up cell is not
among them, `check` refuses. If it is, all that the notebook has made since its first set-up is put
aside, functions included, so that a skipped cell shows as a missing name.
"""

import dis
import linecache
import re
import sys
from collections.abc import MutableMapping, MutableSequence, MutableSet
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import Any

from .settings import Settings

# Every parameter of the study's notebooks. `bbbc reproduce` sets them all.
USUAL = "crunch l large study suite instances runs max_evaluations population reading seed out"
INJECTED = re.compile(r"# Parameters\n(?!.*^\w+:)", re.MULTILINE | re.DOTALL)
CONTAINERS = (MutableMapping, MutableSequence, MutableSet)
SHARED = (int, str, bytes, tuple, type(None))


class Parameters:
    """A notebook's parameters among its `variables`, as they stood when its set-up cell ran.

    They are the `names`, and whatever else its latest parameter cell assigns. Those that are not
    the study's are the reader's `own`.
    """

    def __init__(self, variables: dict[str, Any], settings: Settings, names: str = "") -> None:
        self.variables = variables
        self.settings = settings
        script = "".join(linecache.getlines(variables.get("__file__", "")))
        self.cells = variables.get("_ih") or re.split("(?m)^(?=# %%)", script)  # IPython's history
        before = variables.get("_parameters", self)
        # A parameter that has been deleted from its cell is put aside with the rest.
        self.set_up = set(variables) if before is self else before.set_up - before.own.keys()
        # Only copies of notebooks from before version 0.3 do not name their parameters.
        self.named = set(names.split()) or self.set_up & set(USUAL.split())
        self.usual = self.named.intersection(USUAL.split())
        self.values = self._now()
        self.own = {name: _plain(variables[name]) for name in self.values if name not in self.usual}
        self.to_be_filled = {
            name
            for name in self.own.keys() - self.named
            if isinstance(variables[name], CONTAINERS) and not variables[name]
        }
        if (before.values, before.settings) != (self.values, settings):
            made = variables.keys() - self.set_up - self.values.keys() - _imported(variables)
            variables["earlier"] = {name: variables.pop(name) for name in made}
        variables["_parameters"] = self

    def check(self) -> None:
        now = self._now()
        for name in sorted((now | self.values).keys() - self.to_be_filled):
            if now.get(name) != self.values.get(name):
                raise ValueError(
                    f"{name} has changed since the set-up cell ran with "
                    f"{self.values.get(name, 'none')}, so nothing is saved. Run every cell again, "
                    "from the parameters on."
                )

    def _now(self) -> dict[str, str]:
        names = sorted(self._assigned() & self.variables.keys())
        return {name: repr(self.variables[name]) for name in names}

    def _assigned(self) -> set[str]:
        """The parameter cell is the latest to set the most of the study's own parameters."""
        marks = self.usual or self.named
        cells = [
            _assigned_in(cell)
            for before, cell in pairwise(["", *self.cells])
            # Papermill's cell has no annotations, and only overrides the one before it.
            if not (INJECTED.match(cell) and _assigned_in(before) >= marks)
        ]
        found = max(reversed(cells), key=lambda names: len(names & marks), default=set())
        if len(found & marks) <= len(marks) / 2:
            return self.named
        # The set-up cell may still name a parameter that only an earlier version of the cell had.
        return self.named.difference(*(it for it in cells if it >= found & marks)) | found


@cache
def _assigned_in(cell: str) -> set[str]:
    if "Article(" not in cell:  # the set-up cannot be the parameter cell
        with suppress(SyntaxError):
            return {
                step.argval
                for before, step in pairwise(dis.get_instructions(compile(cell, "", "exec")))
                if step.opname == "STORE_NAME"
                and not (before.opname.startswith("IMPORT") or step.argval.startswith("__"))
            }
    return set()


def _plain(value: Any) -> Any:
    """As a record can hold it."""
    return value if isinstance(value, int | float | str) else getattr(value, "__name__", str(value))


def _imported(variables: dict[str, Any]) -> set[str]:
    """The names of objects that a module holds, and that the notebook therefore did not make."""
    modules = (each for key, each in sys.modules.copy().items() if not key.endswith("main__"))
    held = {
        (name, id(value))
        for module in modules
        for name, value in dict(getattr(module, "__dict__", {})).items()
        if not name.startswith("_")
    }
    objects = {number for _, number in held} | set(map(id, sys.modules.values()))
    imports = re.findall(r"\bimport (\([^)]*|[^#\n]*)", "\n".join(variables.get("_ih", ())))
    renamed = re.findall(r"\bas (\w+)", " ".join(imports))  # in any cell that has run
    return {
        name
        for name, value in variables.items()
        # Python shares small values among all who make them, so these must match by name too.
        if (name, id(value)) in held
        or (id(value) in objects and (name in renamed or not isinstance(value, SHARED)))
    }
