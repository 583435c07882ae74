"""How every inner loop is compiled."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Any:
    """Compile without the GIL and without fast-math, and keep the code for the next command."""
    try:
        return numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return numba.njit(function, nogil=True, error_model="numpy")
