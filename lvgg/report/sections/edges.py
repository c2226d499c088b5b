"""The edges as the page's scripts read them: one list a column, strongest first."""

import base64
from typing import Any

import numpy as np
import pandas as pd

from lvgg.inference.changes.result import Changes
from lvgg.inference.network import Network, details_of, top_pairs_of
from lvgg.model.base import Result, condition_names, estimates_of, record_of, variables_of
from lvgg.plot.labels import labels
from lvgg.report.wording import covariates_phrase, doubt_sentence, edges_phrase
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted, percent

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

RATES = (0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5)


def rounded(values: Array) -> list[float]:
    return [float(f"{value:.4g}") for value in values]


def packed(whole_numbers: Array, kind: str) -> str:
    """Whole numbers as text, for `unpacked` in data.js. `kind` is a type of NumPy's."""
    return base64.b64encode(whole_numbers.astype(kind).tobytes()).decode()


def rate_choice(rate: float, edges: pd.DataFrame) -> dict[str, Any]:
    """What the page says while this rate is chosen."""
    n_edges, n_linked = len(edges), len(np.unique(edges[["source", "target"]]))
    return {
        "label": percent(rate),
        "count": n_edges,
        "headline": edges_phrase(n_edges, rate),
        "reach": f"Edges reach {counted(n_linked, 'variable')}." if n_edges else "",
        "doubt": doubt_sentence(n_edges, rate),
    }


def end_columns(result: Result, pairs: pd.DataFrame) -> dict[str, Any]:
    """The two variables of each pair, by their positions in `names`."""
    return {
        "names": labels(variables_of(result)),
        "source": pairs["source"].tolist(),
        "target": pairs["target"].tolist(),
    }


def condition_columns(result: Result, pairs: pd.DataFrame) -> dict[str, Any]:
    """The `end_columns`, with a list of `estimates` for each condition."""
    return {
        **end_columns(result, pairs),
        "conditions": condition_names(result),
        "estimates": [rounded(column) for column in estimates_of(result, pairs).T],
    }


def tested_context(result: Network | Changes, pairs: dict[str, Any]) -> dict[str, Any]:
    """What the pages of tested edges and of tested changes share."""
    details = details_of(result if isinstance(result, Network) else result.networks[0])
    return {
        "edges": pairs,
        "rate": pairs["rates"][pairs["chosen"]],
        "top_pairs": top_pairs_of(result),
        "n_pairs": details.n_pairs,
        "covariates": covariates_phrase(details.covariates),
        "n_groups": details.n_groups,
        "groups": record_of(result).data.groups_name,
    }
