"""The decorator for Numba kernels.

Numba's cache notices a change only in the file that defines a kernel. So a kernel calls only kernels
of its own file, or names the others in `calling`; otherwise an upgrade could leave old code in use.

A call from Python costs about 0.1 us for each array that goes in, and 0.5 us for each that comes out.
"""

import contextlib
import fcntl
import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, register_jitable
from numpy.typing import ArrayLike, NDArray

F = TypeVar("F", bound=Callable[..., Any])
#: A NamedTuple as a plain tuple. Numba takes some 2 us longer to type a NamedTuple, in every call.
Fields = tuple[Any, ...]

# No kernel is passed to C as a pointer, so none needs the wrapper for that, which takes time to compile.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
#: By a module's name: the modules that its kernels may call, directly or through others.
_CALLED: dict[str, set[ModuleType]] = {}


def kernel(function: F) -> F:
    """Compile on first use and cache on disk. Division by zero gives Inf or NaN, as in NumPy."""
    return _cached(function)


def calling(*calls: ModuleType, nogil: bool = False) -> Callable[[F], F]:
    """A kernel that may call the kernels, and use the records, of those modules.

    It is compiled again when one of them changes, or one that they call in their turn.
    """
    called = set(calls).union(*(_CALLED.get(module.__name__, ()) for module in calls))
    files = [Path(module.__file__ or "") for module in sorted(called, key=lambda module: module.__name__)]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()

    def decorate(function: F) -> F:
        _CALLED.setdefault(function.__module__, set()).update(called)
        function.__qualname__ += f"_{digest[:12]}"  # The cache's file is named after it.
        return _cached(function, nogil=nogil)

    return decorate


def background(*calls: ModuleType) -> Callable[[F], F]:
    """As `calling`, for a kernel that lets other threads run."""
    return calling(*calls, nogil=True)


def inlined(function: F) -> F:
    """A small helper that is compiled into the kernels that call it."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


def plain(function: F) -> F:
    """A small helper that stays a Python function, and is also compiled into the kernels that call it."""
    return register_jitable(forceinline=True, error_model="numpy")(function)


def vectorised(function: F) -> F:
    """An inlined helper whose sums may be reordered and vectorised. It must never meet NaN or Inf."""
    return cast(F, numba.njit(forceinline=True, fastmath=True, **_OPTIONS)(function))


def _borrowed(_: Any, kind: Any) -> Any:
    """`borrowed(argument)` gives an array, or a tuple with arrays in it, whose references are not counted.

    Counting is atomic, and costs more than the arithmetic where small arrays are sliced or handed on often.
    Only a kernel's own arguments may be borrowed, as its caller keeps them alive. No view of one may be
    returned to Python.
    """

    def uncounted(context: Any, builder: Any, part: Any, value: Any) -> Any:
        if isinstance(part, numba.types.Array):
            array = context.make_array(part)(context, builder, value)
            array.meminfo = array.meminfo.type(None)
            return array._getvalue()
        if isinstance(part, numba.types.BaseTuple):
            for index, member in enumerate(cast(Any, part)):
                inner = uncounted(context, builder, member, builder.extract_value(value, index))
                value = builder.insert_value(value, inner, index)
        return value

    return kind(kind), lambda context, builder, _, values: uncounted(context, builder, kind, values[0])


borrowed: Any = intrinsic(_borrowed)


def floats(values: ArrayLike) -> NDArray[Any]:
    """The values as the type of array that kernels are compiled for. Any other would compile them again."""
    array = np.ascontiguousarray(values, float)
    return array if array.flags.writeable else array.copy()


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
