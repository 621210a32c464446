"""The decorator for Numba kernels.

Numba's cache notices a change only in the file that defines a kernel. So a kernel calls only kernels
of its own file, or names the others in `background`; otherwise an upgrade could leave old code in use.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use and cache on disk. Division by zero gives Inf or NaN, as in NumPy."""
    return cast(F, numba.njit(cache=True, error_model="numpy")(function))


def background(*calls: ModuleType) -> Callable[[F], F]:
    """A kernel that lets other threads run, and that may call the kernels of those modules."""
    digest = hashlib.sha256(
        b"".join(Path(module.__file__ or "").read_bytes() for module in calls)
    ).hexdigest()

    def decorate(function: F) -> F:
        function.__qualname__ += f"_{digest[:12]}"  # The cache's file is named after it.
        return cast(F, numba.njit(cache=True, error_model="numpy", nogil=True)(function))

    return decorate


def inlined(function: F) -> F:
    """A small helper that is compiled into the kernels that call it."""
    return cast(F, numba.njit(error_model="numpy", forceinline=True)(function))


def vectorised(function: F) -> F:
    """An inlined helper whose sums may be reordered and vectorised. It must never meet NaN or Inf."""
    return cast(F, numba.njit(error_model="numpy", forceinline=True, fastmath=True)(function))
