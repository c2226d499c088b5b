"""The rows that time the workflow and not a solver."""

import os
import re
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
from benchmarks import release
from benchmarks.inputs import Case
from benchmarks.process import isolated
from benchmarks.rows import Line, verdict

FIT_SCRIPT = Path(__file__).parents[1] / "workflow/scripts/fit_fold.py"
FOLDS = 10


@dataclass(frozen=True)
class Aggregation:
    """The row that times the reading of stored fits.

    One fit of `case` is stored `files` times under different penalties.
    """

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
            note="as on a cluster: median of 5, with Python's start and without numba",
        )


@dataclass(frozen=True)
class WholeStudy:
    """The default study by this checkout and by the release, in turn and each as a first run.

    `case` only labels the row. `arguments` go to both runs.
    """

    case: Case
    cores: int
    times_less_cpu: float
    arguments: tuple[str, ...] = ()

    def lines(self) -> Iterator[Line]:
        arguments = ["--cores", str(self.cores), *self.arguments]
        with release.checkout() as folder:
            theirs = _first_run(folder, arguments)
        ours = _first_run(release.OURS, arguments)
        ratio = theirs.cpu_seconds / ours.cpu_seconds
        note = f"{ours.jobs} jobs against {theirs.jobs}, on {self.cores} cores, with compiling"
        yield Line(
            against=f"{release.label()}, CPU time",
            our_seconds=ours.cpu_seconds,
            their_seconds=theirs.cpu_seconds,
            result=f"{ratio:.2f} times less",
            target=f"{self.times_less_cpu:g} times less",
            verdict=verdict(ratio >= self.times_less_cpu and ours.jobs >= theirs.jobs),
            note=note,
        )
        yield Line(
            against=f"{release.label()}, wall time",
            our_seconds=ours.wall_seconds,
            their_seconds=theirs.wall_seconds,
            result=f"{theirs.wall_seconds / ours.wall_seconds:.2f} times less",
            verdict="measured",
            note=note,
        )


@dataclass(frozen=True)
class _Cost:
    jobs: int
    cpu_seconds: float
    wall_seconds: float


def _first_run(checkout: Path, arguments: list[str]) -> _Cost:
    """The cost of `lvgg run` and every process under it, from a copy with nothing compiled."""
    with tempfile.TemporaryDirectory() as name:
        code, study = Path(name, "code"), Path(name, "study")
        for part in ("lvgg", "workflow", "config", "envs"):
            compiled = shutil.ignore_patterns("__pycache__")
            shutil.copytree(checkout / part, code / part, ignore=compiled)
        study.mkdir()
        environment = release.environment(code) | {"NUMBA_CACHE_DIR": str(Path(name, "numba"))}
        # With this set, each of the release's jobs would compile its Python again.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        before = os.times()
        run = subprocess.run(
            [sys.executable, "-m", "lvgg", "run", *arguments],
            cwd=study,
            env=environment,
            capture_output=True,
            text=True,
        )
        after = os.times()
    if run.returncode:
        raise RuntimeError(f"the study of {checkout} failed:\n{run.stderr[-2000:]}")
    user = after.children_user - before.children_user
    system = after.children_system - before.children_system
    jobs = len(re.findall(r"^Finished jobid", run.stderr, re.MULTILINE))
    return _Cost(jobs, user + system, after.elapsed - before.elapsed)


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
