"""What a fit returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lvgg.errors import InputError
from lvgg.utils.arrays import Array

if TYPE_CHECKING:
    import pandas as pd


class Certificate(Protocol):
    """A feasible point of the dual problem, which proves that no objective is below `bound`."""

    @property
    def bound(self) -> float:
        """logdet(C + U) + p."""

    def matrix(self) -> Array:
        """U as a dense p x p array."""


@dataclass(frozen=True)
class Progress:
    """What a callback receives after each iteration. `gap` is the best one proved so far."""

    n_iter: int
    gap: float
    target: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Scalars:
    """A fit's settings and scores. Each is stored under its name, so a new one needs a default."""

    lambda1: float
    lambda2: float
    objective: float
    gap: float
    tol: float
    converged: bool
    n_iter: int
    solver: str
    cpu_time: float
    wall_time: float
    threads: int
    n_samples: int | None = None
    held_out_score: float | None = None
    penalize_diagonal: bool = True
    weighted: bool = False


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit(Scalars):
    """A fitted model, whose precision matrix is `sparse - loadings @ loadings.T`.

    `objective` is at most `gap` above the optimum. `certificate` holds the proof of that, and is
    the one field that `save` leaves out.
    """

    sparse: sparse.csr_array
    loadings: Array
    names: tuple[str, ...] | None = None
    mean: Array | None = None
    certificate: Certificate | None = field(default=None)

    @property
    def n_variables(self) -> int:
        return int(self.loadings.shape[0])

    @property
    def rank(self) -> int:
        return int(self.loadings.shape[1])

    @property
    def n_edges(self) -> int:
        """The number of pairs i < j with a non-zero entry in `sparse`."""
        return int(self.sparse.count_nonzero() - self.n_variables) // 2

    def edges(self) -> "pd.DataFrame":
        """One row for each edge, strongest first.

        `partial_correlation` is conditional on the other variables and on the hidden ones.
        """
        import pandas as pd

        upper = sparse.triu(self.sparse, k=1, format="coo")
        scale = np.sqrt(self.sparse.diagonal())
        correlation = -upper.data / scale[upper.row] / scale[upper.col]
        names = np.arange(self.n_variables) if self.names is None else np.array(self.names, object)
        table = pd.DataFrame(
            {
                "source": names[upper.row],
                "target": names[upper.col],
                "precision": upper.data,
                "partial_correlation": correlation,
            }
        )
        return table.iloc[np.argsort(-np.abs(correlation), kind="stable")].reset_index(drop=True)

    def negative_log_likelihood(self, samples: ArrayLike) -> float:
        """-logdet A + tr(AC) for the fitted precision A: lower is better.

        C is the covariance of `samples` (n x p) about the training mean, or about zero if the
        model was fitted to a covariance.
        """
        from lvgg.model.blocks import logdet_difference
        from lvgg.utils.checks import matrix_of

        values = matrix_of(samples, "the samples", columns=self.names)
        if values.shape[1] != self.n_variables:
            raise InputError(
                f"the samples have {values.shape[1]} variables, but the fit has {self.n_variables}"
            )
        centred = (values if self.mean is None else values - self.mean).T
        squares = np.sum(centred * (self.sparse @ centred)) - np.sum(
            (self.loadings.T @ centred) ** 2
        )
        return float(squares / len(values) - logdet_difference(self.sparse, self.loadings))

    def __repr__(self) -> str:
        return (
            f"Fit(n_variables={self.n_variables}, lambda1={self.lambda1:g}, "
            f"lambda2={self.lambda2:g}, rank={self.rank}, n_edges={self.n_edges}, "
            f"objective={self.objective:.6f}, gap={self.gap:.2g}, converged={self.converged})"
        )
