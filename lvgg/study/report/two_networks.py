"""The tested network beside the cross-validated one: what two_networks.html needs."""

from typing import Any

import pandas as pd

from lvgg.inference.network import Network, details_of
from lvgg.model.result import Fit
from lvgg.study.infer.outcome import Outcome


def two_networks(tested: Outcome | None, fit: Fit | None, rows: int) -> dict[str, Any] | None:
    """With no significant edge, the best pairs are listed as leads."""
    if tested is None or tested.network is None:
        return None
    network, details = tested.network, details_of(tested.network)
    edges = network.edges()
    best = edges.head(rows) if len(edges) else network.top(rows)
    chosen = set() if fit is None else set(_pairs(fit.edges()))
    return {
        "outcome": tested,
        "network": network,
        "n_pairs": details.n_pairs,
        "covariates": [covariate.name for covariate in details.covariates],
        "fit": fit,
        "n_shared": len(chosen.intersection(_pairs(edges))),
        "n_testable": _count_testable(chosen, network),
        "best": best.assign(chosen=[pair in chosen for pair in _pairs(best)]).to_dict("records"),
    }


def _pairs(edges: pd.DataFrame) -> list[frozenset[str]]:
    return [frozenset(pair) for pair in zip(edges["source"], edges["target"], strict=True)]


def _count_testable(pairs: set[frozenset[str]], network: Network) -> int:
    names = set(network.names or ())
    return sum(pair <= names for pair in pairs)
