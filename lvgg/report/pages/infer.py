"""The page and the tables of a tested network."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lvgg.inference.discoveries import BIN
from lvgg.inference.network import Network, details_of, edges_at, top_pairs_of
from lvgg.model.base import edges_of, record_of, scores_of, with_symbols
from lvgg.plot.views import views_of
from lvgg.report.sections.edges import RATES, end_columns, rate_choice, rounded, tested_context
from lvgg.report.sections.methods import (
    Methods,
    adjustment_sentences,
    factor_sentences,
    input_sentences,
    rank_sentence,
    software,
)
from lvgg.report.sections.plots import best_plots
from lvgg.report.sections.references import Bibliography, Work
from lvgg.report.wording import has_few_edges
from lvgg.utils.wording import counted, number, percent

TEMPLATE = "infer/page.html"
# A pair takes about 55 bytes, and the page must stay small enough to mail.
MAX_PAIRS = 45_000


def context_of(network: Network) -> dict[str, Any]:
    return {
        **tested_context(network, edge_columns(network)),
        "methods": methods_of(network),
        "has_missing": _has_missing(network),
        "few_edges": has_few_edges(network.n_edges),
        "best": edges_of(network).iloc[0] if network.n_edges else None,
    }


def tables_of(network: Network) -> dict[str, pd.DataFrame | None]:
    return {"top_pairs": with_symbols(network, top_pairs_of(network))}


def _has_missing(network: Network) -> bool:
    return details_of(network).residuals.seen is not None


def edge_columns(network: Network) -> dict[str, Any]:
    """The pairs that the page holds, best first, so that a reader can change the rate.

    `level` is the first of the `rates` that a pair passes. The rounded q-values could not tell
    that.
    """
    rates, fdr = _offered_rates(network), network.fdr
    table = edges_at(network, rates[-1])
    offered = [rate_choice(rate, table[table["q_value"] <= rate]) for rate in rates]
    pairs = table.head(MAX_PAIRS)
    return {
        **end_columns(network, pairs),
        "partial": rounded(pairs["partial_correlation"]),
        **{key: rounded(pairs[key]) for key in ("lower", "upper", "p_value", "q_value", "score")},
        "level": np.searchsorted(rates, pairs["q_value"]).tolist(),
        "rates": offered,
        "chosen": rates.index(fdr),
        "plots": best_plots(views_of(network), pairs),
    }


def _offered_rates(network: Network) -> list[float]:
    """The rates in the menu. One above the run's own is there only if all its edges fit."""
    discoveries, fdr = details_of(network).discoveries, network.fdr
    bin_ends = BIN * np.arange(1, len(discoveries.histogram) + 1)

    def fits(rate: float) -> bool:
        passing = bin_ends >= min(discoveries.threshold(rate), bin_ends[-1])
        return bool(discoveries.histogram[passing].sum() <= MAX_PAIRS)

    return sorted({fdr, *(rate for rate in RATES if rate < fdr or fits(rate))})


def methods_of(network: Network) -> Methods:
    works = Bibliography()
    sentences = [
        *input_sentences(network),
        *adjustment_sentences(network),
        *_model(network, works),
        *_dependence(network),
        *_tests(network, works),
        _ranking(network, works),
        *factor_sentences(network, works),
    ]
    return Methods(" ".join(sentences), works.references())


def _model(network: Network, works: Bibliography) -> Iterator[str]:
    fit = network.fit
    yield (
        f"The network of {counted(network.n_variables, 'variable')} in "
        f"{counted(network.n_samples, 'sample')} was inferred with {software(network)}."
    )
    outcome = "certified to" if fit.converged else "stopped short of its tolerance at"
    yield (
        "Each variable was scaled by its noise, and one latent-variable Gaussian graphical model "
        f"{works.cite(Work.CHANDRASEKARAN, Work.YE)} was fitted at penalties read off the data, "
        f"and {outcome} a duality gap of {number(fit.gap, '.2g')}."
    )
    yield (
        "From its edges, the model was refitted with no penalty by regressing each variable on its "
        "neighbours, in rounds that took in the pairs that passed a lenient test."
    )
    yield rank_sentence(network)
    if _has_missing(network):
        yield (
            "In the refit each missing value stood at its expectation under the model, and each "
            "pair was tested only on the samples in which both variables were seen."
        )


def _dependence(network: Network) -> Iterator[str]:
    data, details = record_of(network).data, details_of(network)
    n_groups = details.n_groups
    # The mean and the covariates. Only a result that holds its table knows if some were redundant.
    n_known = 1 + sum((each.levels or 2) - 1 for each in details.covariates)
    if data.known is not None:
        n_known = data.known.shape[1]
    if network.n_variables > network.n_samples - n_known:
        yield (
            "Dependence among the samples was estimated across the variables, and any that was "
            "found was whitened."
        )
    if n_groups is not None:
        by = "" if data.groups_name is None else f" by {data.groups_name}"
        yield (
            f"The samples fell into {counted(n_groups, 'group')}{by}, "
            "and dependence within those reduced each pair's degrees of freedom."
        )


def _tests(network: Network, works: Bibliography) -> Iterator[str]:
    compared = "residuals' normal scores" if scores_of(network) is not None else "residuals"
    yield (
        f"Each pair was tested by the correlation of its {compared} "
        f"{works.cite(Work.LIU_FDR, prefix='after ')}, against an empirical null "
        f"{works.cite(Work.EFRON)} that was measured for each variable and was never narrower "
        "than the theoretical one."
    )
    yield (
        f"The data's null was {network.null_width:.2f} times as wide as "
        "independent samples would make it."
    )
    yield (
        f"The p-values of the {counted(details_of(network).n_pairs, 'pair')} were adjusted "
        f"together {works.cite(Work.BENJAMINI)}, which gave {counted(network.n_edges, 'edge')} at "
        f"a false discovery rate of {percent(network.fdr)}."
    )
    yield "Partial correlations were not shrunk, and have 95% intervals by Fisher's transform."


def _ranking(network: Network, works: Bibliography) -> str:
    ranked = "Pairs were ranked by the size of their statistic"
    if not details_of(network).context.weights.any():
        return f"{ranked}."
    return (
        f"{ranked} plus a credit for a correlation that stands out among those of their two "
        f"variables {works.cite(Work.FAITH, prefix='after ')}, which the p-values do not use."
    )
