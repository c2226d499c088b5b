"""What a choice of penalties returns."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from lvgg.model.result import Fit

if TYPE_CHECKING:
    import pandas as pd

_DESCRIPTIONS = {
    "cv": "cross-validation",
    "cv-1se": "cross-validation with the one-standard-error rule",
    "ebic": "eBIC",
    "stars": "StARS",
}


@dataclass(frozen=True)
class Step:
    """What `progress` receives after each fit. `stage` is "search", "stability" or "refit"."""

    stage: str
    n_fits: int
    lambda1: float
    lambda2: float


@dataclass(frozen=True)
class Trial:
    """One pair of penalties that was tried.

    `score` is the held-out -logdet A + tr(AC), the eBIC or the instability, and NaN if no criterion
    was needed. It, `rank` and `n_edges` are means over the folds or subsamples, if there are any.
    """

    lambda1: float
    lambda2: float
    score: float
    standard_error: float
    rank: float
    n_edges: float
    converged: bool


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """The fit at the chosen penalties, and the pairs of penalties that they were chosen from.

    `lvgg.select` returns one. To store it, give its `fit` to `lvgg.save`.

    Attributes
    ----------
    fit : Fit
        The fit of all the samples at the chosen penalties, as `lvgg.fit` would give it.
    criterion : str
        The criterion that chose, or "target" if the arguments left nothing for one to choose.
    trials : tuple
        An object for each pair that was tried, whose attributes are the columns of
        `Selection.table` but for `chosen`.
    cautions : tuple of str
        The warnings about the choice.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> selection = lvgg.select(samples, lambda1=[0.05, 0.15, 1.0], lambda2=0.3)
    >>> selection.criterion, selection.fit.lambda1, len(selection.trials)
    ('ebic', 0.15, 3)
    """

    fit: Fit
    criterion: str
    trials: tuple[Trial, ...]
    cautions: tuple[str, ...]

    def table(self) -> "pd.DataFrame":
        """List the pairs of penalties that were tried.

        Returns
        -------
        DataFrame
            One row for each pair, with these columns.

            - `lambda1` and `lambda2` are the penalties, and `chosen` marks those that were taken.
            - `score` is the eBIC, the held-out negative log-likelihood or the instability, so lower
              is better. It is NaN if no criterion was needed.
            - `standard_error` is that of the score over the folds, and NaN without folds.
            - `rank` and `n_edges` are the model's size, as means over any folds or subsamples.
            - `converged` says whether all of those fits did.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
        >>> selection = lvgg.select(samples, lambda1=[0.05, 0.15, 1.0], lambda2=0.3)
        >>> selection.table()["chosen"].tolist()
        [False, True, False]
        """
        import pandas as pd

        return pd.DataFrame(grid_of(self))

    def describe(self) -> str:
        """Say what was chosen, and how.

        Returns
        -------
        str
            A phrase with the penalties, and the criterion or the sizes that they give.

        Examples
        --------
        >>> import lvgg
        >>> lvgg.select_from_covariance([[1, 0], [0, 1]], 50, lambda1=0.1, lambda2=2).describe()
        'lambda1 = 0.1 and lambda2 = 2, which give rank 0 and 0 edges'
        """
        pair = f"lambda1 = {self.fit.lambda1:g} and lambda2 = {self.fit.lambda2:g}"
        if self.criterion == "target":
            return f"{pair}, which give rank {self.fit.rank} and {self.fit.n_edges:,} edges"
        return f"{pair}, chosen by {_DESCRIPTIONS[self.criterion]} among {len(self.trials)} pairs"

    def __repr__(self) -> str:
        return f"Selection({self.describe()})"


def grid_of(selection: Selection) -> dict[str, list[Any]]:
    """The columns of `Selection.table`."""
    trials, chosen = selection.trials, (selection.fit.lambda1, selection.fit.lambda2)
    columns = {each.name: [getattr(trial, each.name) for trial in trials] for each in fields(Trial)}
    return columns | {"chosen": [(trial.lambda1, trial.lambda2) == chosen for trial in trials]}
