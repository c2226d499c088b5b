"""The rows that time the workflow and not a solver."""

import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import yaml

import lvgg
from benchmarks.inputs import Case
from benchmarks.process import isolated
from benchmarks.rows import Line, verdict

FIT_SCRIPT = Path(__file__).parents[1] / "workflow/scripts/fit_fold.py"
FOLDS = 10


@dataclass(frozen=True)
class Aggregation:
    """One fit of `case`, stored `files` times under different penalties."""

    case: Case
    files: int
    seconds: float
    gibibytes: float

    def lines(self) -> Iterator[Line]:
        with tempfile.TemporaryDirectory() as folder:
            paths = isolated(_stored, self.case, self.files, Path(folder))
            seconds, peak = isolated(_aggregated, paths)
        yield Line(
            against=f"{len(paths):,} stored fits",
            our_seconds=seconds,
            result=f"{seconds:.1f} s, {peak / 2**30:.2f} GiB",
            target=f"at most {self.seconds:g} s and {self.gibibytes:g} GiB",
            verdict=verdict(seconds <= self.seconds and peak <= self.gibibytes * 2**30),
        )


@dataclass(frozen=True)
class Overhead:
    """Jobs whose fits take milliseconds, so that nearly all of their time is overhead."""

    case: Case
    jobs: int
    import_seconds: float

    def lines(self) -> Iterator[Line]:
        seconds, jobs = isolated(_job_seconds, self.case, self.jobs)
        yield Line(
            against=f"{jobs} fit jobs",
            our_seconds=seconds,
            result=f"{seconds:.2f} s a job",
            verdict="measured",
        )
        seconds = isolated(_import_seconds)
        yield Line(
            against="a fit job's imports",
            our_seconds=seconds,
            result=f"{seconds:.2f} s",
            target=f"under {self.import_seconds:g} s",
            verdict=verdict(seconds < self.import_seconds),
            note="median of 5, with Python's start and without numba, which only some fits load",
        )


def _stored(case: Case, files: int, folder: Path) -> list[Path]:
    fit = lvgg.fit(case.samples(), *case.penalties)
    paths = [folder / f"{number}.h5" for number in range(files)]
    for first in range(0, files, FOLDS):
        lvgg.save(replace(fit, lambda1=1.0 + first, held_out_score=1.0), paths[first])
        for path in paths[first + 1 : first + FOLDS]:
            shutil.copyfile(paths[first], path)
    return paths


def _aggregated(paths: list[Path]) -> tuple[float, int]:
    began = time.perf_counter()
    from lvgg.study.cv.aggregate import aggregate

    aggregate(paths, FOLDS)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - began, peak * (1 if sys.platform == "darwin" else 1024)


def _job_seconds(case: Case, jobs: int) -> tuple[float, int]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def run(penalties: int) -> tuple[float, int]:
            lambda1 = [case.lambda1 * (1 + step / 100) for step in range(penalties)]
            grids = {"lambda1": lambda1, "lambda2": case.lambda2, "sgg_lambda1": case.lambda1}
            config = dict.fromkeys(["table1", "table2", "figure1", "recovery"])
            config["cv"] = {"p": case.p, "splits": 1, "folds": 2, **grids}
            (folder / "mine.yaml").write_text(yaml.safe_dump(config))
            arguments = ["--cores", "1", "--configfile", "mine.yaml", "--until", "fit_fold"]
            seconds = _python_seconds(["-m", "lvgg", "run", *arguments], folder)
            return seconds, len(list(folder.glob("results/cv/**/folds/*.h5")))

        run(1)
        (idle, before), (busy, after) = run(1), run(1 + jobs // 2)
    return (busy - idle) / (after - before), after - before


def _import_seconds() -> float:
    imports = [line for line in FIT_SCRIPT.read_text().splitlines() if line.startswith("from ")]
    program = "; ".join([*imports, "import snakemake.script, lvgg.solvers.auto"])
    return statistics.median(_python_seconds(["-c", program]) for _ in range(5))


def _python_seconds(arguments: list[str], folder: Path | None = None) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - began
