"""The edges as the page's scripts read them: one list a column, strongest first."""

from typing import Any

import numpy as np

from lvgg.analysis.record import Analysis
from lvgg.utils.arrays import Array

# An edge takes about 25 bytes, and the page must stay small enough to mail.
MAX_EDGES = 100_000


def edge_columns(analysis: Analysis) -> dict[str, Any]:
    """`source` and `target` are positions in `names`. A column that is not known is None."""
    edges = analysis.numbered_edges().head(MAX_EDGES)
    source, target = edges.source.to_numpy(), edges.target.to_numpy()
    return {
        "names": analysis.names,
        "source": source.tolist(),
        "target": target.tolist(),
        "partial": rounded(edges.partial_correlation),
        "correlation": _correlations(analysis, source, target),
        "stability": _stabilities(analysis, source, target),
    }


def rounded(values: Array) -> list[float]:
    return [float(f"{value:.4g}") for value in values]


def _correlations(analysis: Analysis, source: Array, target: Array) -> list[float] | None:
    centred = analysis.centred()
    if centred is not None:
        rows = np.ascontiguousarray(centred.T)
        products = np.array([rows[i] @ rows[j] for i, j in zip(source, target, strict=True)])
        scale = np.linalg.norm(rows, axis=1)
    elif analysis.covariance is not None:
        covariance = np.asarray(analysis.covariance)
        products, scale = covariance[source, target], np.sqrt(covariance.diagonal())
    else:
        return None
    scale = np.where(scale > 0, scale, np.inf)
    return rounded(products / scale[source] / scale[target])


def _stabilities(analysis: Analysis, source: Array, target: Array) -> list[float] | None:
    table, names = analysis.stability, analysis.names
    if table is None:
        return None
    pairs = map(frozenset, zip(table.source.astype(str), table.target.astype(str), strict=True))
    shares = dict(zip(pairs, table.stability, strict=True))
    wanted = (frozenset((names[i], names[j])) for i, j in zip(source, target, strict=True))
    return rounded(np.array([shares.get(pair, 0.0) for pair in wanted]))
