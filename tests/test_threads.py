"""Fits in several threads leave the process as they found it."""

import re
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import lvgg

SAMPLES = np.random.default_rng(0).normal(size=(100, 8)).cumsum(axis=1)


def interleaved(work):
    """`work(pause)` in two threads: the first to start is also the first to end."""
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first():
        work(lambda _: (first_in.set(), second_in.wait(60)))
        first_out.set()

    def second():
        first_in.wait(60)
        work(lambda _: (second_in.set(), first_out.wait(60)))

    with ThreadPoolExecutor(2) as pool:
        for future in [pool.submit(first), pool.submit(second)]:
            future.result()


def test_choosing_in_two_threads_leaves_the_warnings_on():
    lvgg.select(SAMPLES, lambda2=1.0)  # its imports may add filters of their own
    before = list(warnings.filters)
    interleaved(lambda pause: lvgg.select(SAMPLES, lambda2=1.0, progress=pause))
    assert warnings.filters == before
    with pytest.warns(lvgg.ConvergenceWarning):
        lvgg.fit(SAMPLES, 0.02, 0.1, max_iter=1)


def test_fitting_in_two_threads_leaves_blas_its_threads():
    lvgg.fit(SAMPLES, 0.1, 1.0)
    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        interleaved(lambda pause: lvgg.fit(SAMPLES, 0.1, 1.0, callback=pause))
        assert threadpool_info() == before


def test_only_the_notices_give_warnings_and_nothing_touches_their_filters():
    calls = re.compile(r"warnings\.(warn|catch_warnings|simplefilter|filterwarnings)\(")
    sources = Path(lvgg.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if calls.search(path.read_text("utf-8"))] == [
        "notices.py"
    ]
