"""The time and memory of `lvgg.infer`, beside the calls that a user would otherwise make."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.accuracy.plan import Plan
from benchmarks.inputs import factors, yeast
from benchmarks.process import thread_limits

_HERE = Path(__file__).resolve().parent
_CASES = {
    "yeast, 2,000 genes": (lambda: yeast(2000), ("select",)),
    "factor data, 20,000 variables": (lambda: factors(20_000), ("fit", "0.012", "5")),
}


def times(plan: Plan) -> Iterator[dict[str, Any]]:
    own = _HERE.parents[1]
    for name in plan.chosen(_CASES):
        make, other = _CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "samples.npy"
            np.save(path, make())
            yield {"case": name, "method": "infer", **_timed(own, path, "infer")}
            if not plan.alone:
                label = f"the release's {other[0]}" if plan.release else other[0]
                yield {"case": name, "method": label, **_timed(plan.release or own, path, *other)}


def _timed(checkout: Path, path: Path, *call: str) -> dict[str, float]:
    environment = os.environ | thread_limits(1) | {"PYTHONPATH": str(checkout.resolve())}
    command = [sys.executable, "-P", str(_HERE / "timed.py"), str(path), *call]
    seconds, peak = subprocess.check_output(command, env=environment, text=True).split()
    return {"seconds": float(seconds), "GiB": float(peak)}
