"""How inner loops are compiled: on first use, without the GIL, and cached wherever a folder is writable.

This is the one module that touches what Numba does not document. Where a release of Numba lacks
such a part, the loops compile without it: more slowly, to the same numbers.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from unmixcore.numerics.source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}


def compiled(function: Function, **more: bool) -> Function:
    options: dict[str, Any] = _OPTIONS | _understood({"no_cfunc_wrapper": True} | more)
    try:
        kernel = numba.njit(cache=True, **options)(function)
        _tie_cache_to_imports(kernel, function)
    except (RuntimeError, OSError, AttributeError):  # no writable folder, no source, or another Numba
        kernel = numba.njit(**options)(function)
    return cast(Function, kernel)


def compiled_lean(function: Function) -> Function:
    """For a loop that creates no array. With no references to count, it compiles and runs faster."""
    return compiled(function, _nrt=False)


def compiled_part(function: Function) -> Function:
    """As `compiled_lean`, for a function that only compiled code calls."""
    return compiled(function, _nrt=False, no_cpython_wrapper=True)


def _understood(options: dict[str, bool]) -> dict[str, bool]:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _tie_cache_to_imports(kernel: Any, function: Callable[..., Any]) -> None:
    """Numba watches only the kernel's own file, but builds in the functions and constants of others."""
    index = kernel._cache._cache_file
    digest = source_digest(function.__module__, Path(inspect.getfile(function)).absolute())
    index._source_stamp = (index._source_stamp, digest)
