"""What a job asks of a cluster.

These are generous bounds, from wildcards and settings alone: in a bundle of jobs, the inputs do not
exist yet when the request is made.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# Stands in for a number of variables that only the data can tell. It is a yeast genome's.
UNKNOWN_SIZE = 6500
_UNKNOWN_CONDITIONS = 3
# The tests of all pairs take about as long as so many fits.
TESTING_FITS = 3

# The peak bytes for each entry of a p x p matrix, and the minutes of a hard fit at p = 1000.
# A solver that is not listed gets the most.
_SOLVERS = {"auto": (100, 1), "split-bregman": (110, 5), "logdet-ppa": (400, 20)}
# A dense joint fit holds this many times as much for each condition.
_JOINT_MEMORY = 3
_BASE_MB = 1000
_BASE_MINUTES = 3
# A scheduler refuses a request above its limit, so only a retry asks for more than this.
_MOST_MINUTES = 12 * 60
# The same for the memory of several models, where their size is only a guess.
_MOST_GUESSED_MB = 7000
# Address space that is never resident: the libraries of a job's two processes, and its threads'
# stacks. Each further core adds a buffer in each BLAS, or a process of Dask's.
_RESERVED_MB = 1000
_RESERVED_MB_PER_CORE = 500


@dataclass(frozen=True)
class Needs:
    """The memory and time that a job needs, beyond those of starting Python and the libraries."""

    megabytes: float = 0
    minutes: float = 0


def fit_needs(
    p: int | str | None, solver: str, *, fits: int = 1, time_limit: float | None = None
) -> Needs:
    """The needs of `fits` fits in a row, each of which may have to fall back on dense matrices."""
    size, (entry_bytes, minutes) = size_of(p), _SOLVERS.get(solver, max(_SOLVERS.values()))
    allowed = math.inf if time_limit is None else 1.5 * time_limit / 60
    return Needs(entry_bytes * size**2 / 1e6, fits * min(minutes * (size / 1000) ** 3, allowed))


def matrix_needs(p: int | str | None) -> Needs:
    """The needs of a job that decomposes a few p x p matrices, or draws them."""
    return Needs(80 * size_of(p) ** 2 / 1e6, 2 + 0.1 * (size_of(p) / 1000) ** 3)


def table_needs(*paths: Path) -> Needs:
    """The needs of a job that holds the user's whole table.

    A file may be packed, or not downloaded yet.
    """
    megabytes = sum(path.stat().st_size / 1e6 if path.is_file() else 20 for path in paths)
    return Needs(40 * megabytes, megabytes / 20)


def analysis_fits(kind: str, analysis: Mapping[str, Any]) -> int:
    """How many fits of one model an analysis is worth.

    A search for penalties makes a few hundred, which warm starts make as cheap as 20.
    """
    if kind in ("infer", "compare"):
        return TESTING_FITS * models_of(kind, analysis)
    penalties = ("lambda1", "lambda2", "coupling") if kind == "joint" else ("lambda1", "lambda2")
    fixed = all(len(analysis.get(key) or []) == 1 for key in penalties)
    return (1 if fixed else 20) * models_of(kind, analysis) + int(analysis.get("stability", 0))


def models_of(kind: str, analysis: Mapping[str, Any]) -> int:
    """How many models an analysis fits, which is one for each condition.

    Unless `order` lists the conditions, only the data can tell how many there are.
    """
    if kind not in ("joint", "compare"):
        return 1
    listed = sum(str(text).count(",") + 1 for text in analysis.get("order") or [])
    return listed or _UNKNOWN_CONDITIONS


def needs_of_analysis(kind: str, analysis: Mapping[str, Any]) -> Needs:
    """The needs of an analysis, which holds the models of all conditions at once."""
    fits = analysis_fits(kind, analysis)
    tops = [each.get("top") for each in (analysis, *(analysis.get("join") or []))]
    one = fit_needs(sum(map(size_of, tops)), analysis.get("solver", "auto"), fits=fits)
    copies = models_of(kind, analysis) * (_JOINT_MEMORY if kind == "joint" else 1)
    megabytes = copies * one.megabytes
    if None in tops:
        megabytes = min(megabytes, max(one.megabytes, _MOST_GUESSED_MB))
    return Needs(megabytes, one.minutes)


def requests(*parts: Needs | Callable[[Any], Needs]) -> dict[str, Callable[[Any, int], int]]:
    """A rule's resources: the sum of `parts`, doubled on each retry. A function gets wildcards."""

    def needs(wildcards: Any) -> list[Needs]:
        return [part(wildcards) if callable(part) else part for part in parts]

    def mem_mb(wildcards: Any, attempt: int) -> int:
        return _doubled(_BASE_MB + sum(each.megabytes for each in needs(wildcards)), attempt)

    def runtime(wildcards: Any, attempt: int) -> int:
        minutes = _BASE_MINUTES + sum(each.minutes for each in needs(wildcards))
        return _doubled(min(minutes, _MOST_MINUTES), attempt)

    return {"mem_mb": mem_mb, "runtime": runtime}


def virtual_megabytes(resident: int, cores: int) -> int:
    """A job's address space, for a scheduler that limits it, as SGE's h_vmem does."""
    return resident + _RESERVED_MB + _RESERVED_MB_PER_CORE * cores


def _doubled(amount: float, attempt: int) -> int:
    return round(amount) << (attempt - 1)


def size_of(p: int | str | None) -> int:
    """The number of variables that a wildcard or a setting stands for."""
    return UNKNOWN_SIZE if p is None or p == "all" else int(p)
