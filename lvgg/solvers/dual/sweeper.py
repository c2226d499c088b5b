"""Holds W in the layout that the compiled sweep needs, and runs the sweep on it."""

import math
import mmap

import numpy as np
from scipy import sparse

from lvgg.solvers.dual.kernels import machine_code
from lvgg.solvers.dual.kernels.state import LANES, SweepState, aligned_zeros, padded, padded_matrix
from lvgg.solvers.dual.scaled import ScaledProblem
from lvgg.utils.arrays import Array

# Python sees Ctrl-C only between calls to the kernel.
COLUMNS_PER_CALL = 128


class Sweeper:
    """Runs sweeps, and holds what they update: W, the diagonal of A and the rows of S."""

    def __init__(self, scaled: ScaledProblem, U: Array, precision: Array) -> None:
        p = len(U)
        self.scaled, self.W = scaled, padded_matrix(p, p, scaled.dtype)
        np.add(scaled.C[:, :p], U, out=self.W[:, :p])
        self.precision = padded_matrix(1, p, scaled.dtype)[0]
        self.precision[:p] = precision
        self._rows: list[tuple[Array, Array, Array]] = []
        self._scratch: dict[str, Array] = {}
        self._slots = 0

    def sweep(
        self, Q: Array, force: Array, stiffness: float, relaxation: float, clip_share: float
    ) -> float:
        """Update each column of W once, while L pulls on W with `force` along the rows of Q.

        Returns the squared change of W relative to the residual variances, or NaN if W is
        indefinite.
        """
        scaled, (p, width), rank = self.scaled, self.W.shape, len(Q)
        directions, V, goal = (aligned_zeros(rank, width, scaled.dtype) for _ in range(3))
        directions[:, :p] = Q
        np.matmul(Q, self.W, out=V)
        goal[:, :p] = V[:, :p] + force / stiffness
        gram = aligned_zeros(rank, padded(rank), scaled.dtype)
        gram[:, :rank] = V @ directions.T
        self._make_room(rank)
        single = scaled.dtype is np.float32
        state = SweepState(
            p=p,
            width=width,
            C=scaled.C,
            W=self.W,
            box=scaled.box.rows,
            box_step=width if len(scaled.box.rows) > 1 else 0,
            box_factor=scaled.box.factors,
            precision=self.precision,
            rank=rank,
            stiffness=stiffness,
            Q=directions,
            V=V,
            gram=gram,
            goal=goal,
            relaxation=relaxation,
            slack=1e-4 if single else 1e-9,
            clip_share=clip_share if single else 0.0,
            greedy_rounds=6 if single else 0,
            first=0,
            stop=0,
            **self._scratch,
        )
        kernel, change, self._rows = machine_code.bound_sweep(state), 0.0, []
        for first in range(0, p, COLUMNS_PER_CALL):
            stop = min(first + COLUMNS_PER_CALL, p)
            change += kernel(first, stop)
            if math.isnan(change):
                break
            ends = state.row_ends[: stop - first + 1]
            found = state.indices[: ends[-1]].astype(np.int32), state.values[: ends[-1]].copy()
            self._rows.append((np.diff(ends), *found))
        return change

    def U(self) -> Array:
        p = len(self.W)
        return np.asarray(self.W[:, :p] - self.scaled.C[:, :p])

    def snapped_U(self) -> Array:
        """U, with its entries at the edges of S put exactly on the box."""
        U = self.U()
        self.scaled.box.snap(U, *self.S().tocoo().coords)
        return U

    def S(self) -> sparse.csr_array:
        """The sparse part that the last sweep found.

        It is only nearly symmetric, since each row comes from its own regression.
        """
        counts, indices, values = map(np.concatenate, zip(*self._rows, strict=True))
        ends = np.r_[0, counts.cumsum()]
        return sparse.csr_array((values, indices, ends), shape=(len(counts),) * 2)

    def _make_room(self, rank: int) -> None:
        """Grow the scratch arrays to suit this rank, and clear those of the hidden part."""
        p, dtype = len(self.W), self.scaled.dtype
        # Up to a quarter of the slots hold dropped regressors.
        slots = padded((p + rank) * 4 // 3) + 4 * LANES
        if slots > self._slots:
            slots = self._slots = slots + 4 * LANES
            entries = COLUMNS_PER_CALL * p + 1
            vectors = "scale alive signs feasible x0 x1 z0 z1 q v v_without weights bound w excess"
            self._scratch = {
                **{name: _untouched(slots * (slots + LANES) // 2, dtype) for name in "GR"},
                **dict(zip(vectors.split(), aligned_zeros(15, slots, dtype), strict=True)),
                **{name: np.zeros(slots, np.intp) for name in ("active", "rows")},
                "row_ends": np.zeros(COLUMNS_PER_CALL + 1, np.intp),
                "indices": _untouched(entries, np.intp),
                "values": _untouched(entries, dtype),
            }
        for name in ("q", "v", "v_without"):
            self._scratch[name][:] = 0


def _untouched(length: int, dtype: type) -> Array:
    """Zeros that cost memory only where they are written to."""
    # NumPy would ask for huge pages, which are touched two megabytes at a time.
    pages = mmap.mmap(-1, length * np.dtype(dtype).itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, dtype)
