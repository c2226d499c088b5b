"""A numba type for LANES numbers at once, and the few operations on it that the kernels need.

It is LLVM's portable vector type, which each processor splits into the registers that it has.
numba's own loops keep sums in memory, and spend most of a short row in their scalar remainder.
"""

import operator
import struct
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

from lvgg.solvers.dual.kernels import state
from lvgg.solvers.dual.kernels.state import LANES

Vector = Any
# Its type hints describe the definition of an intrinsic, and not a call from compiled code.
intrinsic: Callable[[Callable[..., Any]], Any] = numba.extending.intrinsic

_FAST = ("reassoc", "contract", "nsz", "arcp")
# The kernels allocate nothing and raise nothing, so their machine code needs no runtime.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": set(_FAST), "_nrt": False}
_INLINED: dict[str, Any] = {
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
compiled: Callable[[Callable[..., Any]], Any] = numba.njit(**_INLINED, **OPTIONS)
padded = compiled(state.padded)


class _VectorType(types.Type):
    def __init__(self, real: Any) -> None:
        self.real = real
        super().__init__(f"Vector({real})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        lanes = ir.VectorType(manager.lookup(kind.real).get_value_type(), LANES)
        super().__init__(manager, kind, lanes)


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    order = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    return builder.shuffle_vector(vector, vector, order)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, wanted: _VectorType) -> Any:
    """The value as a vector: a vector as it is, and a number in every lane."""
    if kind == wanted:
        return value
    number = context.cast(builder, value, kind, wanted.real)
    empty = ir.Constant(context.get_value_type(wanted), None)
    return _shuffled(builder, builder.insert_element(empty, number, ir.IntType(32)(0)), [0] * LANES)


def _define(function: Any, emit: Callable[[Any, Any, Any], Any], result: Any = None) -> None:
    """Let `function` take a vector, and then a vector or a number."""

    @templates.infer_global(function)
    class Typing(templates.AbstractTemplate):
        def generic(self, arguments: Any, _: Any) -> Any:
            if len(arguments) == 2 and isinstance(arguments[0], _VectorType):
                return templates.signature(result or arguments[0], *arguments)
            return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, second = signature.args
        return emit(
            builder, arguments[0], _as_vector(context, builder, arguments[1], second, first)
        )

    for second in (_VectorType, types.Number):
        lower_builtin(function, _VectorType, second)(generate)


def _lanes_above(builder: Any, a: Any, b: Any) -> Any:
    """The comparison `a > b`, as an integer with one bit for each lane."""
    bits = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(8 * struct.calcsize("P")))


_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=["contract"]))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=["contract"]))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
_define(operator.gt, _lanes_above, types.intp)
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))


@intrinsic
def _load(_: Any, pointer: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = context.get_value_type(signature.return_type)
        address = builder.gep(arguments[0], arguments[1:])
        return builder.load(builder.bitcast(address, lanes.as_pointer()), align=4)

    return _VectorType(pointer.dtype)(pointer, types.intp), generate


@intrinsic
def _pick(_: Any, pointer: Any, indices: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.Constant(context.get_value_type(signature.return_type), None)
        for lane in map(ir.IntType(32), range(LANES)):
            index = builder.load(builder.gep(arguments[1], [lane]))
            entry = builder.load(builder.gep(arguments[0], [index]))
            vector = builder.insert_element(vector, entry, lane)
        return vector

    return _VectorType(pointer.dtype)(pointer, indices), generate


@intrinsic
def _store(_: Any, pointer: Any, at: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, value = builder.gep(arguments[0], arguments[1:2]), arguments[2]
        builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=4)

    return types.void(pointer, types.intp, _VectorType(pointer.dtype)), generate


@intrinsic
def _zeros(_: Any, pointer: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), None)

    return _VectorType(pointer.dtype)(pointer), generate


@intrinsic
def _total(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        while (half := value.type.count // 2) > 0:
            low = _shuffled(builder, value, list(range(half)))
            value = builder.fadd(low, _shuffled(builder, value, list(range(half, 2 * half))))
        return builder.extract_element(value, ir.IntType(32)(0))

    return vector.real(vector), generate


@intrinsic
def _magnitude(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = vector.real.bitwidth
        integers = ir.VectorType(ir.IntType(bits), LANES)
        all_but_sign = ir.Constant(integers, [2 ** (bits - 1) - 1] * LANES)
        cleared = builder.and_(builder.bitcast(arguments[0], integers), all_but_sign)
        return builder.bitcast(cleared, arguments[0].type)

    return vector(vector), generate


@intrinsic
def _shifted(_: Any, pointer: Any, by: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], arguments[1:])

    return pointer(pointer, types.intp), generate


@intrinsic
def _real(_: Any, pointer: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return arguments[1]

    return pointer.dtype(pointer, pointer.dtype), generate


@intrinsic
def _root(_: Any, number: Any) -> Any:
    """The square root, without the call to the C library that math.sqrt would make."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.call(
            builder.module.declare_intrinsic("llvm.sqrt", [arguments[0].type]), arguments
        )

    return number(number), generate


@intrinsic
def _lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.intp(types.intp), generate


@intrinsic
def _count_bits(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.intp(types.intp), generate


# Compiled code leaves out the first argument of an intrinsic, so these are its true signatures.
load: Callable[[state.Reals, int], Vector] = _load
pick: Callable[[state.Reals, state.Integers], Vector] = _pick
store: Callable[[state.Reals, int, Vector], None] = _store
zeros: Callable[[state.Reals], Vector] = _zeros  # in the precision of the pointer
real: Callable[[state.Reals, float], float] = _real  # likewise
total: Callable[[Vector], float] = _total
magnitude: Callable[[Vector], Vector] = _magnitude
root: Callable[[float], float] = _root
shifted: Callable[[Any, int], Any] = _shifted
lowest_bit: Callable[[int], int] = _lowest_bit
count_bits: Callable[[int], int] = _count_bits
