"""A feasible dual point with a finite bound, for a diagonal that is not all penalised."""

import math

import numpy as np
from scipy import linalg

from lvgg.model.problem import Problem
from lvgg.solvers.existence.completion import Block
from lvgg.utils.arrays import Array


def interior_dual(problem: Problem, blocks: list[Block]) -> Array:
    """U in the box and the cone, with C + U as far on the way to the completion as they allow.

    One end of the way is semidefinite and the other definite, so any share of it is definite.
    """
    C, box = problem.covariance.dense, problem.penalty.dense(problem.p)
    way = -C
    for members, W in blocks:
        way[np.ix_(members, members)] += W
    way[box == 0] = 0
    np.fill_diagonal(way, 0)
    outside = np.abs(way) > box
    share = float(np.min(box[outside] / np.abs(way[outside]), initial=1.0))
    if math.isfinite(problem.lambda2):
        root = np.sqrt(problem.lambda2 + box.diagonal())
        lowest = linalg.eigvalsh(way / np.outer(root, root), subset_by_index=[0, 0])[0]
        share /= max(1.0, -share * lowest)
    return np.diag(box.diagonal()) + share * way
