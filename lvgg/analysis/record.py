"""What a report says about one fitted network."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lvgg.model.result import Fit
from lvgg.utils.arrays import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis:
    """A fit, with its data and its history. The page leaves out what is not given.

    `samples` (n x p) or else `covariance` is the data as it was fitted, and `account` tells in
    whole sentences how it got there. `criterion` follows the words "chosen by", and is None if the
    user gave the penalties. `grid` has the columns lambda1, lambda2, score and perhaps converged.
    `stability` has source, target and stability. `enrichment` comes from `enriched_terms`.
    """

    fit: Fit
    source: str
    samples: "pd.DataFrame | None" = None
    covariance: Array | None = None
    account: Sequence[str] = ()
    criterion: str | None = None
    grid: "pd.DataFrame | None" = None
    score_label: str = "Held-out negative log-likelihood"
    stability: "pd.DataFrame | None" = None
    enrichment: "pd.DataFrame | None" = None
    warnings: Sequence[str] = ()

    @property
    def names(self) -> Sequence[str]:
        return self.fit.names or [str(position) for position in range(self.fit.n_variables)]

    def numbered_edges(self) -> "pd.DataFrame":
        """`Fit.edges` by the variables' positions, since names may repeat."""
        return replace(self.fit, names=None).edges()

    @property
    def certified(self) -> bool:
        """Stricter than `converged`, since the paper's algorithm stops by a rule of its own."""
        return self.fit.gap <= self.fit.tol * self.fit.n_variables

    @property
    def n_unconverged(self) -> int:
        """The number of grid points whose score rests on a fit that stopped early."""
        if self.grid is None or "converged" not in self.grid:
            return 0
        return int((~self.grid.converged.astype(bool)).sum())

    def centred(self) -> Array | None:
        if self.samples is None:
            return None
        values: Array = np.asarray(self.samples, dtype=float)
        return values - values.mean(axis=0)
