"""Eight floats as one value in compiled code. LLVM leaves loops this short scalar: 5 times slower.

`load` and `add_to` take a position in the flattened array, and check no bounds.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 8

_intrinsic: Any = intrinsic  # its stubs do not drop the first argument, as the compiler does
_IN_LLVM = ir.VectorType(ir.DoubleType(), LANES)


class _VectorType(types.Type):
    pass


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _IN_LLVM)


_VECTOR = _VectorType("vector")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _IN_LLVM.as_pointer())


@_intrinsic
def zeros(_: Any) -> Any:
    return _VECTOR(), lambda *_: ir.Constant(_IN_LLVM, None)


@_intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _VECTOR(array, types.intp), generate


@_intrinsic
def add_to(_: Any, array: Any, at: Any, vector: Any) -> Any:
    """array.flat[at : at + LANES] += vector"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        total = builder.fadd(builder.load(address, align=8), arguments[2])
        builder.store(total, address, align=8)

    return types.void(array, types.intp, _VECTOR), generate


@_intrinsic
def plus_scaled(_: Any, total: Any, weight: Any, vector: Any) -> Any:
    """total + weight · vector"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        weights = ir.Constant(_IN_LLVM, None)
        for lane in range(LANES):
            weights = builder.insert_element(weights, arguments[1], ir.IntType(32)(lane))
        product = builder.fmul(weights, arguments[2], flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _VECTOR(_VECTOR, types.float64, _VECTOR), generate
