"""Arrays shaped for the kernels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import Floats
from reliability_core.simulation.jit import inlined
from reliability_core.simulation.lanes import LANES, load, store

Integers = NDArray[np.int64]
Words = NDArray[np.uint64]
Positions = NDArray[np.uint32]  # unsigned, so that numba does not test each index for being negative

NONE = -1  # in place of an index


def padded(length: int) -> int:
    return -(-length // LANES) * LANES


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no lanes straddle two."""
    size = int(np.prod(shape))
    memory = np.zeros(size + LANES)
    start = -memory.ctypes.data // 8 % LANES
    return memory[start : start + size].reshape(shape)


@inlined
def copy_row(out: Floats, row: Floats) -> None:
    for column in range(0, len(row), LANES):
        store(out, column, load(row, column))


@inlined
def signed(position: Any) -> int:
    """Numba makes a float of a sum of signed and unsigned numbers, and compiles a function again for each kind."""
    return np.int64(position)  # type: ignore[return-value]
