"""Linear algebra whose bits do not depend on how many cores a process has."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from threading import Lock

import numpy as np
from threadpoolctl import ThreadpoolController

from reliability_core.model.series import Floats

_LOCK = Lock()  # the limit is the whole process's, and another search must not lift it meanwhile


@contextmanager
def one_thread() -> Iterator[None]:
    """BLAS adds in another order on several threads, and a Dask worker has fewer than the flow's own process."""
    with _LOCK, _libraries().limit(limits=1, user_api="blas"):
        yield


@cache
def _libraries() -> ThreadpoolController:
    import_module("scipy.linalg")  # it brings a BLAS of its own, which must be loaded to be found
    return ThreadpoolController()


def solve_triangle(triangle: Floats, right: Floats, *, lower: bool = True) -> Floats:
    from scipy.linalg import solve_triangular  # slow to import, and reading a study file imports this module

    return np.asarray(solve_triangular(triangle, right, lower=lower, check_finite=False))
