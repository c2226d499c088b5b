"""The page and the tables of a joint fit."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from lvgg.joint.result import JointFit, counts_of
from lvgg.model.base import edges_of, record_of, search_table
from lvgg.plot.views import views_of
from lvgg.report.sections.edges import condition_columns
from lvgg.report.sections.methods import (
    Methods,
    condition_sentences,
    factor_sentences,
    input_sentences,
    software,
)
from lvgg.report.sections.plots import best_plots
from lvgg.report.sections.references import Bibliography, Work
from lvgg.report.wording import EdgeKind, criterion_phrase
from lvgg.utils.wording import counted, number

TEMPLATE = "joint/page.html"
# A cell of the table takes up to 7 bytes, and the page must stay small enough to mail.
MAX_CELLS = 300_000
# The table sorts them from the last to the first.
KINDS = (
    EdgeKind(name="absent", label="no edge", mark="", line=None),
    EdgeKind(name="shared", label="shared by all", mark="", line=None),
    EdgeKind(name="partly", label="not in all", mark="◆", line=None),
    EdgeKind(name="gone", label="gone", mark="✕", line="dotted"),
    EdgeKind(name="new", label="new", mark="✚", line=None),
)

_COUPLED = {
    "group": "the Euclidean norm, across the conditions, of each off-diagonal entry of S",
    "fused": "the absolute change in each off-diagonal entry of S from one condition to the next",
}


def context_of(joint: JointFit) -> dict[str, Any]:
    return {
        "edges": step_columns(joint),
        "methods": methods_of(joint),
        "choice": choice_phrase(joint),
        "tolerance": tolerance(joint),
        "certified": joint.converged,
    }


def tables_of(joint: JointFit) -> dict[str, pd.DataFrame | None]:
    return {"penalties": search_table(joint)}


def step_columns(joint: JointFit) -> dict[str, Any]:
    """The strongest edges, and the counts of all."""
    edges = edges_of(joint).head(MAX_CELLS // (len(joint.conditions) + 2))
    return {
        **condition_columns(joint, edges),
        "counts": counts_of(joint),
        "kinds": KINDS,
        "plots": best_plots(views_of(joint), edges),
    }


def tolerance(joint: JointFit) -> float:
    return joint.tol * len(joint.fits) * joint.n_variables


def choice_phrase(joint: JointFit) -> str:
    """The three penalties, and where each came from."""
    record = record_of(joint)
    search = record.search
    given: list[str] = []
    chosen: list[str] = []
    for words, value, name in [
        ("λ₁ =", joint.lambda1, "lambda1"),
        ("λ₂ =", joint.lambda2, "lambda2"),
        ("a coupling of", joint.coupling, "coupling"),
    ]:
        fixed = search is None or name in search.fixed
        (given if fixed else chosen).append(f"{words} {number(value, '.6g')}")
    phrases = [_joined(given) + (", as given" if record.complete else "")] if given else []
    if chosen and search is not None:
        phrases.append(f"{_joined(chosen)}, chosen by {criterion_phrase(search.criterion)}")
    return ", and ".join(phrases)


def _joined(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def methods_of(joint: JointFit) -> Methods:
    works = Bibliography()
    sentences = [
        *input_sentences(joint),
        *condition_sentences(joint),
        *_model(joint, works),
        *_choice(joint, works),
        *_results(joint),
        *factor_sentences(joint, works),
    ]
    return Methods(" ".join(sentences), works.references())


def _model(joint: JointFit, works: Bibliography) -> Iterator[str]:
    in_order = joint.penalty == "fused"
    cited = works.cite(Work.DANAHER, Work.HALLAC) if in_order else works.cite(Work.DANAHER)
    hidden, term = "", "-log det S + tr(CS) + λ₁‖S‖₁"
    if math.isfinite(joint.lambda2):
        after = [Work.TOMASI, Work.SCHAIPP] if in_order else [Work.SCHAIPP]
        hidden = f", with latent variables {works.cite(Work.CHANDRASEKARAN, *after)},"
        term = (
            "-log det(S - L) + tr(C(S - L)) + λ₁‖S‖₁ + λ₂ tr L, with S sparse and L positive "
            "semidefinite"
        )
    yield (
        f"The {joint.penalty} graphical lasso {cited}{hidden} was fitted to "
        f"{counted(joint.n_variables, 'variable')} in all conditions at once with "
        f"{software(joint)}."
    )
    term = term.replace("-", "\N{MINUS SIGN}")
    centred = " about its own means"
    weighted = ", each weighted by its number of samples over the mean number"
    if record_of(joint).data.provenance.is_covariance:
        centred, weighted = "", ", with equal weights"
    yield (
        f"A condition with covariance C{centred} had the term {term}, where the norm "
        f"{'includes' if joint.penalize_diagonal else 'leaves out'} the diagonal."
    )
    yield (
        f"The fit minimised the sum of these terms{weighted}, plus the coupling times the sum of "
        f"{_COUPLED[joint.penalty]}{', in the order above' if in_order else ''}."
    )


def _choice(joint: JointFit, works: Bibliography) -> Iterator[str]:
    yield f"We used {choice_phrase(joint)}."
    if (search := record_of(joint).search) is not None:
        yield (
            f"That criterion {works.cite(Work.FOYGEL)} was of all conditions together, and was "
            f"compared among {counted(search.n_candidates, 'candidate')}."
        )


def _results(joint: JointFit) -> Iterator[str]:
    yield (
        f"The fit has {counted(joint.n_edges, 'edge')} in any condition and "
        f"{counts_of(joint)[0]['shared']:,} in every one, and "
        f"{'reached' if joint.converged else 'stopped at'} a duality gap of "
        f"{number(joint.gap, '.2g')}, {'within' if joint.converged else 'above'} the tolerance "
        f"of {number(tolerance(joint), '.2g')}."
    )
    if joint.n_edges:
        yield (
            "The strength of an edge is the partial correlation derived from S. Edges, and their "
            "differences between conditions, were selected by the penalties and were not tested."
        )
