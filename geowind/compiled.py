"""How inner loops are compiled."""

from collections.abc import Callable
from typing import Any

import numba

# All of fast-math but "no NaN" and "no infinity": NaN marks unknown values, so tests for it must survive.
_FAST_MATH = {"nsz", "arcp", "contract", "reassoc"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function on first use. It runs without the GIL, so threads spread it over the cores.

    Numba keeps the machine code beside the source, or in the user's cache where the install is read-only.
    """
    options: dict[str, Any] = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither place can be written
        return numba.njit(**options)(function)
