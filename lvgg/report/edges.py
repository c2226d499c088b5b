"""The edges as the page's scripts read them: one list a column, strongest first."""

import base64
from typing import Any

from lvgg.analysis.record import Analysis
from lvgg.report.labels import labels
from lvgg.utils.arrays import Array

# An edge takes about 25 bytes, and the page must stay small enough to mail.
MAX_EDGES = 100_000
# The table shows those of these columns that a page holds.
HEADINGS = {
    "source": "Variable",
    "target": "Partner",
    "partial": "Partial correlation",
    "correlation": "Correlation",
    "stability": "Stability",
    "lower": "Lower",
    "upper": "Upper",
    "p_value": "p",
    "q_value": "q",
    "score": "Score",
}


def edge_columns(analysis: Analysis) -> dict[str, Any]:
    """`source` and `target` are positions in `names`. A column that is not known is None."""
    edges = analysis.edges.head(MAX_EDGES)
    source, target = edges.source.to_numpy(), edges.target.to_numpy()
    return {
        "names": labels(analysis.table),
        "source": source.tolist(),
        "target": target.tolist(),
        "partial": rounded(edges.partial_correlation),
        "correlation": rounded(analysis.data.covariance.correlations(source, target)),
        "stability": rounded(edges.stability) if "stability" in edges else None,
    }


def rounded(values: Array) -> list[float]:
    return [float(f"{value:.4g}") for value in values]


def packed(whole_numbers: Array, kind: str) -> str:
    """As text, for `unpacked` in data.js. `kind` is a type of NumPy's."""
    return base64.b64encode(whole_numbers.astype(kind).tobytes()).decode()
