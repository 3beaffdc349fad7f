"""How inner loops are compiled: on first use, without the GIL, and cached wherever a folder is writable."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def compiled(function: Function, **more: bool) -> Function:
    options: dict[str, Any] = _OPTIONS | more
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(Function, numba.njit(**options)(function))


def compiled_lean(function: Function) -> Function:
    """For a loop that creates no array. With no references to count, it compiles and runs faster."""
    return compiled(function, _nrt=False)


def compiled_part(function: Function) -> Function:
    """As `compiled_lean`, for a function that only compiled code calls."""
    return compiled(function, _nrt=False, no_cpython_wrapper=True)
