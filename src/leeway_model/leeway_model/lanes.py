"""A Numba type of several numbers that the processor works on at once: eight singles, or four doubles.

Numba vectorises only long and simple loops. With this type, a kernel that is written for one pose of the arm
checks eight, and small matrices multiply quicker than BLAS can be called. It has + - * /, and any operand may
be a plain number. It exists only inside kernels.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.cgutils import ir
from numba.extending import intrinsic, models, overload, register_model

#: How many numbers it holds: in single precision, and in double.
LANES, DOUBLE_LANES = 8, 4
Lanes = Any
_INDEX = ir.IntType(32)
_FLAGS = ("contract",)
#: An intrinsic is called without its first parameter, which mypy cannot know.
_intrinsic: Callable[[Any], Any] = intrinsic


class _LanesType(types.Type):
    def __init__(self, number: Any) -> None:
        super().__init__(f"lanes of {number}")
        self.number = number


_SINGLES, _DOUBLES = _LanesType(types.float32), _LanesType(types.float64)
_VECTORS = {
    _SINGLES: ir.VectorType(ir.FloatType(), LANES),
    _DOUBLES: ir.VectorType(ir.DoubleType(), DOUBLE_LANES),
}
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTORS[kind]))


def _emit(build: Callable[..., Any], result: Any, *kinds: Any) -> Any:
    """The signature and the code of an intrinsic. `build` gets the builder and each operand as a vector.

    With no `result`, it gives lanes like its operands'. Two precisions do not mix.
    """
    found = {kind for kind in (result, *kinds) if kind in _VECTORS} or {_SINGLES}
    if len(found) > 1:
        return None
    (lanes,) = found

    def vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
        if kind == lanes:
            return value
        number, empty = context.cast(builder, value, kind, lanes.number), _VECTORS[lanes](None)
        first = builder.insert_element(empty, number, _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, empty.type.count)(None))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *(vector(context, builder, *each) for each in zip(values, kinds, strict=True)))

    return (result or lanes)(*kinds), generate


def _llvm(name: str, reduces: bool = False) -> Callable[..., Any]:
    """Builds a call of LLVM's function of one vector, which gives another or else `reduces` it."""

    def build(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(x.type.element if reduces else x.type, [x.type])
        whole_name = f"llvm.{name}.v{x.type.count}{x.type.element.intrinsic_name}"
        function = cgutils.get_or_insert_function(builder.module, kind, whole_name)
        return builder.call(function, [x], fastmath=("nnan",))

    return build


def _unary(build: Callable[..., Any], result: Any = None) -> Any:
    return intrinsic(lambda _, x: _emit(build, result, x))


def _binary(build: Callable[..., Any], result: Any = None) -> Any:
    return intrinsic(lambda _, a, b: _emit(build, result, a, b))


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    compute = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FLAGS))
    overload(symbol)(lambda a, b: (lambda a, b: compute(a, b)) if a in _VECTORS or b in _VECTORS else None)


def _choose(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def _any_below(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(a.type.count))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _lanes_in(array: Any) -> Any:
    """The type of lanes that an array holds. None unless it is contiguous, and of floats."""
    if not (isinstance(array, types.Array) and array.layout == "C"):
        return None
    return next((lanes for lanes in _VECTORS if lanes.number == array.dtype), None)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    vector = _VECTORS[_lanes_in(signature.args[0])]
    return builder.gep(builder.bitcast(array.data, vector.as_pointer()), [index])


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes with that index, counting through a contiguous array's memory. It checks no bounds."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (lanes(array, index), generate) if (lanes := _lanes_in(array)) else None


@_intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write the lanes that `load` reads."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return (types.none(array, index, value), generate) if value == _lanes_in(array) else None


@_intrinsic
def if_below(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """In each lane: `then` if a < b, and else `otherwise`."""
    return _emit(_choose, None, a, b, then, otherwise)


#: A number in every lane.
spread, spread_double = (_unary(lambda _, x: x, lanes) for lanes in (_SINGLES, _DOUBLES))
root, absolute, floor = (_unary(_llvm(name)) for name in ("sqrt", "fabs", "floor"))
lesser = _binary(lambda builder, a, b: _choose(builder, a, b, a, b))
greater = _binary(lambda builder, a, b: _choose(builder, b, a, a, b))
#: Across the lanes, in single precision.
least, greatest = (
    _unary(_llvm(f"vector.reduce.f{end}", reduces=True), types.float32) for end in ("min", "max")
)
any_below = _binary(_any_below, types.boolean)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
