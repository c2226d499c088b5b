"""The regression of variable j on the hidden directions and on the active variables.

Over column j, logdet W varies as log tau, where tau = 1 / A_jj is the variance that the other
variables leave. With the box alone, its maximum is a lasso regression. The sweep also feels L as a
force along the rows of Q, and a quadratic penalty of sigma on the change of QU. Those add the
combinations Qx as regressors, with the ridge 1 / (tau sigma) in place of an l1 penalty. They fill
the first `rank` slots.

The ridge takes tau from the last sweep, and the force is multiplied by the new one. So the
coefficients are x0 + tau * x1, and the variance that they leave is quadratic in tau. Its positive
root keeps W positive definite.
"""

import math

from lvgg.solvers.dual.kernels import cholesky
from lvgg.solvers.dual.kernels.state import LANES, Reals, SweepState
from lvgg.solvers.dual.kernels.vector import (
    compiled,
    load,
    padded,
    pick,
    root,
    shifted,
    store,
    total,
    zeros,
)


@compiled
def dot(x: Reals, y: Reals, length: int) -> float:
    """The dot product of x and y, one of which must be padded with zeros."""
    sums = zeros(x)
    for i in range(0, length, LANES):
        sums = sums + load(x, i) * load(y, i)
    return total(sums)


@compiled
def gather(s: SweepState, j: int, m: int, first: int, ridge: float) -> None:
    """Fill G from slot `first` on, and both right-hand sides."""
    r, active, old = s.rank, s.active, shifted(s.W, j * s.width)
    for a in range(m, m + 2 * LANES):
        active[a], s.alive[a] = s.p, 0
    for b in range(first // LANES * LANES, m + 2, LANES):
        G, variables = cholesky.column(s.G, b), shifted(active, b)
        for a in range(min(m, b + LANES)):
            row = shifted(s.V, a * s.width) if a < r else shifted(s.W, active[a] * s.width)
            store(G, a * LANES, pick(row, variables))
        # Variable j cannot help to explain itself, so it is taken out of the hidden directions.
        own = pick(old, variables)
        for a in range(min(r, b + LANES)):
            entries = load(G, a * LANES) - own * s.q[a]
            if b < r:
                entries = entries + load(s.gram, a * padded(r) + b)
                entries = entries - load(s.q, b) * s.v[a] - load(s.v_without, b) * s.q[a]
            store(G, a * LANES, entries)
            if a >= b:
                G[a * LANES + a - b] += ridge
    side0, side1 = cholesky.column(s.G, m), cholesky.column(s.G, m + 1)
    for a in range(r):
        side0[a * LANES] = s.v_without[a]
        side1[a * LANES] = (s.goal[a * s.width + j] - s.v[a]) * s.precision[j]
    for a in range(r, m):
        i = active[a]
        side0[a * LANES], side1[a * LANES] = s.C[j * s.width + i] - s.bound[i] * s.signs[a], 0


@compiled
def solve(s: SweepState, j: int, m: int, ridge: float) -> float:
    """Put x0 + tau * x1 in x0, and return tau: the variance that this very regression leaves."""
    for side in range(2 if s.rank else 1):
        cholesky.backward(s, m, side, s.z1 if side else s.z0, s.x1 if side else s.x0)
    left = float(s.W[j * s.width + j]) - dot(s.z0, s.z0, m)
    if s.rank == 0 or math.isnan(left):
        return left
    hidden00 = hidden01 = hidden11 = 0.0
    for a in range(s.rank):
        hidden00 += s.x0[a] * s.x0[a]
        hidden01 += s.x0[a] * s.x1[a]
        hidden11 += s.x1[a] * s.x1[a]
    left = max(left + ridge * hidden00, 1e-3 / s.precision[j])
    linear = 1 + 2 * (dot(s.z0, s.z1, m) - ridge * hidden01)
    quadratic = max(dot(s.z1, s.z1, m) - ridge * hidden11, 0.0)
    tau = 2 * left / (linear + root(linear * linear + 4 * left * quadratic))
    for a in range(0, m, LANES):
        store(s.x0, a, load(s.x0, a) + load(s.x1, a) * tau)
    return tau


@compiled
def drop_wrong_signs(s: SweepState, m: int, greedy: bool) -> int:
    """Drop regressors whose coefficients have the wrong sign.

    Returns the first slot that was dropped, or m.

    Dropping them all at once is fast, but can cycle. Otherwise `feasible` moves towards the
    solution until its first coefficient reaches zero, which always lowers the objective.
    """
    x, feasible = s.x0, s.feasible
    step, blocking, first = 1.0, -1, m
    for a in range(s.rank, s.rank if greedy else m):
        if x[a] * s.signs[a] < 0 and feasible[a] / (feasible[a] - x[a]) <= step:
            step, blocking = feasible[a] / (feasible[a] - x[a]), a
    for a in range(m - 1, s.rank - 1, -1):
        if x[a] * s.signs[a] < 0 and (greedy or a == blocking or feasible[a] == 0):
            s.alive[a], feasible[a], first = 0, 0, a
        else:
            feasible[a] += step * (x[a] - feasible[a])
    return first


@compiled
def predict(s: SweepState, j: int, m: int) -> None:
    """Put in w the column of covariances that the coefficients imply."""
    w, width, weights = s.w, s.width, s.weights
    for i in range(0, width, LANES):
        store(w, i, zeros(w))
    for hidden in range(2 if s.rank else 1):
        matrix, n = s.V if hidden else s.W, 0
        for a in range(0 if hidden else s.rank, s.rank if hidden else m):
            s.rows[n], weights[n] = width * (a if hidden else s.active[a]), s.x0[a]
            n += s.alive[a] != 0
        if s.rank and not hidden:
            s.rows[n], weights[n] = width * j, -dot(s.q, s.x0, s.rank)
            n += 1
        for a in range(n, n + 3):
            s.rows[a], weights[a] = s.rows[0], 0
        for a in range(0, n, 4):
            row0, row1 = shifted(matrix, s.rows[a]), shifted(matrix, s.rows[a + 1])
            row2, row3 = shifted(matrix, s.rows[a + 2]), shifted(matrix, s.rows[a + 3])
            x0, x1, x2, x3 = weights[a], weights[a + 1], weights[a + 2], weights[a + 3]
            for i in range(0, width, LANES):
                sums = load(w, i) + load(row0, i) * x0 + load(row1, i) * x1
                store(w, i, sums + load(row2, i) * x2 + load(row3, i) * x3)
