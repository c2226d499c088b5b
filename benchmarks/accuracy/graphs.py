"""Sparse precision matrices with a unit diagonal, whose entries are minus partial correlations."""

import numpy as np
from numpy.random import Generator

from lvgg.utils.arrays import Array


def empty(p: int, random: Generator) -> Array:
    return np.eye(p)


def modules(p: int, random: Generator) -> Array:
    """Chains and stars of two to six variables, over half of all variables."""
    upper, first = np.zeros((p, p)), 0
    while first < p / 2:
        size = int(random.choice([2, 2, 3, 4, 6]))
        later = np.arange(first + 1, first + size)
        if random.random() < 0.5:
            signs = random.choice([1, -1], size - 1, p=[2 / 3, 1 / 3])
            upper[later - 1, later] = signs * random.uniform(0.3, 0.48, size - 1)
        else:
            upper[first, later] = random.uniform(0.6, 0.9, size - 1) / np.sqrt(max(size - 1, 1.5))
        first += size
    return np.eye(p) - upper - upper.T


def tight(p: int, random: Generator) -> Array:
    """1.5 p random pairs, as strong as a positive definite matrix nearly allows."""
    pairs = random.permutation(np.transpose(np.triu_indices(p, 1)))[: 3 * p // 2]
    return _weighted(p, pairs[:, 0], pairs[:, 1], random, slack=1.05)


def chain(p: int, random: Generator) -> Array:
    """One chain through all variables, in which neighbours correlate at about 0.6."""
    links = np.diag(random.uniform(0.35, 0.49, p - 1), 1)
    return np.eye(p) - links - links.T


def lattice(p: int, random: Generator) -> Array:
    """A square grid with positive links, so that correlations reach far."""
    side, nodes = int(np.sqrt(p)), np.arange(p)
    across, down = nodes[:-1][nodes[1:] % side > 0], nodes[:-side]
    rows, columns = np.r_[across, down], np.r_[across + 1, down + side]
    return _weighted(p, rows, columns, random, slack=1.1, positive=1)


def scale_free(p: int, random: Generator) -> Array:
    """A tree grown by preferential attachment. A hub's edges are each weaker."""
    ends = [0]
    for node in range(1, p):
        ends += [ends[random.integers(len(ends))], node]
    rows, columns = np.array(ends[1::2]), np.array(ends[2::2])
    degree = np.bincount(ends[1:])
    upper = np.zeros((p, p))
    upper[rows, columns] = random.uniform(0.7, 0.95, p - 1) / np.sqrt(
        degree[rows] * degree[columns]
    )
    return np.eye(p) - upper - upper.T


def cliques(p: int, random: Generator) -> Array:
    """Fully linked groups of four, over half of all variables."""
    group = np.where(np.arange(p) < p // 2, np.arange(p) // 4, -1 - np.arange(p))
    rows, columns = np.nonzero(np.triu(group == group[:, None], 1))
    return _weighted(p, rows, columns, random, slack=1.05, positive=1)


def _weighted(
    p: int, rows: Array, columns: Array, random: Generator, slack: float, positive: float = 0.5
) -> Array:
    links = np.zeros((p, p))
    signs = np.where(random.random(len(rows)) < positive, 1, -1)
    links[rows, columns] = signs * random.uniform(0.5, 1, len(rows))
    links += links.T
    return np.eye(p) - links / (slack * np.linalg.eigvalsh(links)[-1])
