"""What the page shows of each hidden factor."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lvgg.model.base import (
    Model,
    Result,
    condition_names,
    loadings_of,
    models_of,
    record_of,
    sample_names,
    scores_of,
    variables_of,
    variance_shares,
)
from lvgg.plot.labels import labels, shortened
from lvgg.utils.arrays import Array

_SAMPLE_LENGTH = 40
_TOP_VARIABLES, _TOP_SAMPLES, _TOP_TERMS = 8, 4, 8
# A smaller correlation would show as 0.00.
_VISIBLE = 0.005
# A factor's card and scores take up to 11 kB. Each condition gets its share of them, or the fewest.
_MAX_CARDS, _FEWEST_CARDS = 100, 3

# A label, its value, and the name in full.
Ranking = list[tuple[str, float, str]]


@dataclass(frozen=True)
class Card:
    """What the page shows of one factor. `variables` and `samples` have its positive end first."""

    number: int
    share: float
    variables: tuple[Ranking, Ranking]
    samples: tuple[Ranking, Ranking] | None
    terms: list[dict[str, Any]]
    n_terms: int


@dataclass(frozen=True, eq=False)
class Panel:
    """The factors of one condition. The page shows the first `n_shown` of its `cards`."""

    name: str
    n_samples: int | None
    enrichment: pd.DataFrame | None
    cards: list[Card]
    n_shown: int

    @property
    def share(self) -> float:
        """The share of a variable's variance that the factors explain, on average."""
        return sum(card.share for card in self.cards)


def factor_cards(model: Model) -> list[Card]:
    table, loadings, scores = variables_of(model), loadings_of(model), scores_of(model)
    enrichment = enrichment_of(model)
    both = zip(table.symbols, table.columns, strict=True)
    in_full = [name if name == own else f"{name} ({own})" for name, own in both]
    names = list(zip(labels(table), in_full, strict=True))
    samples = list(zip(sample_labels(model), sample_names(model), strict=True))
    cards = []
    for k, share in enumerate(variance_shares(model)):
        terms = _terms(enrichment, k + 1)
        cards.append(
            Card(
                number=k + 1,
                share=float(share),
                variables=_ends(names, loadings[:, k], _TOP_VARIABLES),
                samples=None if scores is None else _ends(samples, scores[:, k], _TOP_SAMPLES),
                terms=terms[:_TOP_TERMS],
                n_terms=len(terms),
            )
        )
    return cards


def most_cards(result: Result) -> int | None:
    """How many factors the page shows of each condition, or None for all those of one model."""
    names = condition_names(result)
    return max(_MAX_CARDS // len(names), _FEWEST_CARDS) if names else None


def panels_of(result: Result) -> list[Panel]:
    panels, most = [], most_cards(result)
    for name, model in zip(condition_names(result), models_of(result), strict=True):
        cards = factor_cards(model)
        panels.append(Panel(name, model.n_samples, enrichment_of(model), cards, len(cards[:most])))
    return panels


def enrichment_of(model: Model) -> pd.DataFrame | None:
    columns = record_of(model).enrichment
    return None if columns is None else pd.DataFrame(columns)


def sample_labels(model: Model) -> list[str]:
    return shortened(sample_names(model), _SAMPLE_LENGTH)


def evenly_spaced(size: int, most: int) -> Array:
    """Up to `most` positions below `size`, with the first and the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)


def _ends(names: Sequence[tuple[str, str]], values: Array, count: int) -> tuple[Ranking, Ranking]:
    def end(sign: int) -> Ranking:
        top = np.argsort(-sign * values, kind="stable")[:count]
        visible = top[sign * values[top] >= _VISIBLE]
        return [(names[i][0], float(values[i]), names[i][1]) for i in visible]

    return end(1), end(-1)


def _terms(enrichment: pd.DataFrame | None, factor: int) -> list[dict[str, Any]]:
    if enrichment is None:
        return []
    rows = enrichment[enrichment.factor == factor].sort_values("p_value")
    # Read back from a file, an empty description is NaN.
    return [
        {**row, "description": row["description"] if isinstance(row["description"], str) else ""}
        for row in rows.to_dict("records")
    ]
