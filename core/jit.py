"""Compiles hot kernels with numba. Import a module that uses this only when a kernel is to run."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from ternkit import compiling

Function = TypeVar("Function", bound=Callable[..., Any])


class _Watcher(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        compiling.note()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Watcher())


def kernel(function: Function) -> Function:
    """Compile on the first call and keep the result on disk. The function keeps its signature."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inline(function: Function) -> Function:
    """A small function that is compiled into each kernel that calls it."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


wide = cast(Callable[[Any], int], np.int64)
"""A plain 64-bit integer. Given a literal, numba would compile each callee for that value too."""
