"""A sparse precision matrix as a table of edges."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

if TYPE_CHECKING:
    import pandas as pd


def edges_by_position(S: sparse.csr_array) -> "pd.DataFrame":
    """One row for each edge, strongest first. `source` and `target` are positions, from 0."""
    import pandas as pd

    upper = sparse.triu(S, k=1, format="coo")
    scale = np.sqrt(S.diagonal())
    correlation = -upper.data / scale[upper.row] / scale[upper.col]
    table = pd.DataFrame(
        {
            "source": upper.row.astype(int),
            "target": upper.col.astype(int),
            "precision": upper.data,
            "partial_correlation": correlation,
        }
    )
    return table.iloc[np.argsort(-np.abs(correlation), kind="stable")].reset_index(drop=True)


def with_names(edges: "pd.DataFrame", names: Sequence[str] | None) -> "pd.DataFrame":
    """The table with names in place of positions, if the variables have any."""
    if names is None:
        return edges
    lookup = np.array(names, object)
    return edges.assign(source=lookup[edges["source"]], target=lookup[edges["target"]])
