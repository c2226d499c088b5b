"""The data as the tests see them: free of units and known effects, with missing values marked.

A table becomes `CentredData`, which shows the variables that can be tested. Those become
`StandardisedData`, whose `AdjustedData` is what every later step works on.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np
from scipy import linalg

from lvgg.data.design import Covariate
from lvgg.data.table import Table
from lvgg.errors import InputError, Message, Setting
from lvgg.preprocessing.scales import skewness
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

# The median skewness is below 0.6 in the benchmark's real tables, and above 1.3 without their logs.
_SKEWED = 1.0


@dataclass(frozen=True, eq=False)
class AdjustedData:
    """The data matrix Y, less its known effects. Y'Y is the covariance.

    That has `dof` degrees of freedom. The rows of Y are the samples, and `known` is an orthonormal
    basis of their mean and covariates. If that is None, Y is only a root of a covariance. Where
    `missing` is set, Y holds an imputed value. `groups` numbers each sample's group.
    """

    Y: Array
    dof: int
    known: Array | None = None
    missing: Array | None = None
    groups: Array | None = None

    @property
    def p(self) -> int:
        return int(self.Y.shape[1])

    @property
    def wide(self) -> bool:
        return self.dof < self.p

    @property
    def narrow(self) -> bool:
        """Whether variables are so few that factors mimic edges, and more tries cost little."""
        return not self.wide and self.p <= 100

    @property
    def most_factors(self) -> int:
        """The highest rank that is looked for.

        Beyond a third of the variables or samples, factors and edges cannot be told apart.
        """
        return min(self.dof, self.p - 1) // 3

    @property
    def seen(self) -> Array:
        return np.ones(self.Y.shape, bool) if self.missing is None else ~self.missing

    @cached_property
    def compressed(self) -> tuple[Array | None, Array]:
        """Q and R with Y = QR, where R has no more rows than columns. Q is None if R is Y."""
        if len(self.Y) <= self.p or self.wide:
            return None, self.Y
        Q, R = linalg.qr(self.Y, mode="economic", check_finite=False)
        return Q, R

    def without_known(self, values: Array) -> Array:
        return values if self.known is None else values - self.known @ (self.known.T @ values)

    def scaled(self, scale: Array) -> Self:
        return replace(self, Y=self.Y * scale)


@dataclass(frozen=True, eq=False)
class StandardisedData:
    """The variables that are tested, with what takes them back to the table's units.

    `data` holds those at `positions`, less their `mean` and divided by their `deviations`.
    """

    data: AdjustedData
    n_samples: int
    positions: Array
    deviations: Array
    mean: Array | None = None
    covariates: tuple[Covariate, ...] = ()
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class CentredData:
    """All of a table's variables, less their known effects and divided by `sizes`.

    The `usable` ones have some variation left.
    """

    table: Table
    mean: Array
    data: AdjustedData
    sizes: Array
    usable: Array

    @classmethod
    def of(cls, table: Table, mean: Array, known: Array, groups: Array | None) -> Self:
        """Centre the table on `mean`, and regress out the orthonormal basis `known`."""
        n = len(table.index)
        centred = np.where(np.isnan(table.values), 0.0, table.values - mean)
        sizes = np.abs(centred).max(axis=0)
        varying = np.fmax.reduce(table.values) > np.fmin.reduce(table.values)
        Y = centred / np.where(varying, sizes, 1)
        data = AdjustedData(Y, n - known.shape[1], known, groups=groups)
        Y = data.without_known(Y)
        usable = varying & (np.linalg.norm(Y, axis=0) > 1e-8 * math.sqrt(n))
        return cls(table, mean, replace(data, Y=Y), sizes, usable)

    def standardised(self, positions: Array, covariates: tuple[Covariate, ...]) -> StandardisedData:
        """The variables at `positions`, each scaled to a variance of 1."""
        values, lengths = self.table.values[:, positions], np.linalg.norm(self.data.Y, axis=0)
        missing, names = np.isnan(values), [self.table.columns[each] for each in positions]
        return StandardisedData(
            data=replace(
                self.data,
                Y=self.data.Y[:, positions] / lengths[positions],
                missing=missing if missing.any() else None,
            ),
            n_samples=len(values),
            positions=positions,
            deviations=(self.sizes * lengths)[positions] / math.sqrt(self.data.dof),
            mean=self.mean[positions],
            covariates=covariates,
            cautions=tuple(_cautions_of_values(values, names)),
        )


def testable_positions(table: Table, usable: Array) -> Array:
    """The positions of the `usable` variables, with a warning of the others."""
    if usable.sum() < 2:
        raise InputError(
            f"a network needs two variables that vary, but there are {usable.sum()} among "
            f"{len(usable)}. Each column must be a variable, and each row a sample"
        )
    if not usable.all():
        names = list(compress(table.columns, ~usable))
        warn(
            f"left out {counted(len(names), 'variable')} with no variation, or none that the "
            f"covariates do not explain: {listed(names, 3)}"
        )
    return np.flatnonzero(usable)


def _cautions_of_values(values: Array, names: Sequence[str]) -> Iterator[str]:
    """Warnings of values that the tests' model fits badly. Each variable must vary."""
    if tied := list(compress(names, _mostly_tied(values))):
        yield Message(
            f"{counted(len(tied), 'variable')} had one value in over half of the samples, as rare "
            f"counts and imputed values do: {listed(tied, 3)}. The tests assume continuous values, "
            "so doubt the edges of those variables, or leave them out"
        )
    if not (values < 0).any() and np.median(skewness(values)) > _SKEWED:
        yield Message(
            "the values are positive and skewed, as before taking logs. Hidden factors then do "
            "not come out cleanly, and more edges are false than the q-values say: prepare the "
            "table with ",
            Setting("transform"),
            " set to log",
        )


def _mostly_tied(values: Array) -> Array:
    """Whether each variable has one value in over half of the samples in which it was seen."""
    seen = np.sum(~np.isnan(values), axis=0)
    middle = np.sort(values, axis=0)[(seen - 1) // 2, np.arange(values.shape[1])]
    repeats = np.sum(values == middle, axis=0)
    return np.asarray((2 * repeats > seen) & (repeats > 2))
