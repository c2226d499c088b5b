"""From the checked data of several conditions to their joint fit."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lvgg.data.convert import as_table
from lvgg.errors import InputError, Setting, message_of
from lvgg.fitting.api import training_covariance
from lvgg.fitting.runner import Options, warn_unconverged
from lvgg.fitting.training import TrainingData, notice_mixed_units, notice_oversized_penalty
from lvgg.fitting.weights import penalty_pattern
from lvgg.joint import KINDS
from lvgg.joint.certificate import CertificateSlice
from lvgg.joint.problem import JointProblem
from lvgg.joint.result import JointFit
from lvgg.joint.solvers.auto import solve
from lvgg.joint.solvers.run import JointRun
from lvgg.model.record import Record
from lvgg.model.result import Fit, Progress
from lvgg.solvers.run import WarmStart
from lvgg.utils import checks
from lvgg.utils.names import positions
from lvgg.utils.notices import warn
from lvgg.utils.threads import thread_limit
from lvgg.utils.wording import counted, listed

# One sample has no covariance.
FEWEST_SAMPLES = 2


@dataclass(frozen=True)
class Penalties:
    lambda1: float
    lambda2: float
    coupling: float
    kind: str = "group"

    def __post_init__(self) -> None:
        checks.positive(self.lambda1, "lambda1")
        checks.positive(self.lambda2, "lambda2", infinite=True)
        checks.not_negative(self.coupling, "coupling")
        if not isinstance(self.kind, str) or self.kind not in KINDS:
            raise InputError(Setting("penalty"), f' must be "group" or "fused", not {self.kind!r}')


@dataclass(frozen=True, eq=False)
class JointData:
    """The conditions' `names`, the same variables' data in each, and the weight of each.

    `record` is what the joint fit keeps of them all.
    """

    names: tuple[str, ...]
    parts: Sequence[TrainingData]
    shares: tuple[float, ...]
    record: Record

    @classmethod
    def of_samples(cls, data: TrainingData, kind: str, penalize_diagonal: Any) -> Self:
        """Divide a data set into its conditions, for a penalty of this `kind`."""
        conditions = data.dataset.conditions
        assert conditions is not None
        if kind == "fused" and len(conditions.names) > 2 and not conditions.ordered:
            warn(
                "the fused penalty ties each condition to the next, and they stand as the samples "
                f"first show them ({listed(conditions.names)}): state their order with ",
                Setting("order"),
            )
        pattern, parts = penalty_pattern(None, penalize_diagonal, data.covariance, data.names), []
        for number, name in enumerate(conditions.names):
            with _in_condition(name):
                part = TrainingData.of(data.dataset.of_condition(number))
                _require_values(part)
                penalty_pattern(None, penalize_diagonal, part.covariance, part.names)
            parts.append(replace(part, pattern=pattern))
        # A shift between the conditions is no part of any fit's variance.
        variances = np.mean([part.covariance.diagonal for part in parts], axis=0)
        notice_mixed_units(variances, data.names)
        sizes = np.array(conditions.sizes)
        record = Record(data.dataset.without_values(), condition=conditions.annotation)
        return cls(conditions.names, parts, tuple((sizes / sizes.mean()).tolist()), record)

    @classmethod
    def of_covariances(cls, matrices: Any, penalize_diagonal: Any, repair: bool) -> Self:
        """Prepare a user's matrices. Those that have names are put in the order of the first."""
        parts: list[TrainingData] = []
        for name, matrix in (named := _named(matrices)).items():
            with _in_condition(name):
                part = training_covariance(matrix, repair=repair)
                part = _matched(part, matrix, parts[0], repair) if parts else part
                parts.append(part.with_weights(None, penalize_diagonal))
        whole = parts[0].dataset.without_values()
        repaired = any(part.dataset.provenance.repaired for part in parts)
        provenance = replace(whole.provenance, n_samples=0, repaired=repaired)
        record = Record(replace(whole, provenance=provenance, source=""))
        return cls(tuple(named), parts, (1.0,) * len(parts), record)

    def problem(self, penalties: Penalties) -> JointProblem:
        parts = [part.problem(penalties.lambda1, penalties.lambda2) for part in self.parts]
        return JointProblem(parts, np.array(self.shares), float(penalties.coupling), penalties.kind)


@contextmanager
def _in_condition(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"in the condition {listed([name])}, ", message_of(error)) from None


def _require_values(part: TrainingData) -> None:
    unseen = np.flatnonzero(np.isnan(part.table.values).all(axis=0))
    if len(unseen):
        names = listed([part.table.columns[position] for position in unseen], 3)
        raise InputError(f"there is no value of {counted(len(unseen), 'variable')}: drop {names}")


def _named(matrices: Any) -> dict[str, Any]:
    if isinstance(matrices, Mapping):
        named = {str(name): matrix for name, matrix in matrices.items()}
        if len(named) < len(matrices):
            raise InputError(f"two of the conditions' names read the same: {list(matrices)!r}")
    elif checks.is_listing(matrices) and getattr(matrices, "ndim", 3) != 2:
        named = {str(number): matrix for number, matrix in enumerate(matrices)}
    else:
        named = {}
    if len(named) < 2:
        raise InputError(
            Setting("covariances"),
            " must hold a matrix for each of at least two conditions: for one, use lvgg.solve",
        )
    return named


def _matched(part: TrainingData, matrix: Any, first: TrainingData, repair: bool) -> TrainingData:
    if part.n_variables != first.n_variables:
        raise InputError(
            f"the covariance has {counted(part.n_variables, 'variable')}, but the first has "
            f"{first.n_variables:,}"
        )
    if part.names is None or first.names is None or part.names == first.names:
        return part
    order = positions(part.names, first.names, "the covariance")
    table = as_table(matrix, "the covariance").take_samples(order).take_variables(order)
    return training_covariance(table, repair=repair)


def fit_jointly_at(
    data: JointData, penalties: Penalties, options: Options, init: JointFit | None = None
) -> JointFit:
    """Fit at penalties that a user gave, with a warning if they do not suit the data's units."""
    widest = max(data.problem(penalties).parts, key=lambda part: part.covariance.diagonal.sum())
    notice_oversized_penalty(widest)
    return fit_jointly(data, penalties, options, init)


def fit_jointly(
    data: JointData, penalties: Penalties, options: Options, init: JointFit | None = None
) -> JointFit:
    """The fit that a user gets, with a warning if it stopped early."""
    joint = run_joint(data, penalties, options, init)
    if not joint.converged:
        target = joint.tol * len(joint.fits) * joint.n_variables
        end = Progress(joint.n_iter, joint.gap, target)
        warn_unconverged("the joint fit", end, options, "tol * K * p")
    return joint


def run_joint(
    data: JointData, penalties: Penalties, options: Options, init: JointFit | None = None
) -> JointFit:
    problem = data.problem(penalties)
    run = JointRun(
        problem,
        tol=options.tol,
        max_iter=options.max_iter,
        starts=_starts_from(init, problem),
        callback=options.callback,
    )
    with thread_limit(problem.p) as threads:
        cpu, wall = time.process_time(), time.perf_counter()
        solve(problem, run)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    assert run.certificate is not None
    shared: dict[str, Any] = {
        "lambda1": problem.lambda1,
        "lambda2": problem.lambda2,
        "penalize_diagonal": bool(problem.ridge),
        "gap": float(run.gap),
        "tol": float(options.tol),
        "converged": bool(run.certified),
        "n_iter": run.n_iter,
        "cpu_time": cpu,
        "wall_time": wall,
    }
    fits = []
    for number, (part, best) in enumerate(zip(data.parts, run.best.parts, strict=True)):
        fit = Fit(
            sparse=best.S,
            loadings=best.H,
            objective=float(best.objective),
            solver="joint",
            threads=threads,
            certificate=CertificateSlice(run.certificate, number),
            **shared,
        )
        fits.append(replace(part.labelled(fit), names=data.parts[0].names))
    return JointFit(
        conditions=data.names,
        fits=fits,
        shares=data.shares,
        coupling=problem.coupling,
        penalty=problem.kind,
        objective=float(run.best.objective),
        certificate=run.certificate,
        _record=data.record,
        **shared,
    )


def _starts_from(init: JointFit | None, problem: JointProblem) -> list[WarmStart] | None:
    if init is None:
        return None
    K = len(problem.parts)
    if not isinstance(init, JointFit) or (len(init.fits), init.n_variables) != (K, problem.p):
        raise InputError(
            Setting("init"),
            f" must be a joint fit of {K} conditions and {problem.p} variables, not {init!r}",
        )
    return [WarmStart(fit.sparse, fit.loadings, init.lambda1, init.lambda2) for fit in init.fits]
