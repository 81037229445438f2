"""A whole method run on one worker: its searches and fits too, which would otherwise all queue for one process."""

import sys
from collections.abc import Callable, Sequence
from functools import cache
from importlib.metadata import version
from typing import TypeVar

from numba.core.codegen import get_host_cpu_features

from reliability_core.identifier.engine import ENGINE_FINGERPRINT
from reliability_core.model.problems import InputError
from reliability_core.model.series import Series
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.shards import Timed
from tasks.parcels import unpack

T = TypeVar("T")
Work = Callable[[Evaluator], T]
METHODS_FINGERPRINT = ENGINE_FINGERPRINT  # its name in the first release


@cache
def arithmetic() -> tuple[str, ...]:
    """What a fit's last bit may depend on. Unlike the kernels, NumPy picks its instructions by the processor."""
    return ENGINE_FINGERPRINT, sys.version, version("numpy"), version("scipy"), get_host_cpu_features()


def run_whole(
    expected: tuple[str, ...], parcel: bytes, hourly: Sequence[Series], seed: int, shard_size: int | None
) -> Timed[object] | None:
    """The answer or the InputError. None from a worker that might not get the sender's own bits."""
    if expected != arithmetic():
        return None
    evaluator = Evaluator(seed, shard_size)
    try:
        outcome = unpack(parcel, hourly)(evaluator)
    except InputError as error:
        outcome = error
    return Timed(outcome, evaluator.cpu_seconds)
