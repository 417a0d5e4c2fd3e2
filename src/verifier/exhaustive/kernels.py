"""Compilation with Numba.

Its cache notices only changes to a kernel's own file, so a kernel calls no code from another.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and run without the interpreter lock."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:  # There is no folder that the cache may be written to.
        return cast(Function, numba.njit(nogil=True)(function))


def inlined(function: Function) -> Function:
    """A helper of kernels in the same file."""
    return cast(Function, numba.njit(inline="always")(function))


def interpreted(compiled: Function) -> Function:
    """The kernel as plain Python, which also works on arrays of big integers."""
    return cast(Function, getattr(compiled, "py_func", compiled))
