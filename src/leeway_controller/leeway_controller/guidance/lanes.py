"""A Numba type of eight single-precision numbers, which the processor works on at once.

Numba vectorises only simple loops. With this type, a kernel that is written for one pose of the arm checks
eight. It has + - * /, and any operand may be a plain number. It exists only inside kernels.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.cgutils import ir
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
Lanes = Any
_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)
_FLAGS = ("contract",)
#: An intrinsic is called without its first parameter, which mypy cannot know.
_intrinsic: Callable[[Any], Any] = intrinsic


class _LanesType(types.Type):
    pass


_TYPE = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _emit(build: Callable[..., Any], result: Any, *kinds: Any) -> Any:
    """The signature and the code of an intrinsic. `build` gets the builder and each operand as a vector."""

    def vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
        if kind == _TYPE:
            return value
        number = context.cast(builder, value, kind, types.float32)
        first = builder.insert_element(_VECTOR(None), number, _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *(vector(context, builder, *each) for each in zip(values, kinds, strict=True)))

    return result(*kinds), generate


def _llvm(name: str, result: Any = _VECTOR) -> Callable[..., Any]:
    """Builds a call of LLVM's function of one vector."""

    def build(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(result, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
        return builder.call(function, [x], fastmath=("nnan",))

    return build


def _unary(build: Callable[..., Any], result: Any = _TYPE) -> Any:
    return intrinsic(lambda _, x: _emit(build, result, x))


def _binary(build: Callable[..., Any], result: Any = _TYPE) -> Any:
    return intrinsic(lambda _, a, b: _emit(build, result, a, b))


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    compute = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FLAGS))
    overload(symbol)(lambda a, b: (lambda a, b: compute(a, b)) if _TYPE in (a, b) else None)


def _choose(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def _any_below(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0])
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(table.data, _VECTOR.as_pointer()), [row])


def _is_table(kind: Any) -> bool:
    return bool(kind == types.Array(types.float32, 2, "C"))


@_intrinsic
def load(_: Any, table: Any, row: Any) -> Any:
    """A row of a contiguous (k, LANES) array of float32."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, signature, values), align=4)

    return (_TYPE(table, row), generate) if _is_table(table) else None


@_intrinsic
def store(_: Any, table: Any, row: Any, value: Any) -> Any:
    """Write a row of such an array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _row(context, builder, signature, values), align=4)

    return (types.none(table, row, _TYPE), generate) if _is_table(table) else None


@_intrinsic
def if_below(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """In each lane: `then` if a < b, and else `otherwise`."""
    return _emit(_choose, _TYPE, a, b, then, otherwise)


spread = _unary(lambda _, x: x)
root, absolute, floor = (_unary(_llvm(name)) for name in ("sqrt", "fabs", "floor"))
lesser = _binary(lambda builder, a, b: _choose(builder, a, b, a, b))
greater = _binary(lambda builder, a, b: _choose(builder, b, a, a, b))
#: Across the lanes.
least, greatest = (
    _unary(_llvm(f"vector.reduce.f{end}", ir.FloatType()), types.float32) for end in ("min", "max")
)
any_below = _binary(_any_below, types.boolean)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
