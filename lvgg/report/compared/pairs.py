"""The pairs that the page holds, with what it needs to plot each of them."""

from typing import Any

import numpy as np
import pandas as pd

from lvgg.analysis.compare import Comparison
from lvgg.report.compared.wording import KINDS, changes_phrase, kinds_phrase
from lvgg.report.conditions.page import pair_columns
from lvgg.report.edges import rounded
from lvgg.report.plots import FEWEST_SAMPLES, MOST_SAMPLES, capacity, plot_columns, tested_view
from lvgg.report.tested.pairs import RATES, rate_choice
from lvgg.report.tested.wording import has_few_edges

# The page must stay small enough to mail. A cell takes about 7 bytes.
MAX_CELLS = 150_000
_N_LEADS = 10


def change_columns(analysis: Comparison) -> dict[str, Any]:
    """One list a column, best first. `level` is the first of the `rates` that a pair passes.

    The first `n_held` pairs pass one of those. The `leads` are the best that fail the run's own.
    """
    tables = _offered(analysis)
    rates, fdr = list(tables), analysis.changes.fdr
    held = tables[rates[-1]]
    held = held.head(_capacity(analysis, held, FEWEST_SAMPLES))
    failed = analysis.top_pairs[analysis.top_pairs["q_value"] > fdr]
    leads = failed.head(_N_LEADS if has_few_edges(len(analysis.edges)) else 0)
    pairs = pd.concat([held, leads]).drop_duplicates(["source", "target"])
    place = {ends: row for row, ends in enumerate(_ends(pairs))}
    codes = {kind["name"]: code for code, kind in enumerate(KINDS)}
    return {
        **pair_columns(analysis, pairs),
        **{key: rounded(pairs[key]) for key in ("p_value", "q_value")},
        "kind": [codes[change] for change in pairs["change"]],
        "kinds": KINDS,
        "level": np.searchsorted(rates, pairs["q_value"]).tolist(),
        "rates": [_choice(rate, edges) for rate, edges in tables.items()],
        "chosen": rates.index(fdr),
        "n_held": len(held),
        "leads": [place[ends] for ends in _ends(leads)],
        "plots": _plots(analysis, pairs),
    }


def _ends(pairs: pd.DataFrame) -> list[tuple[int, int]]:
    return list(zip(pairs["source"], pairs["target"], strict=True))


def _offered(analysis: Comparison) -> dict[float, pd.DataFrame]:
    """The edges at each rate. One above the run's own is offered if it costs no pair or sample."""
    fdr, own = analysis.changes.fdr, analysis.edges
    tables = {rate: own[own["q_value"] <= rate] for rate in RATES if rate < fdr} | {fdr: own}
    edges = own
    for rate in RATES:
        if rate > fdr and _capacity(analysis, edges, MOST_SAMPLES) == len(edges):
            edges = analysis.edges_at(rate)
            if _capacity(analysis, edges, MOST_SAMPLES) == len(edges):
                tables[rate] = edges
    return tables


def _capacity(analysis: Comparison, pairs: pd.DataFrame, n_samples: int) -> int:
    """How many of the first `pairs` the page can hold, with up to `n_samples` in each plot."""
    sizes = analysis.conditions.sizes
    return capacity(sizes, pairs.head(MAX_CELLS // (2 * len(sizes) + 6)), n_samples)


def _choice(rate: float, edges: pd.DataFrame) -> dict[str, Any]:
    choice = rate_choice(rate, edges) | {"headline": changes_phrase(len(edges), rate)}
    if edges.empty:
        return choice | {"doubt": "That does not show that the networks are the same."}
    return choice | {"reach": f"The changes: {kinds_phrase(edges)}. {choice['reach']}"}


def _plots(analysis: Comparison, pairs: pd.DataFrame) -> dict[str, Any]:
    each = zip(
        analysis.conditions.names, analysis.parts, analysis.details.differences.parts, strict=True
    )
    return plot_columns([tested_view(name, part.table, own) for name, part, own in each], pairs)
