"""One sweep of dual block ascent: each column of W in turn is maximised over its box.

Column j is a lasso regression of variable j on the others and on r hidden directions, the rows of
Q. The hidden coefficients come first in every vector, and have a ridge penalty where the others
have an l1 penalty. The coefficients are x0 + tau * x1, where tau = 1 / A_jj is the residual
variance. docs/methods.md derives this.
"""

from typing import NamedTuple

import numpy as np

from lvgg.solvers.dual.kernels import cholesky
from lvgg.solvers.dual.kernels.vector import (
    LANES,
    add_multiple,
    add_rows,
    compiled,
    dot,
    inlined,
    padded,
)
from lvgg.utils.arrays import Array


class Work(NamedTuple):
    """Scratch space for the regression of one column."""

    R: Array  # the Cholesky factor of the regressors' covariance
    offsets: Array  # of the rows of R
    solved: Array  # the two right-hand sides, after the forward solve
    active: Array  # the variable behind each coefficient
    signs: Array
    feasible: Array  # coefficients whose signs are right
    x: Array
    spare: Array
    scratch: Array
    rows: Array  # offsets of rows of W or V
    w: Array  # the new column
    excess: Array
    q: Array  # column j of Q


def workspace(size: int, dtype: type) -> Work:
    """Room for up to `size` regressors. Pages that stay untouched cost no memory."""
    width = padded.py_func(size + 1)
    stride = width + 16  # so that the rows of a column do not share one cache set

    def vector() -> Array:
        return np.zeros(width, dtype)

    return Work(
        np.zeros((size, stride), dtype),
        np.arange(size) * stride,
        np.zeros((2, width), dtype),
        np.zeros(width, np.intp),
        vector(),
        vector(),
        vector(),
        vector(),
        vector(),
        np.zeros(width, np.intp),
        vector(),
        vector(),
        vector(),
    )


@compiled
def sweep(
    C: Array,
    box: Array,
    W: Array,
    S: Array,
    tau: Array,
    Q: Array,
    V: Array,
    gram: Array,
    goal: Array,
    stiffness: float,
    relaxation: float,
    slack: float,
    columns: Array,
    work: Work,
) -> float:
    """Update `columns` of W, S and tau, keeping V = QW and gram = QWQ'. W and V are padded.

    The hidden part acts as a penalty `stiffness` * |goal - V|^2 on each column. Returns the squared
    change of W relative to the residual variances, or NaN if W is no longer positive definite.
    """
    r, p = Q.shape
    real = W.dtype.type
    w, change, q, x = work.w, work.excess, work.q[:r], work.x
    total = 0.0
    for j in columns:
        for a in range(r):
            q[a] = Q[a, j]
        ridge = 1 / (tau[j] * stiffness)
        m = _set_up(C[j], box[j], W, V, gram, goal, q, j, ridge, tau[j], work)
        if m < 0:
            return np.nan
        previous, admitted = tau[j], 0
        for _ in range(p):
            m, tau[j], progress = _fit_active(W[j, j], previous, ridge, r, m, admitted, work)
            _predict(W, V, q, j, m, work)
            grown = _admit(C[j], box[j], W, V, q, j, m, real(1 + slack), work) if progress else m
            if grown == m:
                break
            if grown < 0:
                return np.nan
            m, admitted = grown, grown - m
        if not tau[j] > 0:
            return np.nan

        for i in range(p):
            relaxed = W[j, i] + real(relaxation) * (w[i] - W[j, i])
            w[i] = min(max(relaxed, C[j, i] - box[j, i]), C[j, i] + box[j, i])
            S[j, i] = 0
        for a in range(r, m):
            i = work.active[a]
            w[i] = C[j, i] - box[j, i] * work.signs[a]
            S[j, i] = -work.feasible[a] / tau[j]
        w[j] = W[j, j]
        S[j, j] = (1 + dot(q, x, r)) / tau[j]
        moved = real(0)
        for i in range(p):
            change[i] = w[i] - W[j, i]
            moved += change[i] * change[i] / tau[i]
            W[j, i] = w[i]
        total += moved / tau[j]
        for i in range(p):
            W[i, j] = w[i]
        _track(Q, V, gram, q, j, change, work.spare)
    return total


@compiled
def _set_up(
    c: Array,
    bound: Array,
    W: Array,
    V: Array,
    gram: Array,
    goal: Array,
    q: Array,
    j: int,
    ridge: float,
    tau: float,
    work: Work,
) -> int:
    """Factor the regression on the entries that lie on the box now. Returns its size, or -1."""
    R, active, solved, old = work.R, work.active, work.solved, W[j]
    m = r = len(q)
    for i in range(len(c)):
        if abs(c[i] - old[i]) >= W.dtype.type(0.999) * bound[i] and i != j:
            active[m] = i
            m += 1
    for a in range(m):
        for b in range(np.uint64(a // LANES * LANES), np.uint64(padded(m))):
            R[a, b] = 0
    # Variable j cannot help to explain itself, so it is taken out of the hidden directions.
    v = work.spare
    for a in range(r):
        v[a] = V[a, j] - old[j] * q[a]
    for a in range(r):
        for b in range(np.uint64(a), np.uint64(r)):
            R[a, b] = gram[a, b] - V[a, j] * q[b] - q[a] * v[b]
        R[a, a] += ridge
        for b in range(r, m):
            R[a, b] = V[a, active[b]] - q[a] * old[active[b]]
        solved[0, a], solved[1, a] = v[a], (goal[a, j] - V[a, j]) / tau
    for a in range(r, m):
        i = active[a]
        for b in range(np.uint64(a), np.uint64(m)):
            R[a, b] = W[i, np.uint64(active[b])]
        work.signs[a] = np.sign(c[i] - old[i]) * np.sign(bound[i])
        solved[0, a], solved[1, a] = c[i] - bound[i] * work.signs[a], 0
        work.feasible[a] = 0
    if not cholesky.factor(R, m, work.offsets, work.scratch):
        return -1
    for side in range(2 if r else 1):
        cholesky.forward(R, m, solved[side], work.offsets, work.scratch)
    return m


@compiled
def _fit_active(
    variance: float, previous: float, ridge: float, r: int, m: int, admitted: int, work: Work
) -> tuple[int, float, bool]:
    """Solve on the active set, dropping coefficients that would change sign on the way.

    Returns the new size, tau, and whether anything just admitted has stayed: rounding can admit a
    variable only to drop it, for ever.
    """
    x, feasible, signs = work.x, work.feasible, work.signs
    settled = m - admitted
    while True:
        tau = _coefficients(variance, previous, ridge, r, m, work)
        step, first = 2.0, -1
        for a in range(r, m):
            if x[a] * signs[a] < 0 and feasible[a] / (feasible[a] - x[a]) < step:
                step, first = feasible[a] / (feasible[a] - x[a]), a
        if first < 0:
            break
        for a in range(m - 1, r - 1, -1):
            if a != first and not (feasible[a] == 0 and x[a] * signs[a] < 0):
                feasible[a] += step * (x[a] - feasible[a])
                continue
            cholesky.remove(work.R, m, a, work.solved)
            m -= 1
            if a < settled:
                settled -= 1
            for b in range(a, m):
                work.active[b], signs[b], feasible[b] = (
                    work.active[b + 1],
                    signs[b + 1],
                    feasible[b + 1],
                )
    for a in range(m):
        feasible[a] = x[a]
    return m, tau, admitted == 0 or m > settled


@inlined
def _coefficients(
    variance: float, previous: float, ridge: float, r: int, m: int, work: Work
) -> float:
    """Put x0 + tau * x1 in work.x, where tau is the variance that this very regression leaves."""
    z0, z1, x0, x1 = work.solved[0], work.solved[1], work.x, work.spare
    cholesky.backward(work.R, m, z0, x0)
    left: float = np.float64(variance) - dot(z0, z0, m)
    if r == 0:
        return left
    cholesky.backward(work.R, m, z1, x1)
    left = max(left + ridge * dot(x0, x0, r), 1e-3 * previous)
    linear = 1 + 2 * (dot(z0, z1, m) - ridge * dot(x0, x1, r))
    quadratic = max(dot(z1, z1, m) - ridge * dot(x1, x1, r), 0.0)
    tau = 2 * left / (linear + np.sqrt(linear * linear + 4 * left * quadratic))
    add_multiple(x0, x0.dtype.type(tau), x1, 0, m)
    return float(tau)


@compiled
def _predict(W: Array, V: Array, q: Array, j: int, m: int, work: Work) -> None:
    """The column of covariances that the coefficients imply."""
    r, width = V.shape
    own = -dot(q, work.x, r)
    for i in range(width):
        work.w[i] = own * W[j, i]
    for a in range(m):
        work.rows[a] = width * (a if a < r else work.active[a])
    # A few rows at a time, so that the hardware can prefetch each of them.
    for a in range(0, r, 16):
        add_rows(work.w, V, work.rows[a:], work.x[a:], min(16, r - a), 0, width)
    for a in range(r, m, 16):
        add_rows(work.w, W, work.rows[a:], work.x[a:], min(16, m - a), 0, width)


@compiled
def _admit(
    c: Array, bound: Array, W: Array, V: Array, q: Array, j: int, m: int, slack: float, work: Work
) -> int:
    """Make active the entries that lie furthest outside the box. Returns the new size, or -1."""
    R, solved, excess, outside, column = work.R, work.solved, work.excess, work.rows, work.spare
    r = len(q)
    for i in range(len(c)):
        excess[i] = abs(c[i] - work.w[i]) - slack * bound[i]
    excess[j] = 0
    for a in range(r, m):
        excess[work.active[a]] = 0
    n = 0
    for i in range(len(c)):
        if excess[i] > 0:
            outside[n] = i
            n += 1
    for k in range(min(n, 8 + (m - r) // 4)):
        worst, most = k, excess[outside[k]]
        for other in range(k, n):
            if excess[outside[other]] > most:
                worst, most = other, excess[outside[other]]
        i, outside[worst] = outside[worst], outside[k]
        for a in range(r):
            column[a] = V[a, i] - q[a] * W[j, i]
        for a in range(r, m):
            column[a] = W[i, work.active[a]]
        cholesky.forward(R, m, column, work.offsets, work.scratch)
        pivot = W[i, i] - dot(column, column, m)
        if not pivot > 0:
            return -1
        for a in range(m):
            R[a, m] = column[a]
        R[m, m] = np.sqrt(pivot)
        work.active[m], work.feasible[m] = i, 0
        work.signs[m] = np.sign(c[i] - work.w[i]) * np.sign(bound[i])
        solved[0, m] = (c[i] - bound[i] * work.signs[m] - dot(column, solved[0], m)) / R[m, m]
        solved[1, m] = -dot(column, solved[1], m) / R[m, m]
        m += 1
    return m


@compiled
def _track(Q: Array, V: Array, gram: Array, q: Array, j: int, change: Array, along: Array) -> None:
    """Keep V and gram true after row and column j of W have moved by `change`."""
    r, p = Q.shape
    for a in range(r):
        total = Q.dtype.type(0)
        for i in range(p):
            total += Q[a, i] * change[i]
            V[a, i] += q[a] * change[i]
        along[a] = total
        V[a, j] += total
    for a in range(r):
        for b in range(np.uint64(a), np.uint64(r)):
            gram[a, b] += along[a] * q[b] + q[a] * along[b]
