"""One sweep of dual block ascent: each column of W in turn is maximised over its box.

That is a lasso regression, whose active variables are the entries that lie on the box.
"""

import math
from typing import Any

from lvgg.solvers.dual.kernels import cholesky, regression
from lvgg.solvers.dual.kernels.state import LANES, SweepState
from lvgg.solvers.dual.kernels.vector import (
    compiled,
    count_bits,
    load,
    lowest_bit,
    magnitude,
    padded,
    real,
    shifted,
    store,
    total,
    zeros,
)

# Clipping that costs more than this share of the residual variance might leave W indefinite.
MOST_CLIPPED = 0.02


def sweep(pointer: Any) -> float:
    """Update the columns of W from `first` to `stop`.

    Returns the squared change of W relative to the residual variances, or NaN if W is no longer
    positive definite.
    """
    s: SweepState = pointer[0]
    change = 0.0
    for k, j in enumerate(range(s.first, s.stop)):
        m, tau = _lasso(s, j)
        if not tau > 0:
            return math.nan
        s.precision[j] = 1 / tau
        s.row_ends[k + 1] = _write_coefficients(s, j, m, s.row_ends[k])
        change += _write_column(s, j) / tau
        if not change < math.inf:
            return math.nan
        _track(s, j)
    return change


@compiled
def _lasso(s: SweepState, j: int) -> tuple[int, float]:
    """Solve the lasso regression of column j, and leave the new column in w.

    Returns the number of slots in use, and tau.
    """
    ridge = s.precision[j] / s.stiffness
    m, first, settled, tau = _begin(s, j), 0, 0, math.nan
    turn = 0
    while True:
        greedy = turn < s.greedy_rounds
        regression.gather(s, j, m, first, ridge)
        first_row = 0
        while True:
            cholesky.factor(s, m, first_row, first)
            tau = regression.solve(s, j, m, ridge)
            first_row = first = regression.drop_wrong_signs(s, m, greedy)
            if first == m:
                break
        regression.predict(s, j, m)
        # Rounding can admit a variable only to drop it, for ever.
        stuck = turn > s.greedy_rounds and _count_alive(s, settled, m) == 0
        if _near_enough(s, j, m, tau) or stuck or turn > s.greedy_rounds + s.p:
            break
        first, settled = _squeeze(s, m)
        m, turn = _admit(s, j, settled), turn + 1
    return m, tau


@compiled
def _begin(s: SweepState, j: int) -> int:
    """Start from the hidden directions and the entries that lie on the box now."""
    c, old = shifted(s.C, j * s.width), shifted(s.W, j * s.width)
    for a in range(s.rank):
        s.q[a], s.v[a] = s.Q[a * s.width + j], s.V[a * s.width + j]
        s.v_without[a] = s.v[a] - old[j] * s.q[a]
        s.active[a], s.alive[a] = s.p, 1
    box, factor, m = shifted(s.box, j * s.box_step), s.box_factor[j], s.rank
    for i in range(0, s.width, LANES):
        store(s.bound, i, load(box, i) * factor)
    s.bound[j] = math.inf
    for i in range(s.p, s.width):
        s.bound[i] = math.inf
    for i in range(0, s.width, LANES):
        inside = load(s.bound, i) * 0.999 > magnitude(load(c, i) - load(old, i))
        on_box = inside ^ (2**LANES - 1)
        while on_box:
            s.active[m] = i + lowest_bit(on_box)
            m, on_box = m + 1, on_box & (on_box - 1)
    _open_slots(s, j, s.rank, m, old)
    return m


@compiled
def _open_slots(s: SweepState, j: int, first: int, m: int, column: Any) -> None:
    for a in range(first, m):
        i = s.active[a]
        side = math.copysign(real(column, 1), s.C[j * s.width + i] - column[i])
        # An entry with no penalty may have either sign.
        s.signs[a], s.alive[a], s.feasible[a] = side * (s.bound[i] > 0), 1, 0


@compiled
def _count_alive(s: SweepState, first: int, m: int) -> int:
    count = 0
    for a in range(first, m):
        count += s.alive[a] != 0
    return count


@compiled
def _near_enough(s: SweepState, j: int, m: int, tau: float) -> bool:
    """Whether w is so near the box that it can be clipped. Puts how far outside in `excess`."""
    c, old, w = shifted(s.C, j * s.width), shifted(s.W, j * s.width), s.w
    w[j] = old[j]
    for a in range(s.rank, m):
        if s.alive[a]:
            w[s.active[a]] = c[s.active[a]] - s.bound[s.active[a]] * s.signs[a]
    moved = zeros(w)
    for i in range(0, s.width, LANES):
        new = load(w, i)
        store(s.excess, i, max(magnitude(load(c, i) - new) - load(s.bound, i) * (1 + s.slack), 0))
        step = new - load(old, i)
        moved = moved + step * step * load(s.precision, i)
    for a in range(s.rank, m):
        if s.alive[a]:
            s.excess[s.active[a]] = 0
    clipped = zeros(w)
    for i in range(0, s.width, LANES):
        clipped = clipped + load(s.excess, i) * load(s.excess, i) * load(s.precision, i)
    return not total(clipped) > max(min(s.clip_share * total(moved), MOST_CLIPPED * tau), 0.0)


@compiled
def _squeeze(s: SweepState, m: int) -> tuple[int, int]:
    """Free the dropped slots if they are many. Returns the first that changed, and the new size."""
    if 4 * (m - _count_alive(s, 0, m)) <= m:
        return m, m
    first, kept = m, s.rank
    for a in range(s.rank, m):
        if not s.alive[a]:
            first = min(first, a)
            continue
        s.active[kept], s.signs[kept], s.feasible[kept] = s.active[a], s.signs[a], s.feasible[a]
        s.alive[kept] = 1
        kept += 1
    return first, kept


@compiled
def _admit(s: SweepState, j: int, m: int) -> int:
    """Give new slots to the entries that lie furthest outside the box."""
    first, most = m, 12 + (m - s.rank) // 3
    threshold = _threshold(s, most)
    for i in range(0, s.width, LANES):
        outside = load(s.excess, i) > threshold
        while outside and m < first + most:
            s.active[m] = i + lowest_bit(outside)
            m, outside = m + 1, outside & (outside - 1)
    _open_slots(s, j, first, m, s.w)
    return m


@compiled
def _threshold(s: SweepState, most: int) -> float:
    """A level of `excess` with nearly `most` entries above it, by bisection. Ties may add more."""
    largest = zeros(s.excess)
    for i in range(0, s.width, LANES):
        largest = max(largest, load(s.excess, i))
    low, high, level = 0.0, float(total(largest)), 0.0
    for _ in range(16):
        count = 0
        for i in range(0, s.width, LANES):
            count += count_bits(load(s.excess, i) > level)
        if count > most:
            low = level
        elif 4 * count < 3 * most and level > 0:
            high = level
        else:
            return level
        level = (low + high) / 2 if low > 0 else high / 8
    return low


@compiled
def _write_coefficients(s: SweepState, j: int, m: int, end: int) -> int:
    """Append row j of S."""
    s.indices[end] = j
    s.values[end] = (1 + regression.dot(s.q, s.x0, s.rank)) * s.precision[j]
    end += 1
    for a in range(s.rank, m):
        s.indices[end], s.values[end] = s.active[a], -s.x0[a] * s.precision[j]
        end += s.x0[a] != 0
    return end


@compiled
def _write_column(s: SweepState, j: int) -> float:
    """Move row and column j of W, and leave the step in `excess`. Returns its weighted square."""
    c, old, w = shifted(s.C, j * s.width), shifted(s.W, j * s.width), s.w
    moved = zeros(w)
    for i in range(0, s.width, LANES):
        before, centre, bound = load(old, i), load(c, i), load(s.bound, i)
        relaxed = before + (load(w, i) - before) * s.relaxation
        new = min(max(relaxed, centre - bound), centre + bound)
        step = new - before
        store(old, i, new)
        store(s.excess, i, step)
        moved = moved + step * step * load(s.precision, i)
    for i in range(s.p):
        s.W[i * s.width + j] = old[i]
    return total(moved)


@compiled
def _track(s: SweepState, j: int) -> None:
    """Keep V and gram true after row and column j of W have moved."""
    step, along, length = s.excess, s.v, padded(s.rank)
    for a in range(s.rank):
        Q, V, q = shifted(s.Q, a * s.width), shifted(s.V, a * s.width), s.q[a]
        sums = zeros(V)
        for i in range(0, s.width, LANES):
            part = load(step, i)
            sums = sums + part * load(Q, i)
            store(V, i, load(V, i) + part * q)
        along[a] = total(sums)
        V[j] += along[a]
    for a in range(s.rank):
        row = shifted(s.gram, a * length)
        for b in range(0, length, LANES):
            store(row, b, load(row, b) + load(s.q, b) * along[a] + load(along, b) * s.q[a])
