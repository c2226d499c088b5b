"""Filling missing values with means."""

import numpy as np

from lvgg.data.table import Table


def impute(table: Table) -> Table:
    """Fill each gap with its variable's mean. A variable with no value becomes zero throughout."""
    gaps = np.isnan(table.values)
    if not gaps.any():
        return table
    means = np.nansum(table.values, axis=0) / np.maximum(np.sum(~gaps, axis=0), 1)
    return table.with_values(np.where(gaps, means, table.values))
