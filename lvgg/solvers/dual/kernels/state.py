"""What a sweep reads and writes, laid out so that both Python and the compiled code can see it."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from lvgg.utils.arrays import Array

# The kernels work on this many entries at once. Rows are padded with zeros to a multiple of it.
LANES = 16
HUGE_PAGE = 2**21

# Arrays in Python, and bare pointers in compiled code.
Reals = Annotated[Any, "real"]
Integers = Annotated[Any, "integer"]


class SweepState(NamedTuple):
    """The arguments and the scratch memory of a sweep.

    A matrix with p columns has rows of `width`, and column p stands for no variable.
    """

    p: int
    width: int
    C: Reals
    W: Reals
    # The box of column j is box_factor[j] times the row of `box` that starts at j * box_step.
    box: Reals
    box_step: int
    box_factor: Reals
    precision: Reals  # the diagonal of A

    # The hidden part acts as a penalty of stiffness * |goal - V|^2 on each column.
    rank: int
    stiffness: float
    Q: Reals
    V: Reals  # QW
    gram: Reals  # QWQ', with padded rows
    goal: Reals

    relaxation: float
    slack: float  # the share of the box by which an entry may leave it
    clip_share: float  # the share of a column's squared move that may be clipped off
    greedy_rounds: int

    # The columns to update, and the rows of S that they give, in the CSR format.
    first: int
    stop: int
    row_ends: Integers
    indices: Integers
    values: Reals

    # The regression of one column, with a slot for each regressor.
    G: Reals  # the regressors' covariance, in panels: see cholesky.py
    R: Reals  # its factor
    scale: Reals  # 1 / R_aa
    alive: Reals  # 0 for a regressor that has been dropped
    active: Integers  # the variable in each slot
    signs: Reals
    feasible: Reals  # coefficients whose signs are right
    x0: Reals
    x1: Reals
    z0: Reals
    z1: Reals
    q: Reals  # column j of Q
    v: Reals  # column j of V
    v_without: Reals  # the same, less the part that comes from variable j itself
    rows: Integers
    weights: Reals

    # Scratch rows.
    bound: Reals
    w: Reals
    excess: Reals


def padded(length: int) -> int:
    return (length + LANES - 1) // LANES * LANES


def padded_matrix(rows: int, p: int, dtype: type) -> Array:
    """A matrix of zeros with p columns and some padding.

    Its rows take an odd number of cache lines, so that a column's entries do not share a cache set.
    """
    return aligned_zeros(rows, padded(p + 1) | LANES, dtype)


def aligned_zeros(rows: int, width: int, dtype: type) -> Array:
    """A matrix of zeros whose rows begin on cache lines.

    A large one begins on a huge page, since sweeps write columns.
    """
    size = rows * width * np.dtype(dtype).itemsize
    boundary = HUGE_PAGE if size > HUGE_PAGE else 128
    memory = np.zeros(size + 2 * boundary, np.uint8)
    first = -memory.ctypes.data % boundary
    return memory[first : first + size].view(dtype).reshape(rows, width)
