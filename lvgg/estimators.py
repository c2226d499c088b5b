"""The model as scikit-learn estimators."""

import math
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.model_selection import check_cv
from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data

from lvgg.errors import InputError
from lvgg.fitting import api
from lvgg.model.factors import canonical_factors
from lvgg.model.result import Fit
from lvgg.selection.choose import Values, select
from lvgg.utils import checks
from lvgg.utils.arrays import Array

_SQUARE = ("precision", "covariance", "sparse", "low_rank")


class _Model(TransformerMixin, BaseEstimator):
    """What both estimators offer once they are fitted."""

    def score(self, X: ArrayLike, y: object = None) -> float:
        """The mean Gaussian log-likelihood of the samples: higher is better."""
        values = self._new_samples(X)
        constant = values.shape[1] * math.log(2 * math.pi)
        return -(self.result_.negative_log_likelihood(values) + constant) / 2

    def transform(self, X: ArrayLike) -> Array:
        """Each sample's expected hidden factors, n x `rank_`, the strongest first."""
        scores: Array = (self._new_samples(X) - self.location_) @ self._factor_weights
        return scores

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> Array:
        """factor1, factor2 and so on, as in the command line's tables."""
        check_is_fitted(self)
        if input_features is not None:
            given = np.asarray(input_features, dtype=object)
            if not np.array_equal(given, getattr(self, "feature_names_in_", given)):
                raise InputError("input_features is not equal to feature_names_in_")
            if len(given) != self.n_features_in_:
                raise InputError(
                    f"input_features should have length equal to {self.n_features_in_}, "
                    f"not {len(given)}"
                )
        return np.array([f"factor{k}" for k in range(1, self.rank_ + 1)], dtype=object)

    def edges(self) -> pd.DataFrame:
        """One row for each edge, strongest first, with the variables' names."""
        check_is_fitted(self)
        return self.result_.edges()

    def to_frame(self, name: str) -> pd.DataFrame:
        """The matrix "precision", "covariance", "sparse", "low_rank" or "loadings", labelled."""
        check_is_fitted(self)
        if name not in (*_SQUARE, "loadings"):
            raise InputError(f"name must be {', '.join(_SQUARE)} or loadings, not {name!r}")
        names = self.result_.names and list(self.result_.names)
        columns = names if name in _SQUARE else self.get_feature_names_out()
        return pd.DataFrame(getattr(self, f"{name}_"), index=names, columns=columns, copy=True)

    def _training_samples(self, X: ArrayLike) -> Any:
        values = validate_data(self, X, dtype=np.float64, ensure_min_samples=2)
        names = checks.names_of(X)
        return values if names is None else pd.DataFrame(values, columns=list(names))

    def _new_samples(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        values: Array = validate_data(self, X, dtype=np.float64, reset=False)
        return values

    def _adopt(self, fit: Fit) -> Self:
        factors = canonical_factors(fit)
        self.result_, self.location_ = fit, fit.mean
        self.sparse_, self.low_rank_ = fit.sparse.toarray(), fit.loadings @ fit.loadings.T
        self.precision_ = self.sparse_ - self.low_rank_
        # Cholesky, unlike LU, is as accurate whatever the variables' units.
        root = linalg.cholesky(self.precision_, lower=True)
        inverse_root = linalg.solve_triangular(root, np.eye(len(root)), lower=True)
        self.covariance_ = inverse_root.T @ inverse_root
        self.loadings_, self._factor_weights = factors.loadings, factors.weights
        # scikit-learn counts the check of a start that is already optimal as an iteration.
        self.rank_, self.gap_, self.n_iter_ = fit.rank, fit.gap, max(fit.n_iter, 1)
        return self


class LatentGraphicalLasso(_Model):
    """A sparse minus low-rank precision matrix, at given penalties.

    The parameters are those of `lvgg.fit`. The default penalties suit standardised variables, and
    only roughly: `LatentGraphicalLassoCV` chooses them.

    Attributes
    ----------
    precision_, covariance_
        S - L, and its inverse.
    sparse_, low_rank_
        S, whose entries off the diagonal are the edges, and L.
    loadings_
        The correlation of each variable with each of the `rank_` factors of `transform`.
    location_
        The mean of the training samples.
    gap_, n_iter_
        The proved bound on the objective's error, and the solver's iterations.
    result_
        The `lvgg.Fit`, which `lvgg.save` takes.
    """

    def __init__(
        self,
        lambda1: float = 0.1,
        lambda2: float = 0.5,
        *,
        weights: ArrayLike | None = None,
        penalize_diagonal: bool = True,
        solver: str = "auto",
        tol: float = 1e-6,
        max_iter: int | None = None,
    ) -> None:
        self.lambda1 = lambda1
        self.lambda2 = lambda2
        self.weights = weights
        self.penalize_diagonal = penalize_diagonal
        self.solver = solver
        self.tol = tol
        self.max_iter = max_iter

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        return self._adopt(api.fit(self._training_samples(X), **self.get_params(deep=False)))


class LatentGraphicalLassoCV(_Model):
    """`LatentGraphicalLasso` with penalties chosen from the data.

    The parameters are those of `lvgg.select`, except that its `folds` is `cv`, which may also be a
    scikit-learn splitter, and its `seed` is `random_state`. It cross-validates by default, but
    `criterion="ebic"` is faster and selects fewer false edges.

    Attributes
    ----------
    lambda1_, lambda2_
        The chosen penalties.
    cv_results_
        A DataFrame with a row for each pair that was tried.

    The other attributes are those of `LatentGraphicalLasso`.
    """

    def __init__(
        self,
        lambda1: Values = None,
        lambda2: Values = None,
        *,
        criterion: str = "cv-1se",
        rank: int | None = None,
        n_edges: int | None = None,
        cv: Any = 5,
        gamma: float = 0.5,
        instability: float = 0.05,
        subsamples: int = 20,
        random_state: int | np.random.RandomState | None = 0,
        weights: ArrayLike | None = None,
        penalize_diagonal: bool = True,
        solver: str = "auto",
        tol: float = 1e-6,
        max_iter: int | None = None,
    ) -> None:
        self.lambda1 = lambda1
        self.lambda2 = lambda2
        self.criterion = criterion
        self.rank = rank
        self.n_edges = n_edges
        self.cv = cv
        self.gamma = gamma
        self.instability = instability
        self.subsamples = subsamples
        self.random_state = random_state
        self.weights = weights
        self.penalize_diagonal = penalize_diagonal
        self.solver = solver
        self.tol = tol
        self.max_iter = max_iter

    def fit(self, X: ArrayLike, y: object = None, groups: Any = None) -> Self:
        """Samples that share a label in `groups` stay together in folds and subsamples."""
        samples, settings = self._training_samples(X), self.get_params(deep=False)
        folds, seed = settings.pop("cv"), settings.pop("random_state")
        if not isinstance(folds, Integral):
            folds = list(check_cv(folds).split(samples, y, groups))
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        selection = select(samples, folds=folds, groups=groups, seed=seed, **settings)
        self.lambda1_, self.lambda2_ = selection.fit.lambda1, selection.fit.lambda2
        self.cv_results_ = selection.table()
        return self._adopt(selection.fit)
