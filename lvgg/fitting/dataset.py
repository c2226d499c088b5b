"""The one checked input, which every front end and the study go through."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lvgg.data.convert import as_table
from lvgg.data.impute import impute, notice_shared_gaps
from lvgg.data.symmetry import notice_symmetry
from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.fitting import cautions
from lvgg.fitting.covariances import covariance_of_matrix, covariance_of_samples
from lvgg.fitting.weights import penalty_pattern
from lvgg.model.problem import Covariance, Penalty, Problem
from lvgg.model.result import Fit
from lvgg.utils import checks
from lvgg.utils.arrays import Array

_UNWEIGHTED = Penalty(1.0)


@dataclass(frozen=True, eq=False)
class Dataset:
    """`table` holds the samples with their gaps, or else the covariance as it was given.

    `covariance` and `mean` count a gap as its variable's mean. `mean` is None for a covariance.
    `pattern` is the penalty at lambda1 = 1. `repaired` says that negative eigenvalues were removed.
    """

    table: Table
    covariance: Covariance
    n_samples: int | None
    mean: Array | None = None
    pattern: Penalty = _UNWEIGHTED
    repaired: bool = False

    @classmethod
    def of_samples(cls, samples: Any, *, gaps: bool = False) -> Self:
        """From a user's n x p table, with a warning if it does not look like one to fit."""
        data = cls.of_table(as_table(samples, "the samples", gaps=gaps))
        notice_symmetry(data.table.values)
        return data

    @classmethod
    def of_table(cls, table: Table) -> Self:
        """From samples that have been checked already."""
        covariance, mean = covariance_of_samples(impute(table).values)
        return cls(table, covariance, len(table.index), mean)

    @classmethod
    def of_covariance(
        cls, matrix: Any, n_samples: int | None = None, *, repair: bool = False
    ) -> Self:
        """From a user's p x p matrix."""
        table = as_table(matrix, "the covariance")
        single = not checks.is_anndata(matrix) and np.asarray(matrix).dtype == np.float32
        covariance, repaired = covariance_of_matrix(table.values, single=single, repair=repair)
        return cls(table, covariance, n_samples, repaired=repaired)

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
        """Ready for a penalised fit, which mixed units or shared gaps would mislead."""
        notice_shared_gaps(self.table)
        cautions.mixed_units(self.covariance.diagonal, self.names)
        pattern = penalty_pattern(weights, penalize_diagonal, self.covariance, self.names)
        return replace(self, pattern=pattern)

    def take_samples(self, positions: Sequence[int] | Array) -> Self:
        """Their gaps count as their own means, so that no other sample reaches their fit."""
        return replace(self.of_table(self.table.take_samples(positions)), pattern=self.pattern)

    def varying(self, what: str = "the data") -> Array:
        """The positions of the variables that are not constant."""
        # The mean that fills a constant variable's gaps can differ from it by rounding.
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
        return replace(fit, names=self.names, mean=self.mean, n_samples=self.n_samples)
