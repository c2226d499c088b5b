"""Each measurement runs in a process of its own, with a stated number of threads."""

import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, TypeVar
from unittest.mock import patch

T = TypeVar("T")

_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")


def thread_limits(threads: int) -> dict[str, str]:
    names = [*(f"{library}_NUM_THREADS" for library in _LIBRARIES), "VECLIB_MAXIMUM_THREADS"]
    return dict.fromkeys(names, str(threads))


def isolated(
    function: Callable[..., T], *arguments: Any, threads: int = 1, **environment: str
) -> T:
    """Call `function` in a process of its own.

    The libraries read their thread limits on import, so the process has to be a new one.
    """
    environment |= thread_limits(threads)
    with (
        patch.dict(os.environ, environment),
        ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool,
    ):
        return pool.submit(function, *arguments).result()
