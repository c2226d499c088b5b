"""Rules out the variables whose precision cannot grow without limit, one neighbourhood at a time.

Such growth is a semidefinite D with CD = 0, which is zero wherever there is a penalty. Its column j
says that variable j is a combination of its neighbours. If it is not, that row and column of D are
zero, and j no longer counts as anyone's neighbour.
"""

from collections import deque

import numpy as np
from scipy import sparse

from lvgg.model.problem import Covariance
from lvgg.solvers.existence.regression import regress
from lvgg.utils.arrays import Array

# A variable waits until no more of its neighbours are left, since a regression costs their cube.
MOST_NEIGHBOURS = 300


def suspects(covariance: Covariance, graph: sparse.csr_array, free: Array) -> Array:
    """The variables that are left. `graph` has the pairs of weight 0, and `free` such diagonals."""
    degrees = np.diff(graph.indptr)
    left = free & (degrees > 0)
    waiting = left.copy()
    order = np.argsort(degrees, kind="stable")
    queue = deque(order[left[order]])
    while queue:
        j = queue.popleft()
        waiting[j] = False
        neighbours = graph.indices[graph.indptr[j] : graph.indptr[j + 1]]
        neighbours = neighbours[left[neighbours]]
        if len(neighbours) <= MOST_NEIGHBOURS and not _is_combination(covariance, j, neighbours):
            left[j] = False
            queue.extend(neighbours[~waiting[neighbours]])
            waiting[neighbours] = True
    return np.flatnonzero(left)


def _is_combination(covariance: Covariance, j: int, neighbours: Array) -> bool:
    if not len(neighbours):
        return False
    C = covariance.among(np.append(j, neighbours))
    scale = np.sqrt(C.diagonal())
    return regress(C / scale / scale[:, None], 0, np.arange(1, len(C)))[1]
