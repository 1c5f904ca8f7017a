"""Compile numerical kernels with numba, which the paper that uses this must depend on."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As `numba.njit`: cached, free of the GIL, and with NumPy's rules for division by zero.

    numba's cache misses an edit to a callee in another file, so keep kernels that call each other in
    one module.
    """
    options = {"nogil": True, "error_model": "numpy", **options}

    def compiled(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # neither the install nor the home folder can be written to
            return numba.njit(**options)(function)

    return compiled
