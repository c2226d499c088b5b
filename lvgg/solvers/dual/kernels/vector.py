"""Dot products and sums of matrix rows, in single or double precision.

Loops count with unsigned integers: numba then drops its test for negative indices, which would
stop LLVM from vectorising them.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from lvgg.utils.arrays import Array

# Rows are padded to a multiple of this many entries.
LANES = 32

_FAST = {"reassoc", "contract", "nsz", "arcp"}
# The kernels allocate nothing, so they can go without numba's costly reference counts.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": _FAST, "_nrt": False}
inlined = numba.njit(inline="always", **_OPTIONS)


def compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the install nor the home folder can hold a cache
        return numba.njit(nogil=True, **_OPTIONS)(function)


@inlined
def padded(length: int) -> int:
    return (length + LANES - 1) // LANES * LANES


@inlined
def add_multiple(y: Array, factor: float, x: Array, start: int, stop: int) -> None:
    for i in range(np.uint64(start), np.uint64(stop)):
        y[i] += factor * x[i]


@inlined
def dot(x: Array, y: Array, stop: int) -> float:
    total: float = x.dtype.type(0)
    for i in range(np.uint64(stop)):
        total += x[i] * y[i]
    return total


@intrinsic
def _add_lanes(_: Any, y: Any, matrix: Any, offsets: Any, weights: Any, n: Any, at: Any) -> Any:
    """y[at : at + LANES] += weights[k] * matrix.flat[offsets[k] + at :][:LANES], for k below n.

    Written in LLVM's portable vector type because numba's own loops keep the sum in memory, and
    spend most of a short row in their scalar remainder.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        y, matrix, offsets, weights = (
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args[:4], arguments[:4], strict=True)
        )
        n, at = arguments[4:]
        lanes = ir.VectorType(context.get_data_type(signature.args[0].dtype), LANES)
        first = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)

        def address(data: Any, offset: Any) -> Any:
            return builder.bitcast(builder.gep(data, [offset]), lanes.as_pointer())

        total = cgutils.alloca_once_value(builder, builder.load(address(y, at), align=4))
        with cgutils.for_range(builder, n) as loop:
            offset = builder.add(builder.load(builder.gep(offsets, [loop.index])), at)
            weight = builder.load(builder.gep(weights, [loop.index]))
            one = builder.insert_element(ir.Constant(lanes, None), weight, ir.IntType(32)(0))
            row = builder.load(address(matrix, offset), align=4)
            term = builder.fmul(builder.shuffle_vector(one, one, first), row, flags=["contract"])
            builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
        builder.store(builder.load(total), address(y, at), align=4)

    return numba.void(y, matrix, offsets, weights, numba.intp, numba.intp), generate


@inlined
def add_rows(
    y: Array, matrix: Array, offsets: Array, weights: Array, n: int, start: int, stop: int
) -> None:
    """Add n weighted rows, which begin at `offsets`, to y[start:stop] rounded out to LANES."""
    for at in range(start // LANES * LANES, stop, LANES):
        _add_lanes(y, matrix, offsets, weights, n, at)  # type: ignore[call-arg]
