"""How many threads a fit uses."""

import os
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

# Below this many variables, waking a second thread costs as much as it saves.
SMALL = 1500

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class _Limits:
    """The limits on BLAS's threads that are in force, of which the lowest applies.

    BLAS has one limit for the whole process, which fits in several threads must share. If each
    restored the limit that it found, the last could leave another's in place for good.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._active: list[tuple[Collection[Any], int]] = []
        self._original: dict[Any, int] = {}

    @contextmanager
    def held(self, libraries: Collection[Any], threads: int) -> Iterator[None]:
        with self._lock:
            if not self._active:
                self._original = {library: library.num_threads for library in _libraries()}
            self._active.append((libraries, threads))
            self._apply()
        try:
            yield
        finally:
            with self._lock:
                self._active.remove((libraries, threads))
                self._apply()

    def _apply(self) -> None:
        for library, original in self._original.items():
            limits = [threads for libraries, threads in self._active if library in libraries]
            library.set_num_threads(min(limits, default=original))


_LIMITS = _Limits()


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _allowed_threads() -> int:
    # The most, because another package may have loaded a BLAS of its own that has no threads.
    return max((library.num_threads for library in _libraries()), default=1)


@contextmanager
def thread_limit(p: int) -> Iterator[int]:
    """Limit BLAS to the threads that suit a fit of p variables, and give their number.

    They are never more than BLAS has been allowed (as Snakemake does) or Slurm has granted.
    """
    threads = _allowed_threads()
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if granted.isdecimal():
        threads = min(threads, max(int(granted), 1))
    if p < SMALL:
        threads = 1
    with _LIMITS.held(_libraries(), threads):
        yield threads


@contextmanager
def without_threads_in(package: str) -> Iterator[None]:
    """Hold the BLAS that `package` brings to one thread.

    This is for code that switches quickly between NumPy and SciPy: name the one with the lighter
    work. Their wheels each bring a BLAS whose idle threads spin, and so take the cores from the
    other's. A BLAS that they share is left alone.
    """
    folders = {package, f"{package}.libs"}
    own = [each for each in _libraries() if folders & set(Path(each.filepath).parts[-3:-1])]
    with _LIMITS.held(own, 1):
        yield


@contextmanager
def shared_out(
    work: Callable[[Item], Outcome], items: Iterable[Item]
) -> Iterator[Iterator[Outcome]]:
    """Map `work` over `items` in as many threads as BLAS may use, and give the outcomes in order.

    Each has a BLAS of one thread. Unlike BLAS's own threads, these also share what lies between the
    products.
    """
    threads = _allowed_threads()
    if threads == 1:
        yield map(work, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    with _LIMITS.held(_libraries(), 1):
        pool = ThreadPoolExecutor(threads)
        try:
            yield pool.map(work, items)
        finally:
            pool.shutdown(cancel_futures=True)
