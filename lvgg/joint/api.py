"""The public functions that fit several conditions together."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from lvgg.fitting.api import training_samples
from lvgg.fitting.runner import Options
from lvgg.joint.choose import JointRequest, choose_jointly
from lvgg.joint.result import JointFit
from lvgg.joint.runner import FEWEST_SAMPLES, JointData, Penalties, fit_jointly_at
from lvgg.model.base import with_warnings
from lvgg.model.result import Progress
from lvgg.preprocessing.prepare import Design
from lvgg.selection.choose import Values
from lvgg.utils.notices import noted_warnings


def fit_joint(
    samples: ArrayLike,
    conditions: Iterable[Any],
    lambda1: float,
    lambda2: float,
    coupling: float,
    penalty: str = "group",
    *,
    order: Iterable[Any] | None = None,
    penalize_diagonal: bool = True,
    tol: float = 1e-6,
    max_iter: int | None = None,
    init: JointFit | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> JointFit:
    """Fit a network to each of K conditions, and let the networks share strength.

    The fit minimises the sum of the conditions' objectives of `lvgg.fit`, plus `coupling` times a
    penalty that joins their sparse parts. Each condition has its own mean and hidden factors, and
    its weight in the sum is its number of samples over the mean number. `docs/methods.md` has the
    model.

    An edge that is fitted in only one condition has not been shown to differ. To test that, use
    `lvgg.compare`.

    Parameters
    ----------
    samples : array-like of shape (n, p)
        As for `lvgg.fit`, with no missing values.
    conditions : array-like of shape (n,) or str
        A label for each sample, or the name of an annotation, as for `lvgg.compare`. There must be
        two conditions or more, each with at least two samples.
    lambda1, lambda2 : float
        As for `lvgg.fit`. They are the same in every condition.
    coupling : float
        The strength of the penalty that joins the conditions. 0 gives the separate fits. The group
        penalty also removes edges, so lower `lambda1` as you raise it.
    penalty : {"group", "fused"}
        "group" favours the same edges in all conditions, at any strength or sign. "fused" favours
        the same value in each condition and the next, as suits times or doses. It takes the steps
        between them to be equally long, and depends on the variables' units.
    order : iterable, optional
        As for `lvgg.compare`. It decides which conditions "fused" takes to be neighbours.
    penalize_diagonal : bool
        As for `lvgg.fit`. The coupling never covers the diagonal.
    tol : float
        The fit stops once it has proved the objective to be within `tol * K * p` of the optimum.
    max_iter, callback
        As for `lvgg.fit`.
    init : JointFit, optional
        An earlier joint fit of the same conditions and variables to start from.

    Returns
    -------
    JointFit
        A `lvgg.Fit` for each condition, and the duality gap that proves their accuracy.

    Notes
    -----
    A joint fit takes no prior weights or covariates, and gives no p-values. Its estimates are
    shrunk towards zero and towards each other. With many edges it works on dense p x p matrices.
    `lvgg.select_joint` chooses its penalties.

    References
    ----------
    - Danaher, Wang and Witten (2014), Journal of the Royal Statistical Society B 76:373.
    - Hallac, Park, Boyd and Leskovec (2017), Proceedings of KDD, 205.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(800, 10)) + random.normal(size=(800, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> joint = lvgg.fit_joint(samples, ["normal"] * 400 + ["tumour"] * 400, 0.1, 0.3, 0.1)
    >>> joint.conditions, [(fit.rank, fit.n_edges) for fit in joint.fits]
    (('normal', 'tumour'), [(1, 1), (1, 1)])
    """
    options = Options(tol=tol, max_iter=max_iter, callback=callback)
    penalties = Penalties(lambda1, lambda2, coupling, penalty)
    with noted_warnings() as warnings:
        data = _joint_samples(samples, conditions, penalty, order, penalize_diagonal)
        return with_warnings(fit_jointly_at(data, penalties, options, init), warnings)


def select_joint(
    samples: ArrayLike,
    conditions: Iterable[Any],
    penalty: str = "group",
    *,
    lambda1: Values = None,
    lambda2: Values = None,
    coupling: Values = None,
    gamma: float = 0.5,
    order: Iterable[Any] | None = None,
    penalize_diagonal: bool = True,
    tol: float = 1e-6,
    max_iter: int | None = None,
) -> JointFit:
    """Choose the penalties of a joint fit, and fit all conditions with them.

    They are chosen as by `lvgg fit --condition`, by the extended BIC of all conditions together.
    `lvgg.write_report` lists the candidates that were tried.

    Parameters
    ----------
    samples : array-like of shape (n, p)
        As for `lvgg.fit`, but a missing value may stay as NaN. It counts as its variable's mean in
        that condition.
    conditions, penalty
        As for `lvgg.fit_joint`. Each condition needs at least 10 samples.
    lambda1, lambda2, coupling : float or iterable of float, optional
        One value fixes that penalty, and several are its grid. By default it is searched for on the
        data's own scale.
    gamma : float
        As for `lvgg.select`. A larger one gives fewer edges.
    order, penalize_diagonal, tol, max_iter
        As for `lvgg.fit_joint`.

    Returns
    -------
    JointFit
        The fit, whose `lambda1`, `lambda2` and `coupling` are the chosen penalties.

    Warns
    -----
    DataWarning
        If a chosen penalty is at one end of a grid that was given.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(800, 10)) + random.normal(size=(800, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> joint = lvgg.select_joint(samples, ["normal"] * 400 + ["tumour"] * 400, lambda2=0.3)
    >>> joint.edges()[["source", "target"]].to_numpy().tolist()
    [[0, 1]]
    """
    options = Options(tol=tol, max_iter=max_iter)
    request = JointRequest(penalty, lambda1, lambda2, coupling, gamma)
    with noted_warnings() as warnings:
        data = _joint_samples(
            samples, conditions, penalty, order, penalize_diagonal, allow_missing=True
        )
        return with_warnings(choose_jointly(data, request, options), warnings)


def solve_joint(
    covariances: Iterable[ArrayLike] | Mapping[Any, ArrayLike],
    lambda1: float,
    lambda2: float,
    coupling: float,
    penalty: str = "group",
    *,
    penalize_diagonal: bool = True,
    tol: float = 1e-6,
    max_iter: int | None = None,
    init: JointFit | None = None,
    callback: Callable[[Progress], object] | None = None,
    repair: bool = False,
) -> JointFit:
    """Fit a network to each of K covariances, and let the networks share strength.

    This is `lvgg.fit_joint` for when you have the covariances and not the samples. Every condition
    has the weight 1.

    Parameters
    ----------
    covariances : list, mapping or array of shape (K, p, p)
        A p x p matrix for each of two conditions or more, in order. A mapping's keys name the
        conditions. The variables of data frames are matched by name.
    lambda1, lambda2, coupling, penalty, penalize_diagonal, tol, max_iter, init, callback
        As for `lvgg.fit_joint`.
    repair : bool
        As for `lvgg.solve`.

    Returns
    -------
    JointFit
        As from `lvgg.fit_joint`. Conditions that have no names are called "0", "1" and so on.

    Examples
    --------
    >>> import math, lvgg
    >>> pair = [[[1.0, 0.6], [0.6, 1.0]], [[1.0, 0.4], [0.4, 1.0]]]
    >>> joint = lvgg.solve_joint(pair, 0.1, math.inf, coupling=1.0, penalty="fused")
    >>> [round(float(fit.sparse[0, 1]), 2) for fit in joint.fits]
    [-0.38, -0.38]
    """
    options = Options(tol=tol, max_iter=max_iter, callback=callback)
    penalties = Penalties(lambda1, lambda2, coupling, penalty)
    with noted_warnings() as warnings:
        data = JointData.of_covariances(covariances, penalize_diagonal, repair)
        return with_warnings(fit_jointly_at(data, penalties, options, init), warnings)


def _joint_samples(
    samples: Any,
    conditions: Any,
    penalty: str,
    order: Any,
    penalize_diagonal: Any,
    allow_missing: bool = False,
) -> JointData:
    design = Design(conditions=conditions, order=order, fewest=FEWEST_SAMPLES)
    data = training_samples(samples, design, allow_missing=allow_missing)
    return JointData.of_samples(data, penalty, penalize_diagonal)
