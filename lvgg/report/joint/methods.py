"""A paragraph of methods for a joint fit."""

import math
from collections.abc import Iterator

from lvgg._version import __version__
from lvgg.analysis.joint import JointAnalysis
from lvgg.joint.result import JointFit
from lvgg.report.conditions.wording import condition_sentences
from lvgg.report.history import criterion_phrase
from lvgg.report.joint.steps import counts_of
from lvgg.report.methods import Methods, factor_sentences, input_sentences
from lvgg.report.works import Bibliography, Work
from lvgg.utils.wording import counted, number

_COUPLED = {
    "group": "the Euclidean norm, across the conditions, of each off-diagonal entry of S",
    "fused": "the absolute change in each off-diagonal entry of S from one condition to the next",
}


def methods_of(analysis: JointAnalysis) -> Methods:
    works = Bibliography()
    sentences = [
        *input_sentences(analysis),
        *condition_sentences(analysis, analysis.settings.condition),
        *_model(analysis.joint, works),
        *_choice(analysis, works),
        *_results(analysis),
        *factor_sentences(analysis, sum(fit.rank for fit in analysis.joint.fits), works),
    ]
    return Methods(" ".join(sentences), works.references())


def tolerance(joint: JointFit) -> float:
    return joint.tol * len(joint.fits) * joint.n_variables


def choice_phrase(analysis: JointAnalysis) -> str:
    """The three penalties, and where each came from."""
    joint, settings = analysis.joint, analysis.settings
    given: list[str] = []
    chosen: list[str] = []
    for words, value, asked in [
        ("λ₁ =", joint.lambda1, settings.lambda1),
        ("λ₂ =", joint.lambda2, settings.lambda2),
        ("a coupling of", joint.coupling, settings.coupling),
    ]:
        fixed = analysis.criterion is None or len(asked or ()) == 1
        (given if fixed else chosen).append(f"{words} {number(value, '.6g')}")
    phrases = [f"{_joined(given)}, as given"] if given else []
    if chosen and analysis.criterion is not None:
        phrases.append(f"{_joined(chosen)}, chosen by {criterion_phrase(analysis.criterion)}")
    return ", and ".join(phrases)


def _joined(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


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
        f"{counted(joint.n_variables, 'variable')} in all conditions at once with lvgg "
        f"{__version__}."
    )
    term = term.replace("-", "\N{MINUS SIGN}")
    yield (
        f"A condition with covariance C about its own means had the term {term}, where the norm "
        f"{'includes' if joint.penalize_diagonal else 'leaves out'} the diagonal."
    )
    yield (
        "The fit minimised the sum of these terms, each weighted by its number of samples over "
        f"the mean number, plus the coupling times the sum of {_COUPLED[joint.penalty]}"
        f"{', in the order above' if in_order else ''}."
    )


def _choice(analysis: JointAnalysis, works: Bibliography) -> Iterator[str]:
    yield f"We used {choice_phrase(analysis)}."
    if analysis.criterion is not None and analysis.grid is not None:
        yield (
            f"That criterion {works.cite(Work.FOYGEL)} was of all conditions together, and was "
            f"compared among {counted(len(analysis.grid), 'candidate')}."
        )


def _results(analysis: JointAnalysis) -> Iterator[str]:
    joint = analysis.joint
    yield (
        f"The fit has {counted(joint.n_edges, 'edge')} in any condition and "
        f"{counts_of(analysis)[0]['shared']:,} in every one, and "
        f"{'reached' if analysis.certified else 'stopped at'} a duality gap of "
        f"{number(joint.gap, '.2g')}, {'within' if analysis.certified else 'above'} the tolerance "
        f"of {number(tolerance(joint), '.2g')}."
    )
    if joint.n_edges:
        yield (
            "The strength of an edge is the partial correlation derived from S. Edges, and their "
            "differences between conditions, were selected by the penalties and were not tested."
        )
