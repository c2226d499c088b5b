"""The time and memory of a fit that is too long to repeat, in this checkout or another."""

import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks import release
from benchmarks.inputs import Case, WeightedPair
from benchmarks.ours import Uncertified
from benchmarks.process import isolated
from benchmarks.stopwatch import ACCURACY

SCRIPT = Path(__file__).with_name("single_fit.py")
WARM_UP_P = 1000


@dataclass(frozen=True)
class Result:
    """What one large fit took, and what it found.

    The bytes are those of the whole process, at its peak and as the fit began.
    """

    seconds: float
    peak_bytes: int
    bytes_before: int
    objective: float
    gap: float
    summary: str
    forbidden_edges: int
    compiled: bool


def measure(
    case: Case,
    *,
    checkout: Path = release.OURS,
    threads: int = 1,
    pairs: Sequence[WeightedPair] = (),
    from_file: bool = False,
) -> Result:
    """One certified fit, after a small one that loads the compiled code."""
    p = min(case.p, WARM_UP_P)
    small = replace(case, p=p, lambda2=case.lambda2 * math.sqrt(p / case.p))
    job = {
        "penalties": case.penalties,
        "small_penalties": small.penalties,
        "pairs": pairs,
        "from_file": from_file,
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.json").write_text(json.dumps(job))
        (folder / "weights.tsv").write_text("".join(f"v{i}\tv{j}\t{w}\n" for i, j, w in pairs))
        # Elsewhere, so that no later row inherits the peak memory of making the samples.
        isolated(_save_samples, folder, case, small)
        command = [sys.executable, "-P", str(SCRIPT), name]
        environment = release.environment(checkout, threads)
        # Compiling takes time and memory, so it is left to a process that is not measured.
        subprocess.run([*command, "small"], env=environment, check=True)
        for _ in range(2):
            subprocess.run(command, env=environment, check=True)
            result = Result(**json.loads((folder / "result.json").read_text()))
            if not result.compiled:
                break
    if not result.gap <= ACCURACY * case.p or result.forbidden_edges:
        raise Uncertified(repr(result))
    return result


def require_same_optimum(case: Case, first: Result, second: Result) -> None:
    if abs(first.objective - second.objective) > ACCURACY * case.p:
        raise Uncertified(f"the objectives differ: {first.objective!r} and {second.objective!r}")


def _save_samples(folder: Path, case: Case, small: Case) -> None:
    np.save(folder / "samples.npy", case.samples())
    np.save(folder / "small.npy", small.samples())
