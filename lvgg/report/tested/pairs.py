"""The pairs that the page holds, so that a reader can change the false discovery rate."""

from typing import Any

import numpy as np
import pandas as pd

from lvgg.analysis.infer import Inference
from lvgg.inference.discoveries import BIN
from lvgg.report.edges import rounded
from lvgg.report.labels import labels
from lvgg.report.plots import GIVEN_THE_REST, best_plots, measured_view, tested_view
from lvgg.report.tested.wording import doubt_sentence, edges_phrase
from lvgg.utils.wording import counted, percent

# A pair takes about 55 bytes, and the page must stay small enough to mail.
MAX_PAIRS = 45_000
RATES = (0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5)


def pair_columns(analysis: Inference) -> dict[str, Any]:
    """One list a column, best first. `level` is the first of the `rates` that a pair passes.

    The rounded q-values could not tell that.
    """
    rates, fdr = _offered_rates(analysis), analysis.network.fdr
    table = analysis.edges if rates[-1] == fdr else analysis.edges_at(rates[-1])
    offered = [rate_choice(rate, table[table["q_value"] <= rate]) for rate in rates]
    pairs = table.head(MAX_PAIRS)
    return {
        "names": labels(analysis.table),
        "source": pairs["source"].tolist(),
        "target": pairs["target"].tolist(),
        "partial": rounded(pairs["partial_correlation"]),
        **{key: rounded(pairs[key]) for key in ("lower", "upper", "p_value", "q_value", "score")},
        "level": np.searchsorted(rates, pairs["q_value"]).tolist(),
        "rates": offered,
        "chosen": rates.index(fdr),
        "plots": _plots(analysis, pairs),
    }


def _plots(analysis: Inference, pairs: pd.DataFrame) -> dict[str, Any] | None:
    if not analysis.data.has_samples:
        return None
    table, residuals = analysis.table, analysis.details.residuals
    return best_plots([measured_view(table), tested_view(GIVEN_THE_REST, table, residuals)], pairs)


def _offered_rates(analysis: Inference) -> list[float]:
    """A rate above the run's own is offered only if the page can hold all its edges."""
    discoveries, fdr = analysis.details.discoveries, analysis.network.fdr
    bin_ends = BIN * np.arange(1, len(discoveries.histogram) + 1)

    def fits(rate: float) -> bool:
        passing = bin_ends >= min(discoveries.threshold(rate), bin_ends[-1])
        return bool(discoveries.histogram[passing].sum() <= MAX_PAIRS)

    return sorted({fdr, *(rate for rate in RATES if rate < fdr or fits(rate))})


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
