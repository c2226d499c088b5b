"""A script that times one fit by whichever lvgg is on the path, so it imports nothing of ours.

Its arguments are a folder that `large.py` has filled, and "small" to stop after the warm-up.
"""

import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from numba.core import event

import lvgg


def main(folder: Path, small: bool) -> None:
    job = json.loads((folder / "job.json").read_text())
    lvgg.fit(np.load(folder / "small.npy"), *job["small_penalties"])
    if small:
        return
    samples = np.load(folder / "samples.npy")
    before = psutil.Process().memory_info().rss
    compiling = event.TimingListener()
    with event.install_listener("numba:compile", compiling):
        start = time.perf_counter()
        fit = lvgg.fit(samples, *job["penalties"], weights=_weights(folder, job, samples.shape[1]))
        seconds = time.perf_counter() - start
    peak = peak_bytes()
    forbidden = [(i, j) for i, j, weight in job["pairs"] if weight == np.inf]
    result = {
        "seconds": seconds,
        "peak_bytes": peak,
        "bytes_before": before,
        "objective": float(fit.objective),
        "gap": float(fit.gap) if fit.converged else np.inf,
        "summary": f"rank {fit.rank}, {fit.n_edges} edges, gap {fit.gap:.1e}",
        "forbidden_edges": sum(bool(fit.sparse[i, j]) for i, j in forbidden),
        "compiled": compiling.done,
    }
    (folder / "result.json").write_text(json.dumps(result))


def _weights(folder: Path, job: dict[str, Any], p: int) -> Any:
    if not job["from_file"]:
        return job["pairs"] or None
    from lvgg.io.weights import read_weights

    return read_weights(folder / "weights.tsv", [f"v{index}" for index in range(p)])


def peak_bytes() -> int:
    if sys.platform == "linux":
        # There, ru_maxrss starts from the peak of the parent process.
        status = Path("/proc/self/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    main(Path(sys.argv[1]), small="small" in sys.argv[2:])
