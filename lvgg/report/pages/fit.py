"""The page and the tables of one fit."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lvgg.model.base import edges_of, record_of, search_table, with_ids
from lvgg.model.result import Fit
from lvgg.plot.correlations import covariance_of
from lvgg.plot.views import views_of
from lvgg.report.sections.edges import end_columns, rounded
from lvgg.report.sections.methods import Methods, factor_sentences, input_sentences, software
from lvgg.report.sections.plots import best_plots
from lvgg.report.sections.references import Bibliography, Work
from lvgg.report.wording import criterion_phrase, penalties
from lvgg.utils.wording import counted, number

TEMPLATE = "page.html"
# An edge takes about 25 bytes, and the page must stay small enough to mail.
MAX_EDGES = 100_000

_SOLVERS = {
    "split-bregman": ("the split Bregman method", Work.YE),
    "logdet-ppa": ("a re-implementation of LogdetPPA", Work.WANG),
}
_CRITERIA = {"ebic": Work.FOYGEL, "stars": Work.LIU_STARS}


def context_of(fit: Fit) -> dict[str, Any]:
    edges = edge_columns(fit) | {"plots": best_plots(views_of(fit), edges_of(fit))}
    return {"edges": edges, "fit": fit, "methods": methods_of(fit), "certified": _is_certified(fit)}


def tables_of(fit: Fit) -> dict[str, pd.DataFrame | None]:
    # Programs rely on the columns that `lvgg fit` was released with, which have no symbols.
    return {"edges": with_ids(fit, _with_stability(fit)), "penalties": search_table(fit)}


def _with_stability(fit: Fit) -> pd.DataFrame:
    edges, stability = edges_of(fit), record_of(fit).stability
    if stability is None:
        return edges
    pairs = edges["source"].to_numpy(), edges["target"].to_numpy()
    return edges.assign(stability=stability.shares[pairs] if len(edges) else np.zeros(0))


def _is_certified(fit: Fit) -> bool:
    """Whether the gap is within the tolerance. The paper's algorithm converges by its own rule."""
    return fit.gap <= fit.tol * fit.n_variables


def edge_columns(fit: Fit) -> dict[str, Any]:
    """The edges for the scripts, by positions in `names`. A column that is not known is None."""
    edges = _with_stability(fit).head(MAX_EDGES)
    correlation = None
    if record_of(fit).data.has_values:
        source, target = edges.source.to_numpy(), edges.target.to_numpy()
        correlation = rounded(covariance_of(fit).correlations(source, target))
    return {
        **end_columns(fit, edges),
        "partial": rounded(edges.partial_correlation),
        "correlation": correlation,
        "stability": rounded(edges.stability) if "stability" in edges else None,
    }


def methods_of(fit: Fit) -> Methods:
    works = Bibliography()
    sentences = [
        *input_sentences(fit),
        *_model(fit, works),
        _choice(fit, works),
        *_results(fit, works),
        *factor_sentences(fit, works),
    ]
    return Methods(" ".join(sentences), works.references())


def _model(fit: Fit, works: Bibliography) -> Iterator[str]:
    if math.isfinite(fit.lambda2):
        cited = works.cite(Work.CHANDRASEKARAN, Work.YE)
        model = f"A latent-variable Gaussian graphical model {cited}"
        objective = (
            "S - L, with S sparse and L positive semidefinite, minimised "
            "-log det(S - L) + tr(C(S - L)) + λ₁‖S‖₁ + λ₂ tr L"
        )
    else:
        model = f"The graphical lasso {works.cite(Work.FRIEDMAN)}, a Gaussian graphical model,"
        objective = "S minimised -log det S + tr(CS) + λ₁‖S‖₁"
    samples = f" in {counted(fit.n_samples, 'sample')}" if fit.n_samples else ""
    solver = ""
    if fit.solver in _SOLVERS:
        method, work = _SOLVERS[fit.solver]
        solver = f" by {method} {works.cite(work)}"
    yield (
        f"{model} was fitted to the covariance C of {counted(fit.n_variables, 'variable')}"
        f"{samples} with {software(fit)}{solver}."
    )
    objective = objective.replace("-", "\N{MINUS SIGN}")
    yield (
        f"The precision matrix {objective}, where the norm "
        f"{'includes' if fit.penalize_diagonal else 'leaves out'} the diagonal."
    )
    if fit.weighted:
        yield (
            "Prior weights that we supplied multiplied λ₁ entry by entry; an infinite weight "
            "forbids an edge."
        )


def _choice(fit: Fit, works: Bibliography) -> str:
    record, values = record_of(fit), penalties(fit)
    if record.search is None:
        return f"We {'set' if record.complete else 'used'} {values}."
    criterion = record.search.criterion
    among = f" among {counted(record.search.n_candidates, 'candidate')}"
    cited = f" {works.cite(_CRITERIA[criterion.name])}" if criterion.name in _CRITERIA else ""
    return f"We chose {values}{among} by {criterion_phrase(criterion)}{cited}."


def _results(fit: Fit, works: Bibliography) -> Iterator[str]:
    stability, certified = record_of(fit).stability, _is_certified(fit)
    yield (
        f"The fit has {counted(fit.n_edges, 'edge')} and {counted(fit.rank, 'hidden factor')}, "
        f"and {'reached' if certified else 'stopped at'} a duality gap of "
        f"{number(fit.gap, '.2g')}, {'within' if certified else 'above'} the tolerance "
        f"of {number(fit.tol * fit.n_variables, '.2g')}."
    )
    if fit.n_edges:
        yield "The strength of an edge is the partial correlation derived from S."
    if fit.n_edges and stability is not None:
        yield (
            f"Its stability is the share of {stability.subsamples} subsamples (seed "
            f"{stability.seed}) whose fit selects it {works.cite(Work.MEINSHAUSEN)}."
        )
