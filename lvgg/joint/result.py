"""What a joint fit returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from lvgg.joint.problem import entries_at, linked_pairs
from lvgg.model.base import (
    Result,
    edges_of,
    estimates_of,
    size_phrase,
)
from lvgg.model.record import Record
from lvgg.model.result import Certificate, Fit
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class JointScalars:
    """The settings and scores. Each is stored under its name, so a new one needs a default."""

    lambda1: float
    lambda2: float
    coupling: float
    penalty: str
    penalize_diagonal: bool
    objective: float
    gap: float
    tol: float
    converged: bool
    n_iter: int
    cpu_time: float
    wall_time: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class JointFit(JointScalars, Result):
    """One fitted model for each of K conditions.

    `lvgg.fit_joint`, `lvgg.select_joint` and `lvgg.solve_joint` return one, and `lvgg.save` stores
    it. Its `fits` keep their samples, for `lvgg.write_report` and `lvgg.plot`.

    Attributes
    ----------
    conditions : tuple of str
        The conditions' names.
    fits : list of Fit
        Each condition's model, in that order. A fit's `objective` is its own term of the sum,
        without its weight or the coupling, and its `gap` is the joint one.
    shares : tuple of float
        The weight of each condition's term: its number of samples over the mean number, or 1 for a
        covariance.
    n_edges : int
        The number of pairs that are linked in any condition.
    n_variables : int
        The number of variables, p.
    names : tuple of str, or None
        The variables' names, if they have any.
    objective : float
        The value at this fit of the function that `lvgg.fit_joint` minimises.
    gap : float
        The duality gap. The objective is proved to be at most this far above the optimum.
    converged : bool
        Whether `gap <= tol * K * p`.
    n_iter : int
        The solver's iterations.
    certificate : object or None
        The proof of `gap`, as for `Fit.certificate`. Its `matrix()` is K x p x p, and that of each
        fit's certificate is its own slice. `lvgg.save` leaves it out.
    lambda1 : float
        The penalty on each sparse part.
    lambda2 : float
        The penalty on each low-rank part.
    coupling : float
        The strength of the penalty that joins the conditions.
    penalty : str
        The kind of that penalty, "group" or "fused".
    penalize_diagonal : bool
        Whether `lambda1` covered the diagonal.
    tol : float
        The tolerance that was asked for.
    cpu_time : float
        The solver's seconds of CPU, over all threads.
    wall_time : float
        The solver's seconds by the clock.

    Examples
    --------
    >>> import math, lvgg
    >>> pair = [[[1.0, 0.6], [0.6, 1.0]], [[1.0, 0.15], [0.15, 1.0]]]
    >>> joint = lvgg.solve_joint(pair, 0.1, math.inf, coupling=0.1)
    >>> [fit.n_edges for fit in joint.fits], joint.converged
    ([1, 1], True)
    """

    conditions: tuple[str, ...]
    fits: list[Fit]
    shares: tuple[float, ...]
    certificate: Certificate | None = None
    _record: Record | None = None
    _PARTS = "fits"

    @property
    def n_variables(self) -> int:
        return self.fits[0].n_variables

    @property
    def names(self) -> tuple[str, ...] | None:
        return self.fits[0].names

    @property
    def n_edges(self) -> int:
        """The number of pairs that are linked in any condition."""
        return len(linked_pairs([fit.sparse for fit in self.fits])[0])

    def edges(self) -> "pd.DataFrame":
        """List the pairs that are linked in any condition.

        Returns
        -------
        DataFrame
            One row for each pair, strongest first, with these columns.

            - `source` and `target` are names, or positions from 0 if the variables have none.
            - `partial_correlation_NAME` is the estimate in each condition, which is 0 where the
              pair has no edge.

        Examples
        --------
        >>> import math, lvgg
        >>> pair = {"a": [[1.0, 0.6], [0.6, 1.0]], "b": [[1.0, 0.0], [0.0, 1.0]]}
        >>> lvgg.solve_joint(pair, 0.1, math.inf, coupling=0.06).edges().round(2)
           source  target  partial_correlation_a  partial_correlation_b
        0       0       1                    0.4                    0.0
        """
        return self._named(self._edges)

    @property
    def _edges(self) -> "pd.DataFrame":
        import pandas as pd

        matrices = [fit.sparse for fit in self.fits]
        rows, columns = linked_pairs(matrices)
        estimates = {}
        for name, S, entries in zip(
            self.conditions, matrices, entries_at(matrices, rows, columns), strict=True
        ):
            root = np.sqrt(S.diagonal())
            # Adding zero turns -0.0 into 0.0.
            estimates[f"partial_correlation_{name}"] = -entries / root[rows] / root[columns] + 0.0
        order = np.argsort(-np.abs(list(estimates.values())).max(axis=0), kind="stable")
        table = pd.DataFrame({"source": rows, "target": columns, **estimates})
        return table.iloc[order].reset_index(drop=True)

    def _strengths(self, edges: "pd.DataFrame") -> Array:
        return np.asarray(np.abs(estimates_of(self, edges)).max(axis=1))

    def _facts(self) -> dict[str, str]:
        return {
            "Size": size_phrase(self.n_variables, sum(fit.n_samples or 0 for fit in self.fits)),
            "Conditions": "; ".join(
                f"{name}: {counted(fit.n_edges, 'edge')}, {counted(fit.rank, 'hidden factor')}"
                for name, fit in zip(self.conditions, self.fits, strict=True)
            ),
            "Edges": f"{self.n_edges:,} in any condition, with no error rate",
            "Penalties": f"λ₁ = {self.lambda1:.4g}, λ₂ = {self.lambda2:.4g}, "
            f"{self.penalty} coupling = {self.coupling:.4g}",
            "Duality gap": f"{self.gap:.2g}{'' if self.converged else ', not converged'}",
        }

    def __repr__(self) -> str:
        return (
            f"JointFit(conditions={self.conditions}, n_variables={self.n_variables}, "
            f"penalty={self.penalty!r}, lambda1={self.lambda1:g}, lambda2={self.lambda2:g}, "
            f"coupling={self.coupling:g}, n_edges={self.n_edges}, "
            f"objective={self.objective:.6f}, gap={self.gap:.2g}, converged={self.converged})"
        )


class Counts(TypedDict):
    """How one condition's edges stand to those of the others.

    Of its `edges`, all conditions have the `shared`, and no other has its `own`. The first
    condition has none that are `new` or `gone`.
    """

    edges: int
    shared: int
    own: int
    new: int
    gone: int


def counts_of(joint: JointFit) -> list[Counts]:
    present = estimates_of(joint, edges_of(joint)).T != 0
    spread = present.sum(axis=0)
    return [
        Counts(
            edges=int(now.sum()),
            shared=int(np.sum(spread == len(present))),
            own=int(np.sum(now & (spread == 1))),
            new=int(np.sum(now & ~before)),
            gone=int(np.sum(before & ~now)),
        )
        for before, now in zip([present[0], *present[:-1]], present, strict=True)
    ]
