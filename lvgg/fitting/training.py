"""The data as a solver needs them: their covariance, mean and pattern of penalties."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from scipy import linalg

from lvgg.data.table import Table, impute
from lvgg.errors import InputError, Message, Setting
from lvgg.fitting.weights import penalty_pattern
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.model.result import Fit
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn

if TYPE_CHECKING:
    from lvgg.data.dataset import Dataset
    from lvgg.model.record import Record

# Asymmetry and negative eigenvalues below this, on the correlation scale, count as rounding.
ROUNDING = 1e-8
SINGLE_ROUNDING = 1e-6

# A variance this many times the median suggests other units.
ODD_VARIANCE = 1e4

_UNWEIGHTED = Penalty(1.0)


def covariance_of_samples(values: Array) -> tuple[Covariance, Array]:
    """The covariance and the mean of n x p finite values."""
    n, p = values.shape
    if max(values.max(), -values.min()) > 1e150:
        raise InputError("the samples are so large that their covariance is infinity: rescale them")
    # A constant's mean is taken as it stands, so that its variance is exactly zero.
    mean = np.where(np.ptp(values, axis=0) > 0, values.mean(axis=0), values[0])
    factor = np.subtract(values, mean, order="C")
    factor /= math.sqrt(n)
    return Covariance(factor=factor) if n < p else Covariance(dense=factor.T @ factor), mean


def covariance_of_matrix(C: Array, *, single: bool, repair: bool) -> tuple[Covariance, bool]:
    """The checked covariance, factored if its rank is low, and whether it had to be repaired.

    `single` says that it was held in single precision.
    """
    p = len(C)
    if C.shape != (p, p):
        raise InputError(
            f"the covariance must be square, but it is {p} x {C.shape[1]}: for samples use lvgg.fit"
        )
    scale = np.sqrt(np.abs(C.diagonal()))
    scale[scale == 0] = math.sqrt(np.abs(C).max()) or 1.0
    R = C / scale / scale[:, None]
    slack = SINGLE_ROUNDING if single else ROUNDING
    i, j = np.unravel_index(np.argmax(np.abs(R - R.T)), R.shape)
    if abs(R[i, j] - R[j, i]) > slack:
        raise InputError(
            f"the covariance is not symmetric: entry ({i}, {j}) is {C[i, j]:.9g} "
            f"and entry ({j}, {i}) is {C[j, i]:.9g}"
        )
    C = np.ascontiguousarray((C + C.T) / 2)
    factor = _thin_factor(R)
    if factor is not None:
        return Covariance(factor=factor * scale, dense=C), False
    if not linalg.lapack.dpotrf(R + slack * p * np.eye(p), clean=False)[1]:
        return Covariance(dense=C), False
    if C.diagonal().min() < 0:
        raise _indefinite(C, "a variance is negative")
    if not repair:
        raise _indefinite(C, Message("the ", Setting("repair"), " option can mend it"))
    values, vectors = linalg.eigh(R)
    factor = (vectors[:, values > 0] * np.sqrt(values[values > 0])).T
    factor *= np.sqrt(C.diagonal()) / np.maximum(np.linalg.norm(factor, axis=0), 1e-150)
    return Covariance(factor=np.ascontiguousarray(factor)), True


def _indefinite(C: Array, advice: str) -> InputError:
    lowest = linalg.eigvalsh(C, subset_by_index=[0, 0])[0]
    return InputError(
        f"the covariance is not positive semidefinite: its smallest eigenvalue is {lowest:.3g}",
        ", and ",
        advice,
    )


def _thin_factor(R: Array) -> Array | None:
    """X with fewer rows than columns and X'X = R to rounding error, if there is one."""
    upper, pivots, rank, _ = linalg.lapack.dpstrf(R, tol=1e-14)
    if not 0 < rank < len(R):
        return None
    factor = np.empty((rank, len(R)))
    factor[:, pivots - 1] = np.triu(upper[:rank])
    return factor if np.abs(factor.T @ factor - R).max() < 1e-13 else None


def notice_mixed_units(variances: Array, names: tuple[str, ...] | None) -> None:
    """Warn of a variable whose variance dwarfs the others'."""
    varying = variances[variances > 0]
    if len(varying) < 2:
        return
    if varying.max() > ODD_VARIANCE * np.percentile(varying, 50, method="lower"):
        largest = int(variances.argmax())
        warn(
            f"variable {largest if names is None else names[largest]!r} has over "
            f"{ODD_VARIANCE:,.0f} times the median variance. The penalties treat all variables "
            "alike, so it will dominate the fit: if the units differ, standardise the variables"
        )


def notice_oversized_penalty(problem: Problem) -> None:
    """Warn of a lambda1 that swamps the data. A fitted variance is the data's plus the penalty."""
    variances, penalty = problem.covariance.diagonal, problem.penalty
    varying = variances > 0
    if not varying.any():
        return
    inflation = 1 + np.median(penalty.diagonal(problem.p)[varying] / variances[varying])
    if inflation >= 2:
        effect = f"a typical fitted variance is {inflation:.3g} times that of the data"
    elif penalty.weights is None and penalty.lambda1 > variances.max():
        effect = "no edge can enter"
    else:
        return
    warn(
        Setting("lambda1"),
        f" = {penalty.lambda1:.3g} is large beside the median variance, "
        f"{np.median(variances[varying]):.3g}, so {effect}. Penalties are in the units of the "
        "variances: standardise the variables, or have the penalties chosen, as lvgg.select and "
        "LatentGraphicalLassoCV do",
    )


@dataclass(frozen=True, eq=False)
class TrainingData:
    """The data as a solver needs them.

    `table` holds the samples with their missing values, or else a covariance. `covariance` and
    `mean` count a missing value as its variable's mean, and `mean` is None for a covariance.
    `pattern` is the penalty at lambda1 = 1. `record` is what a fit of these data keeps of them. A
    fold or a job of the study has none.
    """

    table: Table
    covariance: Covariance
    n_samples: int | None
    mean: Array | None = None
    pattern: Penalty = _UNWEIGHTED
    record: "Record | None" = None

    @classmethod
    def of(cls, data: "Dataset", *, repair: bool = False) -> Self:
        """The training data of a data set. `repair` accepts negative eigenvalues."""
        # Imported late, because a job of the study has no use for it.
        from lvgg.model.record import Record

        if not data.provenance.is_covariance:
            return replace(cls.of_table(data.table), record=Record(data))
        covariance, repaired = covariance_of_matrix(
            data.table.values, single=data.single, repair=repair
        )
        # The matrix that is fitted is our own, whereas the user may yet change theirs.
        table = data.table.with_values(covariance.dense)
        data = replace(data, table=table, provenance=replace(data.provenance, repaired=repaired))
        return cls(table, covariance, data.provenance.n_samples or None, record=Record(data))

    @classmethod
    def of_table(cls, table: Table) -> Self:
        """The training data of samples that have been checked already."""
        covariance, mean = covariance_of_samples(impute(table).values)
        return cls(table, covariance, len(table.index), mean)

    @classmethod
    def of_matrix(cls, matrix: Array) -> Self:
        """The training data of a covariance of our own, whose variables have no names."""
        numbers = tuple(map(str, range(len(matrix))))
        covariance, _ = covariance_of_matrix(matrix, single=False, repair=False)
        return cls(Table(matrix, numbers, numbers, named=False), covariance, None)

    @property
    def dataset(self) -> "Dataset":
        assert self.record is not None
        return self.record.data

    @property
    def n_variables(self) -> int:
        return len(self.table.columns)

    @property
    def names(self) -> tuple[str, ...] | None:
        return self.table.columns if self.table.named else None

    @property
    def has_samples(self) -> bool:
        return self.mean is not None

    def with_weights(self, weights: Any, penalize_diagonal: Any) -> Self:
        """A copy that is ready for a penalised fit, which mixed units would mislead."""
        notice_mixed_units(self.covariance.diagonal, self.names)
        pattern = penalty_pattern(weights, penalize_diagonal, self.covariance, self.names)
        return replace(self, pattern=pattern)

    def take_samples(self, positions: Sequence[int] | Array) -> Self:
        """Some samples, whose own means stand for missing values, so that no other leaks in."""
        return replace(self.of_table(self.table.take_samples(positions)), pattern=self.pattern)

    def varying(self, what: str = "the data") -> Array:
        """The positions of the variables that are not constant."""
        # The mean that fills a constant's missing values can differ from it by rounding.
        variances = self.covariance.diagonal
        members = np.flatnonzero(variances > 1e-26 * variances.max())
        if not len(members):
            raise InputError(
                f"every variable is constant in {what}, so there is nothing to choose penalties by"
            )
        return members

    def problem(self, lambda1: float, lambda2: float) -> Problem:
        penalty = replace(self.pattern, lambda1=checks.positive(lambda1, "lambda1"))
        return Problem(self.covariance, penalty, checks.positive(lambda2, "lambda2", infinite=True))

    def labelled(self, fit: Fit) -> Fit:
        """A solver's fit of `problem`, with what the solver does not know of the data."""
        return replace(
            fit, names=self.names, mean=self.mean, n_samples=self.n_samples, _record=self.record
        )
