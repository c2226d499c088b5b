"""The model as scikit-learn estimators."""

import math
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.covariance import EmpiricalCovariance
from sklearn.model_selection import check_cv
from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data

from lvgg.biology.factors import canonical_factors
from lvgg.data.convert import as_table
from lvgg.errors import InputError
from lvgg.fitting import api
from lvgg.fitting.weights import Weights
from lvgg.model.base import without_values
from lvgg.model.result import Fit
from lvgg.selection.api import select
from lvgg.selection.choose import Values
from lvgg.utils import checks
from lvgg.utils.arrays import Array

_SQUARE = ("precision", "covariance", "sparse", "low_rank")


def _as_frame(X: Any) -> Any:
    """scikit-learn does not know AnnData."""
    return X.to_df() if checks.is_anndata(X) else X


class _Model(TransformerMixin, BaseEstimator):
    """What both estimators offer once they are fitted."""

    result_: Fit

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Score samples under the fitted model.

        Parameters
        ----------
        X : array-like of shape (n, p)
            The samples.
        y : None
            Ignored.

        Returns
        -------
        float
            Their mean Gaussian log-likelihood, so higher is better.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLasso().fit(samples)
        >>> model.score(samples) > model.score(3 * samples)
        True
        """
        values = self._new_samples(X)
        constant = values.shape[1] * math.log(2 * math.pi)
        return -(self.result_.negative_log_likelihood(values) + constant) / 2

    def transform(self, X: ArrayLike) -> Array:
        """Estimate the hidden factors of samples.

        Parameters
        ----------
        X : array-like of shape (n, p)
            The samples.

        Returns
        -------
        ndarray of shape (n, rank)
            Each sample's expected factors, the strongest first.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLasso().fit(samples)
        >>> model.transform(samples).shape
        (500, 1)
        """
        values = self._new_samples(X)
        return self._factors.scores(values, self.location_)

    def mahalanobis(self, X: ArrayLike) -> Array:
        """Measure how far samples are from the training mean, under the fitted precision.

        Parameters
        ----------
        X : array-like of shape (n, p)
            The samples.

        Returns
        -------
        ndarray of shape (n,)
            The squared Mahalanobis distance of each sample, as in scikit-learn.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLasso().fit(samples)
        >>> model.mahalanobis([model.location_]).tolist()
        [0.0]
        """
        centred = self._new_samples(X) - self.location_
        return np.asarray(np.einsum("ij,ij->i", centred @ self.precision_, centred))

    def get_precision(self) -> Array:
        """Get the precision matrix, as from scikit-learn's covariance estimators.

        Returns
        -------
        ndarray of shape (p, p)
            `precision_`, which is S - L.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLasso().fit(samples)
        >>> np.allclose(model.get_precision() @ model.covariance_, np.eye(10))
        True
        """
        check_is_fitted(self)
        return np.asarray(self.precision_)

    def error_norm(
        self,
        comp_cov: ArrayLike,
        norm: str = "frobenius",
        scaling: bool = True,
        squared: bool = True,
    ) -> float:
        """Compare `covariance_` with another covariance, as scikit-learn does.

        Parameters
        ----------
        comp_cov : array-like of shape (p, p)
            The other covariance.
        norm : {"frobenius", "spectral"}
            The norm of their difference.
        scaling : bool
            Whether the squared norm is divided by p.
        squared : bool
            Whether the result stays squared.

        Returns
        -------
        float
            The size of the difference.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLasso().fit(samples)
        >>> round(model.error_norm(model.covariance_ + 2 * np.eye(10)), 6)
        4.0
        """
        check_is_fitted(self)
        other = checks.matrix_of(comp_cov, "comp_cov")
        if other.shape != self.covariance_.shape:
            raise InputError(f"comp_cov must be {self.covariance_.shape}, not {other.shape}")
        return float(EmpiricalCovariance.error_norm(self, other, norm, scaling, squared))

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> Array:
        """Name the columns that `transform` gives.

        Parameters
        ----------
        input_features : array-like of str, optional
            The variables' names, which are only checked against those that were fitted.

        Returns
        -------
        ndarray of shape (rank,)
            The names factor1, factor2 and so on, as in the command line's tables.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLasso().fit(samples)
        >>> model.get_feature_names_out().tolist()
        ['factor1']
        """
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
        return np.array(self._factors.labels, dtype=object)

    def edges(self) -> pd.DataFrame:
        """List the edges.

        Returns
        -------
        DataFrame
            One row for each edge, strongest first, as from `Fit.edges`.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLasso().fit(samples)
        >>> model.edges().columns.tolist()
        ['source', 'target', 'precision', 'partial_correlation']
        """
        check_is_fitted(self)
        return self.result_.edges()

    def to_frame(self, name: str) -> pd.DataFrame:
        """Give one of the fitted matrices with the variables' names.

        Parameters
        ----------
        name : {"precision", "covariance", "sparse", "low_rank", "loadings"}
            The attribute, without its last underscore.

        Returns
        -------
        DataFrame
            A copy, with a row for each variable.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLasso().fit(samples)
        >>> model.to_frame("loadings").shape
        (10, 1)
        """
        check_is_fitted(self)
        if name not in (*_SQUARE, "loadings"):
            raise InputError(f"name must be {', '.join(_SQUARE)} or loadings, not {name!r}")
        names = self.result_.names and list(self.result_.names)
        columns = names if name in _SQUARE else self.get_feature_names_out()
        return pd.DataFrame(getattr(self, f"{name}_"), index=names, columns=columns, copy=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        # The first release pickled only the factors' weights.
        if self.__dict__.pop("_factor_weights", None) is not None:
            self._factors = canonical_factors(self.result_)

    def _training_samples(self, X: ArrayLike) -> Any:
        values = validate_data(self, _as_frame(X), dtype=np.float64, ensure_min_samples=2)
        if checks.names_of(X) is None:
            return values
        return as_table(X, "the samples").with_values(values)

    def _new_samples(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        values: Array = validate_data(self, _as_frame(X), dtype=np.float64, reset=False)
        return values

    def _adopt(self, fit: Fit) -> Self:
        # As is usual in scikit-learn, a fitted estimator does not hold its training samples.
        fit = without_values(fit)
        self._factors = canonical_factors(fit)
        self.result_, self.location_ = fit, fit.mean
        self.sparse_, self.low_rank_ = fit.sparse.toarray(), fit.loadings @ fit.loadings.T
        self.precision_ = self.sparse_ - self.low_rank_
        # Cholesky, unlike LU, is as accurate whatever the variables' units.
        root = linalg.cholesky(self.precision_, lower=True)
        inverse_root = linalg.solve_triangular(root, np.eye(len(root)), lower=True)
        self.covariance_ = inverse_root.T @ inverse_root
        self.loadings_ = self._factors.loadings
        # scikit-learn counts the check of a start that is already optimal as an iteration.
        self.rank_, self.gap_, self.n_iter_ = fit.rank, fit.gap, max(fit.n_iter, 1)
        return self


class LatentGraphicalLasso(_Model):
    """A scikit-learn estimator of a sparse minus low-rank precision matrix, at given penalties.

    It holds dense p x p arrays, so use `lvgg.fit` for many thousands of variables. Besides the
    methods below, it has scikit-learn's `fit_transform`, `get_params`, `set_params` and
    `set_output`. In a pipeline, `set_output(transform="pandas")` lets the variables' names pass
    through the earlier steps.

    Parameters
    ----------
    lambda1, lambda2 : float
        As for `lvgg.fit`. The defaults suit standardised variables, and only roughly.
        `lvgg.LatentGraphicalLassoCV` chooses them from the data.
    weights, penalize_diagonal, solver, tol, max_iter
        As for `lvgg.fit`.

    Attributes
    ----------
    precision_ : ndarray of shape (p, p)
        S - L, the precision of the observed variables.
    covariance_ : ndarray of shape (p, p)
        Its inverse.
    sparse_ : ndarray of shape (p, p)
        S, whose entries off the diagonal are the edges.
    low_rank_ : ndarray of shape (p, p)
        L, the effect of the hidden factors.
    rank_ : int
        The number of hidden factors.
    loadings_ : ndarray of shape (p, rank)
        The correlation of each variable with each factor of `transform`.
    location_ : ndarray of shape (p,)
        The mean of the training samples.
    gap_ : float
        The proved bound on the objective's error.
    n_iter_ : int
        The solver's iterations, which count as at least 1.
    result_ : Fit
        The fit itself, which `lvgg.save` takes.
    n_features_in_ : int
        The number of variables, p.
    feature_names_in_ : ndarray of shape (p,)
        The variables' names. It is set only if they all have text for a name.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> model = lvgg.LatentGraphicalLasso(lambda1=0.15, lambda2=0.3).fit(samples)
    >>> model.rank_, len(model.edges())
    (1, 1)
    """

    def __init__(
        self,
        lambda1: float = 0.1,
        lambda2: float = 0.5,
        *,
        weights: Weights | None = None,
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
        """Fit the model to samples.

        Parameters
        ----------
        X : array-like of shape (n, p)
            The samples, with no missing values. As in scikit-learn, names may not repeat.
        y : None
            Ignored.

        Returns
        -------
        LatentGraphicalLasso
            This estimator, fitted.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLasso().fit(samples)
        >>> model.precision_.shape
        (10, 10)
        """
        return self._adopt(api.fit(self._training_samples(X), **self.get_params(deep=False)))


class LatentGraphicalLassoCV(_Model):
    """A scikit-learn estimator that chooses its penalties from the data.

    Once it is fitted, it has every attribute and method of `lvgg.LatentGraphicalLasso` too.

    Parameters
    ----------
    lambda1, lambda2 : float or iterable of float, optional
        As for `lvgg.select`.
    criterion : {"cv-1se", "cv", "ebic", "stars"}
        As for `lvgg.select`. It cross-validates by default, but "ebic" is faster and selects fewer
        false edges.
    rank, n_edges, gamma, instability, subsamples
        As for `lvgg.select`.
    cv : int, splitter or iterable of pairs
        The number of folds, a scikit-learn splitter, or the folds themselves. A number shuffles the
        samples, so pass `KFold(5)` for scikit-learn's usual folds.
    random_state : int, RandomState or None
        Decides the folds and subsamples.
    weights, penalize_diagonal, solver, tol, max_iter
        As for `lvgg.fit`.

    Attributes
    ----------
    lambda1_ : float
        The chosen penalty on the sparse part.
    lambda2_ : float
        The chosen penalty on the low-rank part.
    cv_results_ : DataFrame
        A row for each pair of penalties that was tried, as from `Selection.table`.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> model = lvgg.LatentGraphicalLassoCV(criterion="ebic").fit(samples)
    >>> model.rank_, len(model.edges())
    (1, 1)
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
        weights: Weights | None = None,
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
        """Choose the penalties for samples, and fit the model with them.

        Parameters
        ----------
        X : array-like of shape (n, p)
            The samples, with no missing values. As in scikit-learn, names may not repeat.
        y : None
            Ignored, unless the splitter in `cv` uses it.
        groups : array-like of shape (n,), optional
            Samples that share a label stay together in folds and subsamples. The labels go by
            position, as for scikit-learn's splitters.

        Returns
        -------
        LatentGraphicalLassoCV
            This estimator, fitted.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(500, 10)) + random.normal(size=(500, 1))
        >>> model = lvgg.LatentGraphicalLassoCV().fit(samples, groups=np.arange(500) // 5)
        >>> int(model.cv_results_["chosen"].sum())
        1
        """
        samples, settings = self._training_samples(X), self.get_params(deep=False)
        folds, seed = settings.pop("cv"), settings.pop("random_state")
        if isinstance(groups, pd.Series):
            groups = groups.to_numpy()
        if not isinstance(folds, Integral):
            folds = list(check_cv(folds).split(np.asarray(samples), y, groups))
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        selection = select(samples, folds=folds, groups=groups, seed=seed, **settings)
        self.lambda1_, self.lambda2_ = selection.fit.lambda1, selection.fit.lambda2
        self.cv_results_ = selection.table()
        return self._adopt(selection.fit)
