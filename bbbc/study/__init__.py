"""What the notebooks share: settings, stored runs, statistics, tables and figures."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def retired_names(*names: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, for the names that have moved from it to retired.py."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"this module of bbbc.study has no attribute {name!r}")
        return getattr(import_module(".retired", __name__), name)

    return find
