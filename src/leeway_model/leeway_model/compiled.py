"""The decorator for Numba kernels.

Numba's cache notices a change only in the file that defines a kernel. So a kernel calls only kernels
of its own file, or names the others in `calling`; otherwise an upgrade could leave old code in use.
"""

import contextlib
import fcntl
import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock

F = TypeVar("F", bound=Callable[..., Any])

# No kernel is passed to C as a pointer, so none needs the wrapper for that, which takes time to compile.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile on first use and cache on disk. Division by zero gives Inf or NaN, as in NumPy."""
    return _cached(function)


def calling(*calls: ModuleType, nogil: bool = False) -> Callable[[F], F]:
    """A kernel that may call the kernels, and use the records, of those modules."""
    digest = hashlib.sha256(
        b"".join(Path(module.__file__ or "").read_bytes() for module in calls)
    ).hexdigest()

    def decorate(function: F) -> F:
        function.__qualname__ += f"_{digest[:12]}"  # The cache's file is named after it.
        return _cached(function, nogil=nogil)

    return decorate


def background(*calls: ModuleType) -> Callable[[F], F]:
    """As `calling`, for a kernel that lets other threads run."""
    return calling(*calls, nogil=True)


def inlined(function: F) -> F:
    """A small helper that is compiled into the kernels that call it."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


def vectorised(function: F) -> F:
    """An inlined helper whose sums may be reordered and vectorised. It must never meet NaN or Inf."""
    return cast(F, numba.njit(forceinline=True, fastmath=True, **_OPTIONS)(function))


def _cached(function: F, nogil: bool = False) -> F:
    """A kernel that one process compiles, while others that need it wait and then load it from the cache."""
    dispatcher: Any = numba.njit(cache=True, nogil=nogil, **_OPTIONS)(function)
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    compile_now = dispatcher.compile

    def compile_in_turn(signature: object) -> object:
        # Every process locks a kernel before those that it calls, so none can wait for another in a circle.
        with global_compiler_lock:
            if dispatcher.is_compiling or signature in dispatcher.overloads:
                return compile_now(signature)
            with _turn_at(dispatcher._cache._cache_file):
                return compile_now(signature)

    dispatcher.compile = compile_in_turn
    return cast(F, dispatcher)


@contextlib.contextmanager
def _turn_at(cache_file: Any) -> Iterator[None]:
    """Sole use of a kernel's files in the cache, if these can be locked. The lock ends with the process."""
    index = Path(cache_file._index_path)
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            lock = stack.enter_context(index.with_suffix(".lock").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX)
            stack.callback(fcntl.flock, lock, fcntl.LOCK_UN)  # A forked child may hold the file open.
            # Numba writes the index before the code. A kill between the two must not revive outdated code.
            if not cache_file._load_index():
                for outdated in index.parent.glob(f"{index.stem}.*.nbc"):
                    outdated.unlink()
        yield
