"""The stages of each analysis, how long each should take, and what would help.

Work is counted as the single-precision flops of a matrix product that takes as long. The factors
were fitted to the benchmark's problems, and hold only to within a few times: the number of edges
matters too, and nobody knows it yet.
"""

import math
import timeit
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lvgg.analysis.reporter import CHOOSING, FITTING, STABILITY, TESTING, WRITING, Plan, Stage
from lvgg.analysis.settings import FitSettings, JointSettings
from lvgg.errors import Message, Setting
from lvgg.fitting.training import TrainingData
from lvgg.model.criterion import default_criterion
from lvgg.solvers.dual import turns
from lvgg.utils.threads import thread_limit

# A scan of all pairs carries the hidden factors along with the samples.
_USUAL_RANK = 40
# The flops for each cube of p, and the bytes for each square.
_PAPER_SOLVERS = {"split-bregman": (2000, 110), "logdet-ppa": (3000, 400)}
LIBRARY_BYTES = 2e8

# The pairs that a search usually tries along one penalty, along both, and for a number of edges.
_ALONG_ONE, _ALONG_BOTH, _FOR_EDGES = 10, 35, 70
# A search also meets denser models than it chooses, and scores each.
_SEARCH_FIT = 2.0
# A joint fit, over the separate fits of its conditions.
_JOINT_FIT = 2.0
# Held-out likelihood favours far more edges than eBIC does.
_DENSE_CRITERIA = ("cv", "cv-1se")
_FEWER_EDGES = Message("raise ", Setting("lambda1"), " for fewer edges")


@dataclass(frozen=True)
class Size:
    """The size of a problem. `rows` are those of the covariance's thin factor, or else p."""

    p: int
    n: int
    rows: int
    dense_bytes_an_entry: float

    @classmethod
    def of(cls, data: TrainingData, lambda2: float = 1.0) -> Self:
        p, X = data.n_variables, data.covariance.factor
        an_entry = turns.bytes_needed(data.problem(1.0, lambda2)) / p**2
        return cls(p, len(data.table.index), p if X is None else len(X), an_entry)

    def with_variables(self, p: int) -> Self:
        return replace(self, p=p, rows=min(self.rows, p))

    def is_thin(self, solver: str = "auto") -> bool:
        """Whether a fit with few edges holds no p x p array."""
        return self.rows < self.p and solver not in _PAPER_SOLVERS

    def fit(self, solver: str = "auto") -> float:
        p, rows = self.p, self.rows
        if solver in _PAPER_SOLVERS:
            return _PAPER_SOLVERS[solver][0] * p**3
        dense = 6e4 * p**2 + 5 * p**3
        if not self.is_thin():
            return dense
        return min(dense, 3 * self._scan() + p * rows * (20 * rows + 3e4))

    def round_of_tests(self) -> float:
        """A refit of the model, the ranks of its residuals, and a statistic for every pair."""
        return 2 * self._scan() + self.p * self.n * (10 * self.rows + 1e4)

    def writing(self) -> float:
        return 2e11 + 1e7 * self.p

    def bytes(self, solver: str = "auto", copies: float = 8) -> float:
        """The memory that is needed, with so many `copies` of the table."""
        held = LIBRARY_BYTES + 8 * self.p * (copies * self.n + 10 * _USUAL_RANK)
        if self.is_thin(solver):
            return held
        paper = _PAPER_SOLVERS.get(solver)
        return held + self.p**2 * (paper[1] if paper else self.dense_bytes_an_entry)

    def _scan(self) -> float:
        return self.p**2 * (self.rows + _USUAL_RANK)


def flops_a_second(p: int) -> float:
    """This machine's speed, with the threads that a fit of p variables gets."""
    tile = np.ones((512, 512), np.float32)
    product = np.empty_like(tile)
    with thread_limit(p):
        # The median, because one interruption would outweigh so short a trial.
        times = timeit.repeat(lambda: np.matmul(tile, tile, out=product), repeat=9, number=1)
    return 2 * len(tile) ** 3 / float(np.median(times))


def fit_plan(data: TrainingData, settings: FitSettings) -> Plan:
    size = Size.of(data, math.inf if list(settings.lambda2 or ()) == [math.inf] else 1.0)
    speed, solver = flops_a_second(size.p), settings.solver

    def seconds(size: Size = size, **changes: Any) -> float:
        return _total(_fit_stages(size, replace(settings, **changes), speed))

    options: list[tuple[str, float]] = []
    if not settings.is_fixed:
        both = Message("give one ", Setting("lambda1"), " and one ", Setting("lambda2"))
        options.append((both, seconds(lambda1=[1], lambda2=[1])))
        options.append((Message("use ", Setting("criterion"), " ebic"), seconds(criterion="ebic")))
    options.append((Message("leave out ", Setting("stability")), seconds(stability=0)))
    options.append((Message("use ", Setting("solver"), " auto"), seconds(solver="auto")))
    shortcuts = _worthwhile([_fewer_variables(size, seconds), *options], seconds())
    if settings.is_fixed:
        shortcuts.append(_FEWER_EDGES)
    copies = 8 + 2 * _subsets(settings)
    return Plan(
        _fit_stages(size, settings, speed),
        size.bytes(solver, copies),
        replace(size, rows=size.p).bytes(solver, copies) if size.is_thin(solver) else None,
        shortcuts,
    )


def infer_plan(data: TrainingData) -> Plan:
    size, speed = Size.of(data), flops_a_second(data.n_variables)
    stages = _infer_stages(size, speed)
    fewer = _fewer_variables(size, lambda smaller: _total(_infer_stages(smaller, speed)))
    return Plan(stages, size.bytes(copies=16), shortcuts=_worthwhile([fewer], _total(stages)))


def compare_plan(data: TrainingData) -> Plan:
    size, speed = Size.of(data), flops_a_second(data.n_variables)

    def stages(size: Size = size) -> list[Stage]:
        return _compare_stages(_parts(size, data), speed)

    fewer = _fewer_variables(size, lambda smaller: _total(stages(smaller)))
    held = _bytes(_parts(size, data), copies=24)
    return Plan(stages(), held, shortcuts=_worthwhile([fewer], _total(stages())))


def joint_plan(data: TrainingData, settings: JointSettings, fits: int) -> Plan:
    """The plan for so many joint `fits`."""
    # Imported late, because the other analyses need no joint solver.
    from lvgg.joint.solvers.splitting import BYTES_AN_ENTRY

    size = replace(Size.of(data), dense_bytes_an_entry=BYTES_AN_ENTRY)
    speed = flops_a_second(size.p)

    def stages(size: Size = size, fixed: bool = settings.is_fixed) -> list[Stage]:
        parts = _parts(size, data)
        fit = _JOINT_FIT * sum(part.fit() for part in parts) / speed
        work = Stage(FITTING, fit, 1) if fixed else Stage(CHOOSING, fits * _SEARCH_FIT * fit, fits)
        return [work, Stage(WRITING, size.writing() / speed)]

    all_three = Message(
        "give one ",
        Setting("lambda1"),
        ", one ",
        Setting("lambda2"),
        " and one ",
        Setting("coupling"),
    )
    options = [
        _fewer_variables(size, lambda smaller: _total(stages(smaller))),
        (all_three, _total(stages(fixed=True))),
    ]
    shortcuts = _worthwhile(options, _total(stages()))
    if settings.is_fixed:
        shortcuts.append(_FEWER_EDGES)
    parts = _parts(size, data)
    dense = _bytes([replace(part, rows=part.p) for part in parts])
    return Plan(stages(), _bytes(parts), dense if dense > _bytes(parts) else None, shortcuts)


def _parts(size: Size, data: TrainingData) -> list[Size]:
    """The size of each condition."""
    conditions = data.dataset.conditions
    assert conditions is not None
    return [replace(size, n=n, rows=min(n, size.p)) for n in conditions.sizes]


def _bytes(parts: Sequence[Size], copies: float = 8) -> float:
    """The memory of all parts together. The libraries are loaded only once."""
    return LIBRARY_BYTES + sum(part.bytes(copies=copies) - LIBRARY_BYTES for part in parts)


def _compare_stages(parts: Sequence[Size], speed: float) -> list[Stage]:
    """The stages of compare: each condition alone, then a round each for changes and q-values."""
    alone = sum(_total(_infer_stages(part, speed)) for part in parts)
    a_round = sum(part.round_of_tests() for part in parts) / speed
    return [
        Stage(TESTING, alone + 2 * a_round, len(parts) + 2, "step"),
        Stage(WRITING, parts[0].writing() / speed + a_round),
    ]


def _fit_stages(size: Size, settings: FitSettings, speed: float) -> list[Stage]:
    fit = size.fit(settings.solver) / speed
    if settings.is_fixed:
        stages = [Stage(FITTING, fit, 1)]
    else:
        count = _search_fits(settings)
        each = fit * (_SEARCH_FIT if size.is_thin(settings.solver) else 1)
        if _criterion(settings) in _DENSE_CRITERIA:
            each = max(each, replace(size, rows=size.p).fit() / speed)
        stages = [Stage(CHOOSING, count * each, count)]
    if settings.stability:
        stages.append(Stage(STABILITY, settings.stability * fit, settings.stability))
    return [*stages, Stage(WRITING, size.writing() / speed)]


def _infer_stages(size: Size, speed: float) -> list[Stage]:
    """The stages of infer. Many samples mean several ranks, and the best pairs one more round."""
    rounds, each = 4 if size.is_thin() else 20, size.round_of_tests() / speed
    return [
        Stage(TESTING, size.fit() / speed + rounds * each, 1 + rounds, "step"),
        Stage(WRITING, size.writing() / speed + each),
    ]


def _search_fits(settings: FitSettings) -> int:
    given = settings.lambda1, settings.lambda2
    first, second = (len(values) if values else _ALONG_ONE for values in given)
    pairs = first * second
    if not any(given):
        pairs = _ALONG_BOTH if settings.n_edges is None else _FOR_EDGES
    if _criterion(settings) == "stars":
        return (pairs if second > 1 else 0) + first * _subsets(settings) + 1
    return pairs * max(_subsets(settings), 1) + 1


def _criterion(settings: FitSettings) -> str | None:
    """The criterion that is used, or None if the settings leave nothing to choose."""
    axes = (settings.lambda1, settings.n_edges), (settings.lambda2, settings.rank)
    if all(target is not None or len(values or ()) == 1 for values, target in axes):
        return None
    return settings.criterion or default_criterion(settings.groups)


def _subsets(settings: FitSettings) -> int:
    """The folds or subsamples that score each pair of penalties."""
    if _criterion(settings) == "stars":
        return max(settings.subsamples, 0)
    return max(settings.folds, 0) if _criterion(settings) in _DENSE_CRITERIA else 0


def _fewer_variables(size: Size, seconds: Callable[[Size], float]) -> tuple[str, float]:
    top = max(_rough(size.p / 4), 1)
    advice = Message("keep fewer variables, as with ", Setting("top"), f" {top}")
    return advice, seconds(size.with_variables(top))


def _worthwhile(options: Sequence[tuple[str, float]], whole: float) -> list[str]:
    return [
        Message(advice, f" (about {_rough(whole / seconds):,} times as fast)")
        for advice, seconds in options
        if whole > 1.5 * seconds > 0
    ]


def _rough(number: float) -> int:
    """Round to one significant digit."""
    return int(float(f"{number:.1g}"))


def _total(stages: Sequence[Stage]) -> float:
    """The seconds of all but the writing, which matters only in work too short for advice."""
    return sum(stage.seconds for stage in stages if stage.steps)
