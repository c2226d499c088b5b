"""The checkout that a row compares with: the release, or the folder given as `--release`."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.inputs import Missing
from benchmarks.process import thread_limits

COMMIT = "22bc684"
# `--release` sets this, so that it also reaches the processes in which rows are measured.
VARIABLE = "LVGG_RELEASE_DIR"
OURS = Path(__file__).resolve().parents[1]


def label() -> str:
    return os.environ.get(VARIABLE) or f"release {COMMIT}"


@contextmanager
def checkout() -> Iterator[Path]:
    """The folder of the other checkout. Raises Missing if git has to supply it and cannot."""
    if given := os.environ.get(VARIABLE):
        yield Path(given)
        return
    with tempfile.TemporaryDirectory() as folder:
        try:
            archive = subprocess.run(
                ["git", "-C", OURS, "archive", COMMIT], capture_output=True, check=True
            ).stdout
        except (FileNotFoundError, subprocess.CalledProcessError):
            raise Missing(f"git has no commit {COMMIT} here: give --release DIR") from None
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)


def environment(folder: Path, threads: int = 1) -> dict[str, str]:
    """For a process that imports lvgg from `folder`.

    Start it with `python -P` or outside any checkout, because the working directory comes first.
    """
    return os.environ | thread_limits(threads) | {"PYTHONPATH": str(folder.resolve())}
