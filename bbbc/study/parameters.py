"""A notebook obeys its parameters, or stops.

A reader may change a parameter and then run any cells, in any order. If the set-up cell is not
among them, `check` refuses. If it is, all that the later cells have made is forgotten, so that a
skipped cell shows as a missing name.
"""

import ast
import dis
import linecache
import re
from collections.abc import MutableMapping, MutableSequence, MutableSet
from itertools import pairwise
from symtable import symtable
from typing import Any

# For each type of value that papermill can pass, the declared types that it can stand for.
FITS = {
    bool: {"bool"},
    int: {"int", "float", "number"},
    float: {"float", "number"},
    str: {"str", "names"},
    list: {"list", "tuple", "names"},
    type(None): {"None"},
}
CHECKED = set().union(*FITS.values()) - {"None"}


class Parameters:
    """The `values` that a notebook's parameter cell assigns, among its `variables`."""

    def __init__(self, variables: dict[str, Any], settings: object) -> None:
        self.variables = variables
        self.settings = settings
        cell, *later = self._cells()
        injected = later[0] if later and later[0].startswith("# Parameters\n") else ""
        if unknown := _assigned(injected) - _assigned(cell):
            raise ValueError(
                f"this notebook has no parameter {min(unknown)}; its parameter cell declares "
                f"{', '.join(sorted(_assigned(cell)))}"
            )
        _check_types(cell, variables, _assigned(injected))
        self.scratch = {name for name in _assigned(cell) if _is_empty(variables[name])}
        self.values = {name: variables[name] for name in sorted(_assigned(cell) - self.scratch)}
        self.texts = self._texts()

        before = variables.setdefault("_parameters", self)
        self.at_first = set(variables) - _assigned(cell) if before is self else before.at_first
        if (before.texts, before.settings) != (self.texts, settings):
            set_up = symtable("\n".join([cell, *later[-1:]]), "", "exec").get_symbols()
            kept = self.at_first | {it.get_name() for it in set_up if it.is_local()}
            for name in variables.keys() - kept:
                del variables[name]
        variables["_parameters"] = self

    def check(self) -> None:
        if changed := self._texts().items() ^ self.texts.items():
            raise ValueError(
                f"{min(changed)[0]} has changed since the set-up cell ran, so nothing is saved. "
                "Run every cell again, from the parameters on."
            )

    def _texts(self) -> dict[str, str]:
        names = _assigned(self._cells()[0]) - self.scratch
        return {name: repr(self.variables.get(name)) for name in names}

    def _cells(self) -> list[str]:
        """The cells that have run, from the parameter cell on: the latest to declare `out`."""
        script = "".join(linecache.getlines(self.variables.get("__file__", "")))
        cells = self.variables.get("_ih") or re.split("(?m)^(?=# %%)", script)  # IPython's history
        for at in reversed(range(len(cells))):
            if re.search(r"(?m)^out: ", cells[at]):
                return cells[at:]
        raise ValueError('run the parameter cell first; it must hold the line `out: str = ""`')


def _assigned(cell: str) -> set[str]:
    """The names that a cell gives a value, other than by import."""
    steps = pairwise(dis.get_instructions(compile(cell, "", "exec")))
    return {
        step.argval
        for before, step in steps
        if step.opname == "STORE_NAME" and step.argval[0] != "_" and "IMPORT" not in before.opname
    }


def _is_empty(value: Any) -> bool:
    """An empty list or the like is there to be filled, and is no parameter."""
    return isinstance(value, MutableMapping | MutableSequence | MutableSet) and not value


def _check_types(cell: str, variables: dict[str, Any], injected: set[str]) -> None:
    for statement in ast.parse(cell).body:
        match statement:
            case ast.AnnAssign(ast.Name("instances" | "large" as name)):
                declared = "names"
            case ast.AnnAssign(ast.Name(name), annotation):
                declared = ast.unparse(annotation).partition("[")[0]
            case ast.Assign([ast.Name(name)], default) if name in injected:
                kind = type(eval(ast.unparse(default), variables)).__name__
                declared = re.sub("int|float", "number", kind)
            case _:
                continue
        value, wanted = variables[name], set(declared.split(" | "))
        if wanted & CHECKED and not wanted & FITS.get(type(value), wanted):
            raise ValueError(
                f"{name} must be {declared}, but is {value!r}. With papermill, write True or False "
                "after -p, pass text with -r, and a list with -y"
            )
