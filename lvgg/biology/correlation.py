"""The most strongly correlated pairs of variables, without a p x p array."""

import numpy as np

from lvgg.utils.arrays import Array


def strongest_pairs(values: Array, count: int, *, block_entries: int = 2**21) -> Array:
    """The `count` pairs i < j of largest |r| among the columns, as rows, strongest first.

    Ties go in the order of the pairs. A constant column has no correlation with any other.
    """
    p = values.shape[1]
    centred = np.where(np.ptp(values, axis=0) > 0, values - values.mean(axis=0), 0.0)
    norms = np.linalg.norm(centred, axis=0)
    unit = centred / np.where(norms > 0, norms, 1)
    pairs, strengths = np.zeros((0, 2), np.intp), np.zeros(0)
    step = max(1, block_entries // p)
    for start in range(0, p, step):
        block = np.abs(unit[:, start : start + step].T @ unit[:, start:])
        to_beat = strengths[-1] if 0 < count == len(strengths) else -1.0
        rows, columns = np.nonzero(np.triu(block > to_beat, k=1))
        pairs = np.vstack([pairs, start + np.column_stack([rows, columns])])
        strengths = np.concatenate([strengths, block[rows, columns]])
        kept = np.argsort(-strengths, kind="stable")[:count]
        pairs, strengths = pairs[kept], strengths[kept]
    return pairs
