"""The decorator for Numba kernels.

Numba's cache notices a change only in the file that defines a kernel. So a kernel calls only kernels
of its own file; otherwise an upgrade could leave old machine code in use.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use and cache on disk. Division by zero gives Inf or NaN, as in NumPy."""
    return cast(F, numba.njit(cache=True, error_model="numpy")(function))


def inlined(function: F) -> F:
    """A small helper that is compiled into the kernels that call it."""
    return cast(F, numba.njit(error_model="numpy", forceinline=True)(function))


def vectorised(function: F) -> F:
    """An inlined helper whose sums may be reordered and vectorised. It must never meet NaN or Inf."""
    return cast(F, numba.njit(error_model="numpy", forceinline=True, fastmath=True)(function))
