"""How many threads a fit uses."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from threadpoolctl import ThreadpoolController

# Below this many variables, waking a second thread costs as much as it saves.
SMALL = 1500


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def thread_limit(p: int) -> Iterator[int]:
    """Never more threads than BLAS has been allowed (as Snakemake does) or Slurm has granted."""
    # The most, because another package may have loaded a BLAS of its own that has no threads.
    threads = max((library["num_threads"] for library in _libraries().info()), default=1)
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if granted.isdecimal():
        threads = min(threads, max(int(granted), 1))
    if p < SMALL:
        threads = 1
    with _libraries().limit(limits=threads):
        yield threads


@contextmanager
def without_threads_in(package: str) -> Iterator[None]:
    """For code that switches quickly between NumPy and SciPy: name the one with the lighter work.

    Their wheels each bring a BLAS whose idle threads spin, and so take the cores from the other's.
    A BLAS that they share is left alone.
    """
    files = [library["filepath"] for library in _libraries().info()]
    own = [file for file in files if {package, f"{package}.libs"} & set(Path(file).parts[-3:-1])]
    with _libraries().select(filepath=own).limit(limits=1):
        yield
