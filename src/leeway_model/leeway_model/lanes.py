"""Four floats that a kernel works on at once, in one vector register where the processor has such.

Numba vectorises only long loops, and a call of BLAS takes longer than the product of two 12 x 12 matrices.
The functions here exist only inside kernels. They count through an array's memory, and check no bounds.
"""

from typing import Any

from numba import types
from numba.core.cgutils import ir
from numba.extending import intrinsic, models, register_model

WIDTH = 4
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _is_flat(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _VECTOR.as_pointer())


def _zeros(_: Any) -> Any:
    """`zeros()` gives four zeros."""
    return _LANES(), lambda *_: ir.Constant(_VECTOR, [0.0] * WIDTH)


def _load(_: Any, array: Any, at: Any) -> Any:
    """`load(array, at)` gives the four floats from `array.flat[at]` on."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return (_LANES(array, types.intp), generate) if _is_flat(array) else None


def _store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    """`store(array, at, lanes)` writes them there."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return (types.none(array, types.intp, _LANES), generate) if _is_flat(array) else None


def _plus(_: Any, total: Any, scale: Any, lanes: Any) -> Any:
    """`plus(total, scale, lanes)` gives `total + scale * lanes`, for a float `scale`."""

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        scales = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(WIDTH):
            scales = builder.insert_element(scales, values[1], ir.IntType(32)(lane))
        product = builder.fmul(scales, values[2], flags=["contract"])
        return builder.fadd(values[0], product, flags=["contract"])

    return _LANES(_LANES, types.float64, _LANES), generate


zeros: Any = intrinsic(_zeros)
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
plus: Any = intrinsic(_plus)
