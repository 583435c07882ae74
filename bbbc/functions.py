"""A reader's crunch rule or method as it stands now, with all the globals and helpers that it uses.

A worker that imported it by name might find older code, or none. So it travels by value, and each
run gets a copy of its own.
"""

import functools
import io
import os
import pickle
import random
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack
from types import ModuleType
from typing import Any

import cloudpickle
import numpy as np

from .methods.options import name_of

INSTALLED = re.compile(r"[/\\](site|dist)-packages[/\\]")
# A copy gets new generators. Copied ones would give all runs the same numbers, and pass for seeded.
GENERATORS = {
    np.random.Generator: np.random.default_rng,
    np.random.RandomState: np.random.RandomState,
    random.Random: random.Random,
}


class Frozen:
    def __init__(self, function: Callable) -> None:
        self.__name__ = name_of(function)
        own = _own_modules()
        file = io.BytesIO()
        try:
            with ExitStack() as undo:
                for name in own.keys() - cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(own[name])
                    undo.callback(cloudpickle.unregister_pickle_by_value, own[name])
                _Packer(file).dump(function)
        except Exception as error:  # what it holds may raise anything
            raise ValueError(
                f"each run needs a copy of {self.__name__}, which cannot be made: {error}. Open a "
                "file or make a lock inside the function"
            ) from None
        self.pickled = file.getvalue()

    def copy(self) -> Callable:
        return _Copier(io.BytesIO(self.pickled)).load()


def surroundings() -> str:
    """What a running worker would not notice a change of, should a function look it up."""
    edited = [os.stat(str(module.__file__)).st_mtime_ns for module in _own_modules().values()]
    return repr([sys.path, edited, os.getcwd(), dict(os.environ)])


def _own_modules() -> dict[str, ModuleType]:
    """The loaded modules that are not Python's, not bbbc's and not installed."""
    own = {}
    known = sys.stdlib_module_names | {"bbbc"}
    for name, module in sys.modules.copy().items():
        if type(module) is ModuleType and module.__name__ == name:  # no stand-in, and no alias
            file = vars(module).get("__file__") or ""
            is_library = name.partition(".")[0] in known or INSTALLED.search(file)
            if not is_library and os.path.isfile(file):
                own[name] = module
    return own


class _Packer(cloudpickle.Pickler):
    def reducer_override(self, part: Any) -> Any:
        if type(part) in GENERATORS:
            return GENERATORS[type(part)], ()
        if type(part).__name__ == "_lru_cache_wrapper":  # which would go by name
            return functools.cache, (part.__wrapped__,)
        if (
            type(part) is ModuleType
            and part.__name__ in cloudpickle.list_registry_pickle_by_value()
        ):
            return _Module, (), {k: v for k, v in vars(part).items() if k != "__builtins__"}
        return super().reducer_override(part)


class _Module:
    """A copy of a module, whose attributes are still the globals of its functions."""

    def __setstate__(self, members: dict[str, Any]) -> None:
        for member in members.values():
            if getattr(member, "__globals__", {}).get("__name__") == members["__name__"]:
                self.__dict__ = member.__globals__
        vars(self).update(members)


class _Copier(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if name.startswith("_make_skeleton"):  # given a class's id, it would overwrite the original
            return lambda *arguments: found(*arguments[:-2], None, None)
        return found
