"""Whether each condition's hidden factors are found in the other conditions too.

Factors can be rotated among themselves, so each is looked for in the span of the others' loadings.
Estimated loadings are partly noise, which lowers the overlap that the same factor would show.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lvgg.inference.network import Network, details_of
from lvgg.inference.refit import RefittedModel, find_bulk
from lvgg.solvers.krylov import eigen
from lvgg.utils.arrays import Array

# A factor differs if its overlap falls this far short of what the same factor would show.
_SHORTFALL = 0.3
# Its own samples must also vary more along it than the others do, by this many standard errors.
_WIDER = 2.5


@dataclass(frozen=True, eq=False)
class Overlaps:
    """How far each factor is `shared` with the other conditions, and whether it `differs`.

    There is an entry for each factor of each condition in turn. See `Changes.factors`.
    """

    shared: Array
    differs: Array


@dataclass(frozen=True, eq=False)
class _Factors:
    """One condition's factors, with its samples `Y`, in units of each variable's `noise`.

    `spare` has the components that come after the factors. A strength is a factor's variance, over
    that of the noise in one direction.
    """

    Y: Array
    loadings: Array
    spare: Array
    noise: Array
    strengths: Array
    dof: int

    @classmethod
    def of(cls, network: Network, model: RefittedModel, most: int) -> Self:
        sizes = np.linalg.norm(model.neighbourhoods.Z, axis=0)
        noise = model.neighbourhoods.Z[: len(model.scores)] / sizes
        spare = noise.T @ eigen(noise @ noise.T)[1][:, : min(most, model.data.dof) - model.rank]
        Y, details = model.data.Y / sizes, details_of(network)
        # The network's factors are rotations of the model's.
        squares = (model.sample_scores.T @ details.scores) ** 2
        eigenvalues = model.eigenvalues[: model.rank] @ squares / squares.sum(axis=0)
        if model.data.groups is not None:
            # Near the edge, much of a factor's loadings is the groups' own noise.
            eigenvalues[eigenvalues < 2 * _edge_between(Y, model.data.groups)] = 0
        return cls(
            Y=Y * np.sqrt(model.data.dof),
            loadings=details.loadings * np.linalg.norm(Y, axis=0)[:, None],
            spare=spare,
            noise=sizes * network.scale,
            strengths=_strengths(eigenvalues, model.data.p / model.data.dof),
            dof=model.data.dof,
        )


def overlaps_of(networks: Sequence[Network], models: Sequence[RefittedModel]) -> Overlaps:
    """Compare each condition's factors with those of every other, and keep the worst match."""
    most = max(model.rank for model in models)
    factors = [_Factors.of(*each, most) for each in zip(networks, models, strict=True)]
    shared, differs = [], []
    for own in factors:
        others = [_overlaps_with(own, other) for other in factors if other is not own]
        shared.append(np.min([each.shared for each in others], axis=0))
        differs.append(np.any([each.differs for each in others], axis=0))
    return Overlaps(np.concatenate(shared), np.concatenate(differs))


def _overlaps_with(own: _Factors, other: _Factors) -> Overlaps:
    """Look for `own`'s factors in the span of the `other` condition's.

    That span has at least as many components as `own` has, since a count of factors can fall short.
    """
    p, rank = own.loadings.shape
    span = np.hstack([other.loadings, other.spare])[:, : max(rank, other.loadings.shape[1])]
    # A variable's unit may have changed, or only its noise. Neither is a change of the factors.
    spans = span, span * (other.noise / own.noise)[:, None]
    overlap = np.max([_overlap(own.loadings, each) for each in spans], axis=0)
    expected = _squared_cosine(own.strengths, p / own.dof) * _squared_cosine(
        own.strengths, p / other.dof
    )
    return Overlaps(
        shared=np.clip(overlap / np.maximum(expected, _SHORTFALL), 0, 1),
        differs=(expected - overlap > _SHORTFALL) & (_mann_whitney(own, other) > _WIDER),
    )


def _overlap(loadings: Array, span: Array) -> Array:
    """The share of each column that lies in the span, beyond what a random span would hold."""
    inside = np.sum((np.linalg.qr(span)[0].T @ loadings) ** 2, axis=0)
    chance = span.shape[1] / len(span)
    return np.maximum(inside / np.sum(loadings**2, axis=0) - chance, 0) / (1 - chance)


def _mann_whitney(own: _Factors, other: _Factors) -> Array:
    """Mann and Whitney's z for the sizes of the two conditions' scores on `own`'s factors.

    By ranks, since in real tables a few samples can make a factor, wherever chance puts them.
    """
    weights = np.linalg.pinv(own.loadings).T
    scores = own.Y @ weights
    # A sample's own noise is in the loadings, and would raise its score.
    noise = np.sum((own.Y - scores @ own.loadings.T) ** 2, axis=1)
    scores *= np.maximum(1 - np.outer(noise / own.dof, np.sum(weights**2, axis=0)), 0)
    m, n = len(own.Y), len(other.Y)
    alike = other.Y * np.sqrt(np.mean(own.Y**2, axis=0) / np.mean(other.Y**2, axis=0))
    ranks = np.abs(np.vstack([scores, alike @ weights])).argsort(axis=0).argsort(axis=0)
    excess = ranks[:m].sum(axis=0) - m * (m + n - 1) / 2
    return np.asarray(excess / np.sqrt(m * n * (m + n + 1) / 12))


def _edge_between(Y: Array, groups: Array) -> float:
    """The largest eigenvalue that the groups' own noise gives."""
    sums = np.zeros((groups.max() + 1, Y.shape[1]))
    np.add.at(sums, groups, Y / np.sqrt(np.bincount(groups))[groups, None])
    dof, p = len(sums) - 1, Y.shape[1]
    return find_bulk(np.linalg.svdvals(sums) ** 2, p, dof, min(dof, p - 1) // 3).edge


def _strengths(eigenvalues: Array, ratio: float) -> Array:
    """The strengths of the factors that have these eigenvalues.

    A factor of strength s has the eigenvalue (1 + s) (1 + `ratio` / s), where that is p / n.
    """
    half = np.maximum((eigenvalues - 1 - ratio) / 2, np.sqrt(ratio))
    return np.asarray(half + np.sqrt(np.maximum(half**2 - ratio, 0)))


def _squared_cosine(strengths: Array, ratio: float) -> Array:
    """The squared cosine between true and estimated loadings (Paul 2007)."""
    return np.maximum(1 - ratio / strengths**2, 0) / (1 + ratio / strengths)
