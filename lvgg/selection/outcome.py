"""What a choice of penalties returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lvgg.model.result import Fit

if TYPE_CHECKING:
    import pandas as pd

_DESCRIPTIONS = {
    "cv": "cross-validation",
    "cv-1se": "cross-validation with the one-standard-error rule",
    "ebic": "eBIC",
    "stars": "StARS",
}
CRITERIA = tuple(_DESCRIPTIONS)
DEFAULT_CRITERION = "ebic"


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
    """The fit of all the samples at the chosen penalties, and the pairs that they were chosen from.

    `criterion` is "target" if the arguments left nothing for one to choose.
    """

    fit: Fit
    criterion: str
    trials: tuple[Trial, ...]
    cautions: tuple[str, ...]

    def table(self) -> "pd.DataFrame":
        """One row for each trial, with the column `chosen`."""
        import pandas as pd

        table = pd.DataFrame(self.trials)
        chosen = (table["lambda1"] == self.fit.lambda1) & (table["lambda2"] == self.fit.lambda2)
        return table.assign(chosen=chosen)

    def describe(self) -> str:
        pair = f"lambda1 = {self.fit.lambda1:g} and lambda2 = {self.fit.lambda2:g}"
        if self.criterion == "target":
            return f"{pair}, which give rank {self.fit.rank} and {self.fit.n_edges:,} edges"
        return f"{pair}, chosen by {_DESCRIPTIONS[self.criterion]} among {len(self.trials)} pairs"

    def __repr__(self) -> str:
        return f"Selection({self.describe()})"
