"""Hands a kernel many arrays for the price of a few, where they stay the same from call to call."""

from typing import Any, Generic, TypeVar

from numba import types
from numba.experimental import structref

from leeway_model.compiled import borrowed, kernel

T = TypeVar("T")


@structref.register
class _PackedType(types.StructRef):
    pass


class Packed(structref.StructRefProxy, Generic[T]):
    """A tuple that has been converted for the kernels once. They read it as `value`, and so does Python.

    Its arrays are `borrowed`, so a kernel may not return a view of one.
    """

    value: T


structref.define_proxy(Packed, _PackedType, ["value"])


@kernel
def _convert(value: Any) -> Any:
    return Packed(borrowed(value))


def pack(value: T) -> Packed[T]:
    """Convert a tuple, whose arrays are shared and kept alive."""
    packed: Packed[T] = _convert(value)
    packed.value = value
    return packed
