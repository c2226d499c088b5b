"""A small Cholesky factorisation R'R = G whose regressors come and go.

LAPACK is several times slower at this size. Both matrices are stored as panels of LANES columns,
each down to its diagonal block, so a panel can be added without moving the others. Columns m and
m + 1 hold two right-hand sides, which the factorisation turns into their forward solutions. A
dropped regressor keeps its slot, with a zero row in R. What lies below the diagonal is scratch.
"""

from lvgg.solvers.dual.kernels.state import LANES, Reals, SweepState
from lvgg.solvers.dual.kernels.vector import (
    Vector,
    compiled,
    load,
    padded,
    real,
    root,
    shifted,
    store,
    total,
    zeros,
)


@compiled
def column(matrix: Reals, b: int) -> Reals:
    """A pointer to column b of a matrix in panels: entry (a, b) is at a * LANES from it."""
    first = b // LANES * LANES
    return shifted(matrix, first * (first + LANES) // 2 + b - first)


@compiled
def factor(s: SweepState, m: int, first_row: int, first_column: int) -> None:
    """Renew R from that row and column on. It gets a NaN unless G is positive definite."""
    for b in range(first_column // LANES * LANES, m + 2, LANES):
        G, R = column(s.G, b), column(s.R, b)
        for a in range(first_row // 4 * 4, min(m, b + LANES), 4):
            left, at = column(s.R, a), a * LANES
            v0, v1 = load(G, at), load(G, at + LANES)
            v2, v3 = load(G, at + 2 * LANES), load(G, at + 3 * LANES)
            # Odd rows have sums of their own, so that no sum waits for its last term.
            u0 = u1 = u2 = u3 = zeros(R)
            for k in range(0, at, 2 * LANES):
                row, odd = load(R, k), load(R, k + LANES)
                v0, v1 = v0 - row * left[k], v1 - row * left[k + 1]
                v2, v3 = v2 - row * left[k + 2], v3 - row * left[k + 3]
                u0, u1 = u0 + odd * left[k + LANES], u1 + odd * left[k + LANES + 1]
                u2, u3 = u2 + odd * left[k + LANES + 2], u3 + odd * left[k + LANES + 3]
            block = shifted(left, at)
            v0 = _finish_row(R, s.scale, s.alive, a, b, v0 - u0)
            v1 = _finish_row(R, s.scale, s.alive, a + 1, b, v1 - u1 - v0 * block[1])
            v2 = v2 - u2 - v0 * block[2] - v1 * block[LANES + 2]
            v2 = _finish_row(R, s.scale, s.alive, a + 2, b, v2)
            v3 = v3 - u3 - v0 * block[3] - v1 * block[LANES + 3] - v2 * block[2 * LANES + 3]
            _finish_row(R, s.scale, s.alive, a + 3, b, v3)


@compiled
def _finish_row(R: Reals, scale: Reals, alive: Reals, a: int, b: int, row: Vector) -> Vector:
    if a >= b:
        store(R, a * LANES, row)
        scale[a] = alive[a] / root(R[a * LANES + a - b]) if alive[a] else real(R, 0)
    row = row * scale[a]
    store(R, a * LANES, row)
    return row


@compiled
def backward(s: SweepState, m: int, side: int, z: Reals, x: Reals) -> None:
    """Put the forward solution of one right-hand side in z, and the full solution in x."""
    for b in range(0, m + 1, LANES):
        store(x, b, zeros(x))
        store(z, b, zeros(z))
    solved = column(s.R, m + side)
    for a in range(m):
        z[a] = solved[a * LANES]
    for a in range((m - 1) // 4 * 4, -1, -4):
        at = a * LANES
        v0 = v1 = v2 = v3 = zeros(x)
        for b in range(padded(m) - LANES, a + 4 - LANES, -LANES):
            R, known = shifted(column(s.R, b), at), load(x, b)
            v0, v1 = v0 + load(R, 0) * known, v1 + load(R, LANES) * known
            v2, v3 = v2 + load(R, 2 * LANES) * known, v3 + load(R, 3 * LANES) * known
        block = shifted(column(s.R, a), at)
        x3 = (z[a + 3] - total(v3)) * s.scale[a + 3]
        x2 = (z[a + 2] - total(v2) - block[2 * LANES + 3] * x3) * s.scale[a + 2]
        x1 = z[a + 1] - total(v1) - block[LANES + 3] * x3 - block[LANES + 2] * x2
        x1 *= s.scale[a + 1]
        x[a] = (z[a] - total(v0) - block[3] * x3 - block[2] * x2 - block[1] * x1) * s.scale[a]
        x[a + 1], x[a + 2], x[a + 3] = x1, x2, x3
