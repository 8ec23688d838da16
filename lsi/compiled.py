"""Loops compiled by Numba. Loading it takes half a second, so only large work imports this."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the machine code on disk where possible."""
    options = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # There is no folder that the cache could be written to.
        return cast(Function, numba.njit(**options)(function))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Numba would compile a kernel again for each mixture of writable and read-only arguments."""
    view = array.view()
    view.flags.writeable = False
    return view
