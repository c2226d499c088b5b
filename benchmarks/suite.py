"""The rows of the benchmark and their targets.

A `Case` is the data, p, lambda1 and lambda2: see `inputs`. A race's targets say how many times
sooner lvgg should be than each rival. The "baseline" runs split Bregman at the paper's own step.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from benchmarks.inputs import Case
from benchmarks.large_rows import AgainstRelease, BytesPerEntry, Growth, PriorKnowledge, TwoThreads
from benchmarks.pipeline import Aggregation, Overhead, WholeStudy
from benchmarks.races import Race
from benchmarks.rows import Compilation, FreeDiagonal, Iterations, Row, SecondThread, WarmStarts

PAPERS_PAIRS = [(0.01, 0.05), (0.01, 0.1), (0.02, 0.05), (0.02, 0.1)]
SPARSE_RIVALS = ("r-huge", "pyhuge", "skglm", "r-glasso", "gglasso", "scikit-learn")
CONNECTED_6000 = Case("connected", 6000, 0.03, 5)
CONNECTED_20000 = Case("connected", 20_000, 0.03, 12)


def _yeast(lambda1: float, lambda2: float, p: int = 1000) -> Case:
    return Case("yeast", p, lambda1, lambda2)


def _name(lambda1: float, lambda2: float) -> str:
    return f"{lambda1:g}-{lambda2:g}"


ROWS: dict[str, Row] = {
    "baseline": Race(_yeast(0.01, 0.1), {"split-bregman": 10}, setting={"step": 0.001}),
    **{
        f"yeast-1000/{_name(*pair)}": Race(
            _yeast(*pair), {"split-bregman": 40, "gglasso": 100, "regain": 100}
        )
        for pair in PAPERS_PAIRS
    },
    "many-edges": Race(_yeast(0.005, 0.3), {"split-bregman": 100}),
    **{
        f"small-rank/{_name(*pair)}": Iterations(_yeast(*pair), at_most=12, timed=5)
        for pair in [(0.01, 2.0), (0.003, 0.3)]
    },
    "synthetic": Race(Case("synthetic", 1000, 0.0028, 0.1), {"split-bregman": 8}),
    **{
        f"sgg/{penalty:g}": Race(
            _yeast(penalty, math.inf), dict.fromkeys(SPARSE_RIVALS), fastest=100
        )
        for penalty in (0.03, 0.01)
    },
    "sgg/0.003": Race(
        _yeast(0.003, math.inf), dict.fromkeys(SPARSE_RIVALS) | {"r-glasso": 100, "gglasso": 20}
    ),
    "path/many-edges": WarmStarts(
        _yeast(0.01, 0.1), (0.005, 0.006, 0.007, 0.0085, 0.01), (0.5, 0.6, 0.7, 0.85, 1.0)
    ),
    "path/few-edges": WarmStarts(
        _yeast(0.01, 0.1), (0.005, 0.007, 0.01, 0.014, 0.02), (0.05, 0.07, 0.1, 0.14, 0.2)
    ),
    "gasch": Iterations(Case("gasch", 6152, 0.01, 0.1), at_most=0.1, timed=1),
    "growth": Growth(
        Case("factors", 20_000, 0.012, 5), Case("factors", 2000, 0.012, 1), 150, gibibytes=2
    ),
    "free-diagonal": FreeDiagonal(_yeast(0.01, 0.1, p=2993), at_most=2),
    "connected/6000": AgainstRelease(CONNECTED_6000, 10, gibibytes=1),
    "connected/20000": Growth(CONNECTED_20000, CONNECTED_6000, 12, gibibytes=3),
    "prior-knowledge": PriorKnowledge(CONNECTED_20000, pairs=4000),
    "dense-memory": BytesPerEntry(_yeast(0.005, 0.6, p=2000), at_most=70),
    "factors-100000": TwoThreads(Case("factors", 100_000, 0.012, 25), 1.6, gibibytes=4),
    "threads/small": SecondThread(_yeast(0.01, 0.1, p=200), must_help=False),
    "threads/large": SecondThread(_yeast(0.01, 0.1, p=2993), must_help=True),
    "compile": Compilation(
        _yeast(0.01, 0.1),
        (_yeast(0.01, 0.5, 200), _yeast(0.01, math.inf, 200), Case("synthetic", 200, 0.01, 0.1)),
    ),
    "workflow/aggregate": Aggregation(_yeast(0.01, 0.1, p=100), 10_000, seconds=30, gibibytes=1),
    "workflow/overhead": Overhead(_yeast(0.01, 0.1, p=20), jobs=20, import_seconds=1),
    "workflow/study": WholeStudy(_yeast(0.005, 0.21), cores=2, times_less_cpu=2),
    # Last, because split Bregman takes minutes on each.
    **{
        f"yeast-2993/{_name(*pair)}": Race(_yeast(*pair, p=2993), {"split-bregman": 200})
        for pair in PAPERS_PAIRS
    },
}

DEFAULT = ["baseline", "yeast-1000/0.01-0.1", "many-edges", "small-rank", "synthetic", "sgg/0.03"]


def select(patterns: Sequence[str]) -> dict[str, Row]:
    """The rows that match any of the patterns.

    A pattern is a row's name, the part of it before the slash, or a shell wildcard.
    """
    chosen: dict[str, Row] = {}
    for pattern in patterns:
        names = [
            name for name in ROWS if fnmatchcase(name, pattern) or name.startswith(f"{pattern}/")
        ]
        if not names:
            raise ValueError(f"no row is called {pattern!r}: choose from {', '.join(ROWS)}")
        chosen |= {name: ROWS[name] for name in names}
    return chosen


def limited(rows: Mapping[str, Row], rivals: Sequence[str] | None, cap: float) -> dict[str, Row]:
    """The races with this cap and, if any are named, only these rivals. One left with none goes."""
    kept: dict[str, Row] = {}
    for name, row in rows.items():
        if isinstance(row, Race):
            row = replace(row, chosen=frozenset(rivals) if rivals else None, cap=cap)
            if not row.entrants:
                continue
        kept[name] = row
    if not kept:
        raise ValueError(f"none of these rows has the rival {' or '.join(rivals or ())}")
    return kept
