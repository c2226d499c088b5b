"""The page and the tables of a comparison between conditions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lvgg.inference.changes.result import Changes, details_of
from lvgg.inference.network import details_of as network_details
from lvgg.inference.network import edges_at, top_pairs_of
from lvgg.model.base import edges_of, record_of, with_symbols
from lvgg.plot.summaries import MAX_CHANGES
from lvgg.plot.views import views_of
from lvgg.report.sections.edges import (
    RATES,
    condition_columns,
    rate_choice,
    rounded,
    tested_context,
)
from lvgg.report.sections.methods import (
    Methods,
    adjustment_sentences,
    condition_sentences,
    factor_sentences,
    input_sentences,
    rank_sentence,
    software,
)
from lvgg.report.sections.plots import FEWEST_SAMPLES, MOST_SAMPLES, capacity, plot_columns
from lvgg.report.sections.references import Bibliography, Work
from lvgg.report.wording import CHANGES, changes_phrase, has_few_edges, kinds_phrase
from lvgg.utils.wording import counted

TEMPLATE = "compare/page.html"
# The page must stay small enough to mail. A cell takes about 7 bytes.
MAX_CELLS = 150_000
_N_LEADS = 10


def context_of(changes: Changes) -> dict[str, Any]:
    factors = changes.factors()
    return {
        **tested_context(changes, change_columns(changes)),
        "methods": methods_of(changes),
        "differing": factors[factors["differs"]].sort_values("variance_share", ascending=False),
        "n_mapped": min(changes.n_edges, MAX_CHANGES),
        "has_missing": _has_missing(changes),
    }


def tables_of(changes: Changes) -> dict[str, pd.DataFrame | None]:
    return {"top_pairs": with_symbols(changes, top_pairs_of(changes)), "factors": changes.factors()}


def _has_missing(changes: Changes) -> bool:
    return any(part.seen is not None for part in details_of(changes).differences.parts)


def change_columns(changes: Changes) -> dict[str, Any]:
    """The pairs that the page holds, best first, with what it needs to plot each.

    `level` is the first of the `rates` that a pair passes. The first `n_held` pairs pass one of
    those. The `leads` are the best that fail the run's own.
    """
    tables = _offered(changes)
    rates, fdr = list(tables), changes.fdr
    held = tables[rates[-1]]
    held = held.head(_capacity(changes, held, FEWEST_SAMPLES))
    best = top_pairs_of(changes)
    failed = best[best["q_value"] > fdr]
    leads = failed.head(_N_LEADS if has_few_edges(changes.n_edges) else 0)
    pairs = pd.concat([held, leads]).drop_duplicates(["source", "target"])
    place = {ends: row for row, ends in enumerate(_ends(pairs))}
    codes = {kind["name"]: code for code, kind in enumerate(CHANGES)}
    return {
        **condition_columns(changes, pairs),
        **{key: rounded(pairs[key]) for key in ("p_value", "q_value")},
        "kind": [codes[change] for change in pairs["change"]],
        "kinds": CHANGES,
        "level": np.searchsorted(rates, pairs["q_value"]).tolist(),
        "rates": [_choice(rate, edges) for rate, edges in tables.items()],
        "chosen": rates.index(fdr),
        "n_held": len(held),
        "leads": [place[ends] for ends in _ends(leads)],
        "plots": plot_columns(views_of(changes), pairs),
    }


def _ends(pairs: pd.DataFrame) -> list[tuple[int, int]]:
    return list(zip(pairs["source"], pairs["target"], strict=True))


def _offered(changes: Changes) -> dict[float, pd.DataFrame]:
    """The edges at each rate. One above the run's own is offered if it costs no pair or sample."""
    fdr, own = changes.fdr, edges_of(changes)
    tables = {rate: own[own["q_value"] <= rate] for rate in RATES if rate < fdr} | {fdr: own}
    edges = own
    for rate in RATES:
        if rate > fdr and _capacity(changes, edges, MOST_SAMPLES) == len(edges):
            edges = edges_at(changes, rate)
            if _capacity(changes, edges, MOST_SAMPLES) == len(edges):
                tables[rate] = edges
    return tables


def _capacity(changes: Changes, pairs: pd.DataFrame, n_samples: int) -> int:
    """How many of the first `pairs` the page can hold, with up to `n_samples` in each plot."""
    sizes = changes.n_samples
    return capacity(sizes, pairs.head(MAX_CELLS // (2 * len(sizes) + 6)), n_samples)


def _choice(rate: float, edges: pd.DataFrame) -> dict[str, Any]:
    """The `rate_choice`, in words that suit changes."""
    choice = rate_choice(rate, edges) | {"headline": changes_phrase(len(edges), rate)}
    if edges.empty:
        return choice | {"doubt": "That does not show that the networks are the same."}
    return choice | {"reach": f"The changes: {kinds_phrase(edges)}. {choice['reach']}"}


def methods_of(changes: Changes) -> Methods:
    works, n_factors = Bibliography(), sum(changes.ranks)
    sentences = [
        *input_sentences(changes),
        *condition_sentences(changes),
        *adjustment_sentences(changes.networks[0]),
        *_models(changes, works),
        *_tests(changes, works),
        *factor_sentences(changes, works),
    ]
    if n_factors:
        sentences.append(
            "A factor was said to differ if another condition's factors lacked a clear part of its "
            "loadings, beyond the noise of estimating them, and its own samples varied more along "
            "it. That is a description and not a test."
        )
    return Methods(" ".join(sentences), works.references())


def _models(changes: Changes, works: Bibliography) -> Iterator[str]:
    yield (
        f"The networks of {counted(changes.n_variables, 'variable')} were compared with "
        f"{software(changes)}."
    )
    yield (
        "Each condition had its own means, variances and latent-variable Gaussian graphical model "
        f"{works.cite(Work.CHANDRASEKARAN, Work.YE)}."
    )
    yield rank_sentence(changes)
    yield (
        "All conditions were then refitted with no penalty on one shared set of neighbours, so "
        "that unequal shrinkage could not pass for a change."
    )
    if _has_missing(changes):
        yield "Each pair was tested only on the samples in which both variables were seen."
    if network_details(changes.networks[0]).n_groups is not None:
        name = record_of(changes).data.groups_name
        by = "" if name is None else f" by {name}"
        yield (
            f"Dependence within the groups of samples{by} reduced each pair's degrees of freedom."
        )


def _tests(changes: Changes, works: Bibliography) -> Iterator[str]:
    yield (
        "For each pair, the Fisher transforms of its partial correlations were tested for "
        f"equality in all conditions {works.cite(Work.COCHRAN)}, against an empirical null "
        f"{works.cite(Work.EFRON)} that was {changes.null_width:.2f} times as wide as their "
        "standard errors would make it."
    )
    yield (
        "Each difference also had to show in the residuals' ranks under one model of all samples, "
        "with a variance that allows for heavy tails, so that factors taken out in only one "
        "condition could not pass for changed edges."
    )
    kinds = f" ({kinds_phrase(edges_of(changes))})" if changes.n_edges else ""
    yield (
        f"The p-values of the {counted(details_of(changes).n_pairs, 'pair')} were weighted by the "
        f"evidence for an edge in all conditions together {works.cite(Work.GENOVESE)} and adjusted "
        f"{works.cite(Work.BENJAMINI)}, which gave "
        f"{changes_phrase(changes.n_edges, changes.fdr).lower()}{kinds}."
    )
    if changes.n_edges:
        other = "second" if len(changes.conditions) == 2 else "one that differed most from it"
        yield f"A change was named from the first condition to the {other}."
