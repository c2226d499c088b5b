"""Decides whether changing the entries off a graph can make a singular matrix definite.

With N a basis of its null space, that takes a change E with N'EN positive definite. L-BFGS lowers
the convex function |M|^2 / 2, where M is the positive part of I - N'EN. Either M falls to zero, or
the slope does. Then NMN' is zero off the graph, and the precision can grow along it at no cost.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from lvgg.solvers.existence import errors
from lvgg.solvers.existence.regression import SINGULAR
from lvgg.solvers.krylov import eigen
from lvgg.solvers.lbfgs import MEMORY, Pairs, newton_direction
from lvgg.utils.arrays import Array

MOST_STEPS = 5000
# The eigenvalue that a completion can reach is about the square of the relative slope.
FLAT = SINGULAR**0.5


@dataclass(frozen=True)
class _Point:
    E: Array
    value: float
    slope: Array
    largest: float  # eigenvalue of M
    growth: Array  # the diagonal of NMN'


def lifting_direction(R: Array, graph: Array, variables: Array) -> Array:
    """E, zero on the graph and the diagonal, with R + tE positive definite for small t > 0.

    Raises InputError, naming some of `variables`, if there is none.
    """
    values, vectors = eigen(R)
    N = vectors[:, values < SINGULAR * max(values[0], 10)]
    movable = ~graph & ~np.eye(len(R), dtype=bool)
    point = _evaluate(np.zeros(R.size), N, movable)
    pairs: Pairs = deque(maxlen=MEMORY)
    for _ in range(MOST_STEPS):
        if point.largest < 0.9:
            return point.E.reshape(R.shape)
        if np.linalg.norm(point.slope) < FLAT * point.growth.sum():
            raise errors.no_completion(_involved(point, variables))
        if (moved := _step(point, pairs, N, movable)) is None:
            break
        point = moved
    raise errors.nearly_no_completion(_involved(point, variables))


def _evaluate(E: Array, N: Array, movable: Array) -> _Point:
    values, vectors = np.linalg.eigh(np.eye(N.shape[1]) - N.T @ E.reshape(movable.shape) @ N)
    positive = values[values > 0]
    half = N @ (vectors[:, values > 0] * np.sqrt(positive))
    D = half @ half.T
    largest = float(positive.max(initial=0))
    return _Point(E, float(positive @ positive) / 2, -(D * movable).ravel(), largest, D.diagonal())


def _step(point: _Point, pairs: Pairs, N: Array, movable: Array) -> _Point | None:
    direction = newton_direction(point.slope, np.copy, pairs)
    for length in 3.0 ** -np.arange(20):
        trial = _evaluate(point.E - length * direction, N, movable)
        if trial.value <= point.value * (1 + 1e-14) - 1e-4 * length * point.slope @ direction:
            pairs.append((trial.E - point.E, trial.slope - point.slope))
            return trial
    return None


def _involved(point: _Point, variables: Array) -> Array:
    return variables[point.growth > 1e-6 * point.growth.max()]
