"""The record of one analysis, from which its report and its tables are written."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from lvgg.data.design import Conditions
from lvgg.data.provenance import Provenance
from lvgg.data.table import Table
from lvgg.fitting.training import TrainingData
from lvgg.model.criterion import Criterion
from lvgg.model.edges import edges_by_position
from lvgg.model.factors import Factors, canonical_factors
from lvgg.model.result import Fit
from lvgg.utils.arrays import Array


@dataclass(frozen=True, eq=False)
class Stability:
    """`shares` is p x p, as from `lvgg.edge_stability`."""

    shares: sparse.csr_array
    subsamples: int
    seed: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome(ABC):
    """What the result of every command has. `enrichment` is as from `enriched_in_each`.

    `command` has the words that the user typed, from "lvgg" on, or None if there were none.
    """

    data: TrainingData
    source: str
    provenance: Provenance
    enrichment: pd.DataFrame | None = None
    warnings: Sequence[str] = ()
    command: Sequence[str] | None = None

    @property
    def table(self) -> Table:
        """The data's variables that are in the result."""
        return self.data.table

    @property
    def names(self) -> tuple[str, ...]:
        return self.table.columns

    @property
    @abstractmethod
    def edges(self) -> pd.DataFrame:
        """The one table of edges, by positions in `names`, best first."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Record(Outcome):
    """The result of one model, with one set of hidden factors."""

    @property
    @abstractmethod
    def loadings(self) -> Array:
        """Each variable's correlation with each factor."""

    @property
    @abstractmethod
    def scores(self) -> Array | None:
        """Each sample's expected factors. A covariance has none."""

    @property
    def taken_out(self) -> list[str]:
        """The covariates that were taken out before the factors were found."""
        return []

    @property
    def variance_share(self) -> Array:
        return np.asarray(np.mean(self.loadings**2, axis=0))


@dataclass(frozen=True, kw_only=True, eq=False)
class ByCondition(Outcome):
    """The result of a model for each condition. `enrichment` starts with a column `condition`.

    `data` has all samples. They were prepared within each condition: see `prepared_by_condition`.
    """

    conditions: Conditions

    @property
    @abstractmethod
    def parts(self) -> Sequence[Record]:
        """Each condition's own record, with its samples, its factors and the same variables."""

    def _of_part(self, number: int) -> dict[str, Any]:
        """The fields that every record has, for the condition with this number."""
        terms = self.enrichment
        if terms is not None:
            own = terms["condition"] == self.conditions.names[number]
            terms = terms[own].drop(columns="condition")
        return {
            "data": self.data.take_samples(self.conditions.members[number]),
            "source": self.source,
            "provenance": self.provenance,
            "enrichment": terms,
        }


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis(Record):
    """A fit, with its data and its history. The page leaves out what is not given.

    `criterion` is None if the user gave the penalties. `grid` has the columns lambda1, lambda2,
    score and converged.
    """

    fit: Fit
    criterion: Criterion | None = None
    grid: pd.DataFrame | None = None
    stability: Stability | None = None

    @cached_property
    def edges(self) -> pd.DataFrame:
        edges = edges_by_position(self.fit.sparse)
        if self.stability is None:
            return edges
        pairs = edges["source"].to_numpy(), edges["target"].to_numpy()
        return edges.assign(stability=self.stability.shares[pairs] if len(edges) else np.zeros(0))

    @cached_property
    def factors(self) -> Factors:
        return canonical_factors(self.fit)

    @property
    def loadings(self) -> Array:
        return self.factors.loadings

    @cached_property
    def scores(self) -> Array | None:
        if not self.data.has_samples:
            return None
        return self.factors.scores(self.data.table.values, self.data.mean)

    @property
    def certified(self) -> bool:
        """Stricter than `converged`, since the paper's algorithm stops by a rule of its own."""
        return self.fit.gap <= self.fit.tol * self.fit.n_variables

    @property
    def n_unconverged(self) -> int:
        return count_unconverged(self.grid)


def count_unconverged(grid: pd.DataFrame | None) -> int:
    """The number of grid points whose score rests on a fit that stopped early."""
    return 0 if grid is None else int((~grid["converged"]).sum())
