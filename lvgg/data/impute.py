"""Filling missing values with means."""

import numpy as np

from lvgg.data.table import Table
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed

# Only this many variables, those with the most gaps, are compared.
_COMPARED = 1000


def impute(table: Table) -> Table:
    """Fill each gap with its variable's mean. A variable with no value becomes zero throughout."""
    gaps = np.isnan(table.values)
    if not gaps.any():
        return table
    means = np.nansum(table.values, axis=0) / np.maximum(np.sum(~gaps, axis=0), 1)
    return table.with_values(np.where(gaps, means, table.values))


def notice_shared_gaps(table: Table) -> None:
    """Warn if two variables lack the same samples, in more than one in twenty.

    Filled with means, both then fail to follow the factors there, which looks like an edge.
    """
    gaps = np.isnan(table.values)
    counts, least = gaps.sum(axis=0), max(len(gaps) / 20, 2)
    suspects = np.argsort(-counts, kind="stable")[: min(np.sum(counts > least), _COMPARED)]
    if len(suspects) < 2:
        return
    missing = gaps[:, suspects].astype(np.float32)
    shared = np.triu(missing.T @ missing, k=1)
    first, second = np.unravel_index(shared.argmax(), shared.shape)
    if shared[first, second] > least:
        names = listed([table.columns[position] for position in sorted(suspects[[first, second]])])
        warn(
            f"gaps are filled with means, which can join variables that are missing together, as "
            f"{names} are in {shared[first, second]:.0f} samples. lvgg infer takes gaps as they "
            "are: in Python, give it the table unfilled"
        )
