"""lvgg and its rivals, each as a function from a data set to a score and a verdict for all pairs.

The rivals are written here from their papers. They get the covariates regressed out and missing
values filled with means, since they take neither.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, optimize, stats

import lvgg
from benchmarks.accuracy.designs import Draw
from lvgg.utils.arrays import Array

FDR = 0.1


@dataclass(frozen=True, eq=False)
class Answer:
    """A method's scores for all pairs, and its edges if it has a test.

    Each is p x p, and only its upper triangle counts. A score of 0 leaves a pair unranked.
    """

    scores: Array
    edges: Array | None = None


def network_of(draw: Draw, fdr: float = FDR) -> lvgg.Network:
    return lvgg.infer(draw.samples, fdr, draw.covariates, draw.groups)


def answer_of(network: lvgg.Network, p: int) -> Answer:
    """A network's answer, with its best 100,000 pairs ranked: all of them up to p = 447."""
    scores, edges = np.zeros((p, p)), np.zeros((p, p), bool)
    best, found = network.top(100_000), network.edges()
    scores[best["source"], best["target"]] = best["score"]
    edges[found["source"], found["target"]] = True
    return Answer(scores, edges)


def correlation(draw: Draw, components: int = 0) -> Answer:
    """Plain correlation, perhaps after some principal components are taken out.

    Its edges are those of Benjamini and Hochberg on its t tests.
    """
    Z = _standardised(draw)
    U = linalg.svd(Z, full_matrices=False)[0][:, :components]
    R = np.corrcoef((Z - U @ (U.T @ Z)).T)
    return _tested(R, len(Z) - 1 - components)


def clr(draw: Draw) -> Answer:
    """Faith et al. (2007), with the mutual information of a Gaussian. It has no test."""
    squares = np.minimum(np.corrcoef(_standardised(draw).T) ** 2, 0.9999)
    np.fill_diagonal(squares, 0)
    standing = stats.zscore(-np.log1p(-squares)).clip(0)
    return Answer(np.hypot(standing, standing.T))


def shrinkage(draw: Draw) -> Answer:
    """GeneNet's estimator (Schäfer and Strimmer 2005), with its null fitted to the median."""
    Z = _standardised(draw)
    n, p = Z.shape
    R, off = Z.T @ Z / n, ~np.eye(p, dtype=bool)
    variances = ((Z**2).T @ Z**2 / n - R**2) / (n - 1)
    strength = np.clip(variances[off].sum() / np.sum(R[off] ** 2), 1e-9, 1)
    K = linalg.inv((1 - strength) * R + strength * np.eye(p))
    partial = K / np.sqrt(np.outer(K.diagonal(), K.diagonal()))
    median = max(np.median(partial[off] ** 2), 1e-12)
    dof = optimize.brentq(lambda k: stats.beta.median(0.5, (k - 1) / 2) - median, 1.1, 1e13)
    return _tested(partial, dof)


def graphical_lasso(draw: Draw) -> Answer:
    """The graphical lasso of the correlations, at the penalty of least eBIC."""
    return _penalised(lvgg.select(_standardised(draw), lambda2=math.inf).fit)


def ebic(draw: Draw) -> Answer:
    """What `lvgg fit` and `lvgg.select` do by default."""
    return _penalised(lvgg.select(_completed(draw)).fit)


QUICK: dict[str, Callable[[Draw], Answer]] = {
    "correlation": correlation,
    "less 5 components": lambda draw: correlation(draw, 5),
    "CLR": clr,
    "GeneNet": shrinkage,
}
SLOW: dict[str, Callable[[Draw], Answer]] = {"graphical lasso": graphical_lasso, "eBIC": ebic}


def _completed(draw: Draw) -> Array:
    X = np.nan_to_num(draw.samples - np.nanmean(draw.samples, axis=0))
    if draw.covariates is None:
        return np.asarray(X)
    known = pd.get_dummies(draw.covariates, dtype=float).assign(mean=1.0).to_numpy()
    return np.asarray(X - known @ linalg.lstsq(known, X, cond=1e-10)[0])


def _standardised(draw: Draw) -> Array:
    return np.asarray(stats.zscore(_completed(draw)))


def _tested(R: Array, dof: float) -> Answer:
    upper, edges = np.triu_indices(len(R), 1), np.zeros(R.shape, bool)
    p_values = stats.beta.sf(R[upper] ** 2, 0.5, (dof - 1) / 2)
    edges[upper] = stats.false_discovery_control(p_values) <= FDR
    return Answer(np.abs(R), edges)


def _penalised(fit: lvgg.Fit) -> Answer:
    S = np.abs(fit.sparse.toarray())
    return Answer(S / np.sqrt(np.outer(S.diagonal(), S.diagonal())), S > 0)
