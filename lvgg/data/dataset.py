"""The checked data set that every method takes, and that its result keeps."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lvgg.data.design import Conditions, Covariate
from lvgg.data.provenance import Provenance
from lvgg.data.table import Table
from lvgg.utils.arrays import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Dataset:
    """A table that has been prepared and checked, with its design and its provenance.

    `preprocessing.prepare` makes one. `table` holds the samples with their missing values, or else
    a covariance. `source` is the name of its file, if it had one. `warnings` were given before this
    preparation, by the functions that made the user's data frame.

    `known` is an orthonormal basis of the samples' mean and `covariates`, if any were asked for.
    `groups` is the name of an annotation, or else numbers each sample's group. `kept_samples` are
    positions in the input. `single` says that a covariance came in single precision.
    """

    table: Table
    provenance: Provenance
    source: str = ""
    warnings: tuple[str, ...] = ()
    covariates: tuple[Covariate, ...] = ()
    known: Array | None = None
    groups: str | Array | None = None
    conditions: Conditions | None = None
    kept_samples: Array | None = None
    single: bool = False

    @property
    def has_values(self) -> bool:
        return len(self.table.index) > 0

    @property
    def has_samples(self) -> bool:
        return self.has_values and not self.provenance.is_covariance

    @property
    def known_effects(self) -> Array:
        """The columns that span what is taken out of every variable: at least the mean."""
        n = len(self.table.index)
        return np.full((n, 1), n**-0.5) if self.known is None else self.known

    @property
    def groups_name(self) -> str | None:
        return self.groups if isinstance(self.groups, str) else None

    def of_condition(self, number: int) -> Self:
        """The samples of one condition. `known` then spans their effects, but is no basis."""
        assert self.conditions is not None
        name, members = self.conditions.names[number], self.conditions.members[number]
        return replace(
            self,
            table=self.table.take_samples(members),
            provenance=replace(self.provenance, condition=name, n_in_condition=len(members)),
            known=None if self.known is None else self.known[members],
            groups=self.groups[members] if isinstance(self.groups, np.ndarray) else self.groups,
            conditions=None,
            kept_samples=None,
        )

    def without_values(self) -> Self:
        """What is known of the variables and of the preparation, and nothing of any sample."""
        table = replace(self.table.take_samples([]), annotations={})
        return type(self)(
            table=table, provenance=self.provenance, source=self.source, groups=self.groups_name
        )
