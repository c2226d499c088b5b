"""python timed.py FILE FUNCTION [PENALTY ...]: the seconds and peak GiB of one call of lvgg.

It imports nothing else of the benchmark, so it can time the lvgg of another checkout.
"""

import resource
import statistics
import sys
import time
import warnings

import numpy as np

import lvgg


def main(path: str, function: str, *penalties: str) -> None:
    warnings.simplefilter("ignore")
    samples = np.load(path)
    times: list[float] = []

    def call(values: np.ndarray) -> None:
        getattr(lvgg, function)(values, *map(float, penalties))

    call(samples[:, :500])  # loads the compiled code
    while len(times) < 3 and sum(times) < 20:
        start = time.perf_counter()
        call(samples)
        times.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(statistics.median(times), peak / 2 ** (30 if sys.platform == "darwin" else 20))


if __name__ == "__main__":
    main(*sys.argv[1:])
