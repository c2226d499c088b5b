"""What a fit returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lvgg.errors import InputError
from lvgg.model.base import Model, record_of, size_phrase
from lvgg.utils.arrays import Array

if TYPE_CHECKING:
    import pandas as pd

    from lvgg.model.factors import Factors
    from lvgg.model.record import Record


class Certificate(Protocol):
    """A feasible point of the dual problem, which proves that no objective is below `bound`."""

    @property
    def bound(self) -> float:
        """logdet(C + U) + p, or just below it."""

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
class Fit(Scalars, Model):
    """A fitted model, whose precision matrix is `sparse - loadings @ loadings.T`.

    `lvgg.fit` and `lvgg.solve` return one, and `lvgg.save` stores it. It keeps the table that it
    was fitted to, for `lvgg.write_report` and `lvgg.plot`.

    Attributes
    ----------
    sparse : scipy.sparse.csr_array of shape (p, p)
        The sparse part S, whose entries off the diagonal are the edges. Its zeros are exact, but
        the solver "logdet-ppa" gives none.
    loadings : ndarray of shape (p, rank)
        The matrix H of the low-rank part L = HH'. It is in the inverse of the variables' units, so
        do not rank genes by it. `lvgg.biology.factors.canonical_factors` gives their correlations
        with the factors.
    rank : int
        The number of hidden factors.
    n_edges : int
        The number of pairs i < j with a non-zero entry in `sparse`.
    n_variables : int
        The number of variables, p.
    n_samples : int or None
        The number of samples. A fit to a covariance has it only if it was given, as it is to
        `lvgg.select_from_covariance` and `lvgg.infer_from_covariance`.
    names : tuple of str, or None
        The variables' names, if they have any.
    mean : ndarray of shape (p,), or None
        The mean of the training samples, which a fit to a covariance lacks.
    objective : float
        The value at this fit of the function that `lvgg.fit` minimises.
    gap : float
        The duality gap. The objective is proved to be at most this far above the optimum, even if
        the fit has not converged.
    converged : bool
        Whether the solver met its stopping rule. For "auto", that is `gap <= tol * p`.
    n_iter : int
        The solver's iterations.
    certificate : object or None
        The proof of `gap`. Its `matrix()` is a dual point U, as a dense p x p array. Its `bound` is
        logdet(C + U) + p, rounded down by a sliver of the gap, and no objective is below that.
        `lvgg.save` leaves it out.
    lambda1 : float
        The penalty on the sparse part.
    lambda2 : float
        The penalty on the low-rank part.
    penalize_diagonal : bool
        Whether `lambda1` covered the diagonal.
    weighted : bool
        Whether `weights` multiplied `lambda1`.
    solver : str
        The solver that was asked for, or "joint" within a `lvgg.JointFit`.
    tol : float
        The tolerance that was asked for.
    cpu_time : float
        The solver's seconds of CPU, over all threads.
    wall_time : float
        The solver's seconds by the clock.
    threads : int
        The threads that its linear algebra could use.
    held_out_score : float or None
        The negative log-likelihood of held-out samples, which only the workflow sets.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> fit = lvgg.fit(samples, 0.15, 0.3)
    >>> fit.sparse.shape, fit.loadings.shape, fit.gap <= fit.tol * fit.n_variables
    ((10, 10), (10, 1), True)
    """

    sparse: sparse.csr_array
    loadings: Array
    names: tuple[str, ...] | None = None
    mean: Array | None = None
    certificate: Certificate | None = None
    _record: "Record | None" = None

    def __post_init__(self) -> None:
        # A user's copy with other variables is no longer the fit of those data.
        if self._record is not None and len(self._record.data.table.columns) != self.n_variables:
            object.__setattr__(self, "_record", None)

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
        """List the edges of the sparse part.

        Returns
        -------
        DataFrame
            One row for each edge, strongest first, with these columns.

            - `source` and `target` are names, or positions from 0 if the variables have none.
            - `precision` is the pair's entry of `sparse`.
            - `partial_correlation` is the pair's correlation given the other variables and the
              hidden factors. The penalty shrinks it towards zero.

        Examples
        --------
        >>> import math, lvgg
        >>> lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf).edges().round(2)
           source  target  precision  partial_correlation
        0       0       1      -0.31                 0.33
        """
        return self._named(self._edges)

    def negative_log_likelihood(self, samples: ArrayLike) -> float:
        """Score samples that the model has not seen.

        Parameters
        ----------
        samples : array-like of shape (n, p)
            Samples with no missing values. If both they and the fit have names, the variables are
            matched by name.

        Returns
        -------
        float
            -logdet A + tr(AC) for the fitted precision A = S - L, so lower is better. C is the
            covariance of `samples` about the training mean, or about zero if a covariance was
            fitted.

        Examples
        --------
        >>> import math, lvgg
        >>> fit = lvgg.solve([[0.9]], 0.1, math.inf)  # a variance of 1
        >>> round(fit.negative_log_likelihood([[2.0], [-2.0]]), 6)
        4.0
        """
        from lvgg.model.cholesky import logdet_difference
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

    @property
    def _edges(self) -> "pd.DataFrame":
        import pandas as pd

        upper = sparse.triu(self.sparse, k=1, format="coo")
        scale = np.sqrt(self.sparse.diagonal())
        correlation = -upper.data / scale[upper.row] / scale[upper.col]
        table = pd.DataFrame(
            {
                "source": upper.row.astype(int),
                "target": upper.col.astype(int),
                "precision": upper.data,
                "partial_correlation": correlation,
            }
        )
        return table.iloc[np.argsort(-np.abs(correlation), kind="stable")].reset_index(drop=True)

    @cached_property
    def _factors(self) -> "Factors":
        from lvgg.model.factors import rotated_factors

        return rotated_factors(self.sparse, self.loadings)

    @cached_property
    def _scores(self) -> Array | None:
        data = record_of(self).data
        return self._factors.scores(data.table.values, self.mean) if data.has_samples else None

    @property
    def _is_covariance(self) -> bool:
        return self.mean is None

    def _facts(self) -> dict[str, str]:
        return {
            "Size": size_phrase(self.n_variables, self.n_samples),
            "Edges": f"{self.n_edges:,}, with no error rate",
            "Hidden factors": f"{self.rank}",
            "Penalties": f"λ₁ = {self.lambda1:.4g}, λ₂ = {self.lambda2:.4g}",
            "Duality gap": f"{self.gap:.2g}{'' if self.converged else ', not converged'}",
        }

    def __repr__(self) -> str:
        return (
            f"Fit(n_variables={self.n_variables}, lambda1={self.lambda1:g}, "
            f"lambda2={self.lambda2:g}, rank={self.rank}, n_edges={self.n_edges}, "
            f"objective={self.objective:.6f}, gap={self.gap:.2g}, converged={self.converged})"
        )
