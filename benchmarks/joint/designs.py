"""Synthetic conditions whose edges are known."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from benchmarks.accuracy import graphs
from lvgg.utils.arrays import Array

# From one precision matrix with a unit diagonal, to one for each of K conditions.
Relation = Callable[[Array, int, Generator], list[Array]]


def same(S: Array, count: int, random: Generator) -> list[Array]:
    return [S] * count


def other_strengths(S: Array, count: int, random: Generator) -> list[Array]:
    """Conditions that have the same edges at other strengths.

    Each edge of each condition keeps 70% to 100% of its strength, and half change sign.
    """
    shares = random.uniform(0.7, 1, (count, *S.shape)) * random.choice([-1, 1], (count, *S.shape))
    return [_scaled(S, share) for share in shares]


def drifting(S: Array, count: int, random: Generator) -> list[Array]:
    """Conditions in which half of the edges appear or vanish, each at one step."""
    step = np.where(random.random(S.shape) < 0.5, random.integers(1, count, S.shape), count)
    at_first = (random.random(S.shape) < 0.5) | (step == count)
    return [_scaled(S, at_first == (time < step)) for time in range(count)]


def unrelated(S: Array, count: int, random: Generator) -> list[Array]:
    """The same graph on shuffled variables."""
    orders = [random.permutation(len(S)) for _ in range(count)]
    return [S[np.ix_(order, order)] for order in orders]


def _scaled(S: Array, shares: Array) -> Array:
    upper = np.triu(S * shares, 1)
    return np.asarray(np.eye(len(S)) + upper + upper.T)


@dataclass(frozen=True, eq=False)
class Draw:
    """One synthetic data set of several conditions.

    `truth` is K x p x p, and says which pairs each condition links.
    """

    samples: Array
    labels: Array
    truth: Array


@dataclass(frozen=True)
class Design:
    """A recipe for data sets of related conditions.

    Each condition has its own factors, whose loadings have the sd `strength`.
    """

    relation: Relation = same
    sizes: tuple[int, ...] = (100, 100, 100)
    graph: Callable[[int, Generator], Array] = graphs.modules
    p: int = 200
    rank: int = 3
    strength: float = 0.6

    def draw(self, seed: int) -> Draw:
        random = np.random.default_rng(seed)
        precisions = self.relation(self.graph(self.p, random), len(self.sizes), random)
        parts = []
        for S, n in zip(precisions, self.sizes, strict=True):
            loadings = random.normal(0, self.strength, (self.rank, self.p))
            hidden = random.standard_normal((n, self.rank)) @ loadings
            own = random.multivariate_normal(
                np.zeros(self.p), np.linalg.inv(S), n, method="cholesky"
            )
            parts.append(own + hidden)
        labels = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return Draw(np.concatenate(parts), labels, np.triu(precisions, 1) != 0)


DESIGNS = {
    "one graph": Design(),
    "other strengths": Design(other_strengths),
    "uneven sizes": Design(sizes=(160, 90, 50)),
    "drifting": Design(drifting, sizes=(80,) * 5),
    "unrelated": Design(unrelated),
}
