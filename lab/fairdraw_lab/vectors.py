"""Eight doubles in a register, for Numba.

The recurrence's inner loops are too short for the compiler to vectorize well, so they name their
vectors. LLVM maps these onto whatever the processor has. Nothing here checks bounds.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic, models, register_model

WIDTH = 8

# Numba's own annotation keeps the typing context, which callers do not pass.
_intrinsic: Callable[[Any], Any] = intrinsic

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__("fairdraw_lab.Vector")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)  # type: ignore[no-untyped-call]


_VECTOR = _Vector()
_FLAT = types.float64[::1]


def _address(context: Any, builder: Any, array: Any, index: Any) -> Any:
    data = context.make_array(_FLAT)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _DOUBLES.as_pointer())


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """array[index : index + WIDTH]."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, *arguments), align=8)

    return _VECTOR(_FLAT, types.intp), emit


@_intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """array[index : index + WIDTH] = vector."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(_FLAT, types.intp, _VECTOR), emit


@_intrinsic
def repeated(_: Any, number: Any) -> Any:
    """A vector with this number in every place."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vector = _DOUBLES(ir.Undefined)
        for place in range(WIDTH):
            vector = builder.insert_element(vector, arguments[0], ir.IntType(32)(place))
        return vector

    return _VECTOR(types.float64), emit


def _elementwise(operation: Any) -> Any:
    def typed(_: Any, first: Any, second: Any) -> Any:
        return _VECTOR(_VECTOR, _VECTOR), lambda _, builder, __, pair: operation(builder, *pair)

    return _intrinsic(typed)


plus = _elementwise(ir.IRBuilder.fadd)
times = _elementwise(ir.IRBuilder.fmul)
larger = _elementwise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
