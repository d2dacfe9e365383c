"""A row of doubles that a kernel treats as one number, and that stays in vector registers.

The compiler vectorises a loop over arrays by itself, but passes every result through memory, and
checks before each loop that the arrays do not overlap. On short rows that takes most of the time.
`Lanes` has + - * with other lanes or with a float, and compiles for any processor.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from exactstats.kinds import Floats

# Four of the widest registers, so that an operation need not wait for the one before it.
WIDTH = 32
# The doubles in a line of the cache. A load or a store across two lines takes twice as long.
LINE = 8
Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()


def aligned(length: int) -> Floats:
    """An empty array that starts a line of the cache."""
    room = np.empty(length + LINE)
    return room[-room.ctypes.data // room.itemsize % LINE :][:length]


def _spread(builder: Any, value: Any) -> Any:
    """Lanes as they are, and a float in every lane."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = (_spread(builder, each) for each in arguments)
        return getattr(builder, instruction)(*operands, flags=("contract",))

    @_intrinsic
    def apply(typing: Any, a: Any, b: Any) -> Any:
        return _LANES(*(each if each == _LANES else types.float64 for each in (a, b))), emit

    @overload(symbol)
    def choose(a, b):  # type: ignore[no-untyped-def]
        return (lambda a, b: apply(a, b)) if _LANES in (a, b) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _VECTOR.as_pointer())


@_intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """The WIDTH numbers of a flat array from `start` on."""

    def emit(context: Any, builder: Any, *call: Any) -> Any:
        return builder.load(_address(context, builder, *call), align=8)

    return _LANES(types.float64[::1], types.intp), emit


@_intrinsic
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """Put lanes there."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(types.float64[::1], types.intp, _LANES), emit


@_intrinsic
def floor(typing: Any, value: Any) -> Any:
    """Lanes or a float, rounded down."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = arguments[0].type, f"v{WIDTH}f64" if value == _LANES else "f64"
        function = ir.FunctionType(kind, [kind])
        rounding = cgutils.get_or_insert_function(builder.module, function, f"llvm.floor.{name}")
        return builder.call(rounding, arguments)

    return value(value), emit
