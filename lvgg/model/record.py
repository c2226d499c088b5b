"""What a result keeps of its making, so that it can be reported on at any later time."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse

from lvgg._version import __version__
from lvgg.data.dataset import Dataset
from lvgg.data.provenance import Provenance
from lvgg.data.table import Table
from lvgg.model.criterion import Criterion

# A table as a list for each column, whose pickle does not depend on the version of pandas.
Columns = Mapping[str, Sequence[Any]]


@dataclass(frozen=True, eq=False)
class Stability:
    """How often subsamples select each edge. `shares` is p x p, as from `lvgg.edge_stability`."""

    shares: sparse.csr_array
    subsamples: int
    seed: int


@dataclass(frozen=True, eq=False)
class Search:
    """How the penalties were chosen.

    `grid` has a row for each candidate, with at least its penalties, `score` and `converged`.
    `fixed` names the penalties of a joint fit that the user gave.
    """

    criterion: Criterion
    grid: Columns
    fixed: tuple[str, ...] = ()

    @property
    def n_candidates(self) -> int:
        return len(self.grid["converged"])

    @property
    def n_unconverged(self) -> int:
        """The number of candidates whose score rests on a fit that stopped early."""
        return self.n_candidates - sum(self.grid["converged"])


@dataclass(frozen=True, eq=False)
class Record:
    """The data behind a result, and what was done to reach it. Only the report words it.

    With several conditions, each one's own result has its samples and its enriched terms, and the
    whole has neither. `condition` names the annotation that the conditions came from.

    `command` has the words that the user typed, from "lvgg" on. `search` is None if the user gave
    the penalties. `enrichment` is as from `enriched_in_each`. A record is not `complete` if it was
    put together from a result that had none, so that what it lacks may still have happened.
    `version` is the release that made the result.
    """

    data: Dataset
    warnings: tuple[str, ...] = ()
    command: tuple[str, ...] = ()
    condition: str | None = None
    rank_given: bool = False
    search: Search | None = None
    stability: Stability | None = None
    enrichment: Columns | None = None
    complete: bool = True
    version: str = __version__

    @classmethod
    def of_names(
        cls, labels: Iterable[Any], n_samples: int | None, *, named: bool, is_covariance: bool
    ) -> Self:
        """Stand in for the record of a result that knows only its variables' `labels`."""
        ids = tuple(map(str, labels))
        provenance = Provenance(
            n_variables=len(ids),
            n_samples=n_samples or 0,
            n_kept=len(ids),
            is_covariance=is_covariance,
        )
        table = Table(np.zeros((0, len(ids))), (), ids, named=named)
        return cls(Dataset(table=table, provenance=provenance), complete=False, version="")

    def with_warnings(self, warnings: Iterable[str]) -> Self:
        """A copy with the data's warnings and then these, each of them once."""
        return replace(self, warnings=tuple(dict.fromkeys([*self.data.warnings, *warnings])))
