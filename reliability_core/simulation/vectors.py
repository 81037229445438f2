"""Arithmetic on short rows, eight numbers at a time.

LLVM's own vectoriser falls back to scalar code on loops as short as a row of zones, so these spell the vectors out.
LLVM narrows them to what the processor has, with the same bits. Every row's length is a multiple of LANES.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from reliability_core.model.series import Floats
from reliability_core.simulation.jit import inlined

LANES = 8
Integers = NDArray[np.int64]
Positions = NDArray[np.uint32]  # unsigned, so that numba does not test each index for being negative

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def padded(length: int) -> int:
    return -(-length // LANES) * LANES


_Step = Callable[[Floats, Floats, Floats, Floats | float, int], None]


def _lanewise(operation: Callable[..., Any]) -> _Step:
    """Makes `out = operation(first, second, third)` on the lanes from `start`. `third` may be one number."""

    def typing(_: Any, out: Any, first: Any, second: Any, third: Any, start: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
            def address(argument: int) -> Any:
                data = context.make_array(signature.args[argument])(context, builder, values[argument]).data
                return builder.bitcast(builder.gep(data, [values[4]]), _VECTOR.as_pointer())

            def load(argument: int) -> Any:
                if signature.args[argument] != types.float64:
                    return builder.load(address(argument), align=8)
                lanes = _VECTOR(None)
                for lane in range(LANES):
                    lanes = builder.insert_element(lanes, values[argument], ir.IntType(32)(lane))
                return lanes

            builder.store(operation(builder, load(1), load(2), load(3)), address(0), align=8)

        rows = [kind for kind in (out, first, second, third) if kind != types.float64]
        if all(kind.layout == "C" and kind.ndim == 1 and kind.dtype == types.float64 for kind in rows):
            return types.void(out, first, second, third, types.intp), generate
        return None

    return cast(_Step, intrinsic(typing))


_multiply_add = _lanewise(lambda builder, a, b, c: builder.fadd(a, builder.fmul(b, c)))
_multiply = _lanewise(lambda builder, _, b, c: builder.fmul(b, c))
_maximum = _lanewise(lambda builder, a, b, _: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_minimum = _lanewise(lambda builder, a, b, _: builder.select(builder.fcmp_ordered("<", a, b), a, b))


@inlined
def add_product(out: Floats, base: Floats, row: Floats, factor: Floats | float) -> None:
    """out = base + row x factor, over the length of `row`."""
    for block in range(len(row) // LANES):
        _multiply_add(out, base, row, factor, block * LANES)


@inlined
def add(out: Floats, base: Floats, row: Floats) -> None:
    add_product(out, base, row, 1.0)


@inlined
def scale(out: Floats, row: Floats, factor: float) -> None:
    for block in range(len(row) // LANES):
        _multiply(out, row, row, factor, block * LANES)


@inlined
def copy(out: Floats, row: Floats) -> None:
    scale(out, row, 1.0)


@inlined
def maximum(out: Floats, base: Floats, row: Floats) -> None:
    for block in range(len(row) // LANES):
        _maximum(out, base, row, 0.0, block * LANES)


@inlined
def minimum(out: Floats, base: Floats, row: Floats) -> None:
    for block in range(len(row) // LANES):
        _minimum(out, base, row, 0.0, block * LANES)


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    memory = np.zeros(size + LANES)
    start = -memory.ctypes.data // 8 % LANES
    return memory[start : start + size].reshape(shape)
