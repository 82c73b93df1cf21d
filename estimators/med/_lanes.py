"""A numba type of WIDTH single-precision numbers that are computed in step, one in each lane.

A kernel written with it reads like scalar code and solves WIDTH problems at once. LLVM maps it to the vector
instructions that the machine has, which numba's own vectoriser does poorly for loops as short as these.
The functions below exist only inside compiled code.

numba's cache does not notice changes to this file: after editing it, delete the `__pycache__` beside it.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numpy.typing import NDArray

WIDTH = 16
LaneArray = NDArray[np.float32]  # rows x WIDTH, contiguous


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")
_ROWS = types.float32[:, ::1]
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)

extending.register_model(_LanesType)(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR)
)


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], extending.intrinsic(definition))


def _row_pointer(context: Any, builder: Any, array: Any, row: Any) -> Any:
    data = context.make_array(_ROWS)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@_intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """`array[row]`, without a bounds check."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_row_pointer(context, builder, *values), align=4)

    return _LANES(_ROWS, types.intp), emit


@_intrinsic
def store(_: Any, array: Any, row: Any, lanes: Any) -> Any:
    """`array[row] = lanes`, without a bounds check."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _row_pointer(context, builder, *values[:2]), align=4)

    return types.void(_ROWS, types.intp, _LANES), emit


@_intrinsic
def full(_: Any, number: Any) -> Any:
    """One number in every lane."""

    def emit(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        lanes = _VECTOR(None)
        for lane in range(WIDTH):
            lanes = builder.insert_element(lanes, values[0], ir.IntType(32)(lane))
        return lanes

    return _LANES(types.float32), emit


@_intrinsic
def sqrt(_: Any, lanes: Any) -> Any:
    """The square root of each lane."""

    def emit(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{WIDTH}f32"), values
        )

    return _LANES(_LANES), emit


@_intrinsic
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`np.where(left < right, then, otherwise)`."""

    def emit(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return _LANES(_LANES, _LANES, _LANES, _LANES), emit


def _define_arithmetic(instruction: str, *operators: Callable[..., Any]) -> None:
    def result_type(_: Any) -> Callable[[Any, Any], Any]:
        return lambda left, right: _LANES if left == right == _LANES else None

    def emit(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values, flags=["contract"])  # allows fused multiply-adds

    for function in operators:
        extending.type_callable(function)(result_type)
        extending.lower_builtin(function, _LanesType, _LanesType)(emit)


_define_arithmetic("fadd", operator.add, operator.iadd)
_define_arithmetic("fsub", operator.sub, operator.isub)
_define_arithmetic("fmul", operator.mul)
_define_arithmetic("fdiv", operator.truediv)
