"""A paragraph of methods for a paper, with the works that it cites."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from lvgg._version import __version__
from lvgg.analysis.record import Analysis, Outcome
from lvgg.analysis.tracking import LEAST_SHARE, LEVEL, trackings_of
from lvgg.model.result import Fit
from lvgg.report.history import criterion_phrase, data_sentences
from lvgg.report.works import Bibliography, Work
from lvgg.utils.wording import counted, number

_SOLVERS = {
    "split-bregman": ("the split Bregman method", Work.YE),
    "logdet-ppa": ("a re-implementation of LogdetPPA", Work.WANG),
}
_CRITERIA = {"ebic": Work.FOYGEL, "stars": Work.LIU_STARS}


@dataclass(frozen=True)
class Methods:
    paragraph: str
    references: list[str]


def methods_of(analysis: Analysis) -> Methods:
    works = Bibliography()
    sentences = [
        *input_sentences(analysis),
        *_model(analysis.fit, works),
        _choice(analysis, works),
        *_results(analysis, works),
        *factor_sentences(analysis, analysis.fit.rank, works),
    ]
    return Methods(" ".join(sentences), works.references())


def input_sentences(analysis: Outcome) -> Iterator[str]:
    yield from data_sentences(analysis.provenance)
    if analysis.data.repaired:
        yield (
            "The matrix was not positive semidefinite, so the negative eigenvalues of its "
            "correlations were set to zero and its variances were restored."
        )


def penalties(fit: Fit) -> str:
    second = "" if math.isinf(fit.lambda2) else f" and λ₂ = {number(fit.lambda2, '.6g')}"
    return f"λ₁ = {number(fit.lambda1, '.6g')}{second}"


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
        f"{samples} with lvgg {__version__}{solver}."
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


def _choice(analysis: Analysis, works: Bibliography) -> str:
    criterion, values = analysis.criterion, penalties(analysis.fit)
    if criterion is None:
        return f"We set {values}."
    among = "" if analysis.grid is None else f" among {counted(len(analysis.grid), 'candidate')}"
    cited = f" {works.cite(_CRITERIA[criterion.name])}" if criterion.name in _CRITERIA else ""
    return f"We chose {values}{among} by {criterion_phrase(criterion)}{cited}."


def _results(analysis: Analysis, works: Bibliography) -> Iterator[str]:
    fit, stability = analysis.fit, analysis.stability
    yield (
        f"The fit has {counted(fit.n_edges, 'edge')} and {counted(fit.rank, 'hidden factor')}, "
        f"and {'reached' if analysis.certified else 'stopped at'} a duality gap of "
        f"{number(fit.gap, '.2g')}, {'within' if analysis.certified else 'above'} the tolerance "
        f"of {number(fit.tol * fit.n_variables, '.2g')}."
    )
    if fit.n_edges:
        yield "The strength of an edge is the partial correlation derived from S."
    if fit.n_edges and stability is not None:
        yield (
            f"Its stability is the share of {stability.subsamples} subsamples (seed "
            f"{stability.seed}) whose fit selects it {works.cite(Work.MEINSHAUSEN)}."
        )


def factor_sentences(analysis: Outcome, n_factors: int, works: Bibliography) -> Iterator[str]:
    if not n_factors:
        return
    yield "Factors were rotated to the principal axes of their correlations with the variables."
    if n_tests := trackings_of(analysis)[0].n_tests:
        yield (
            "A factor was said to track a sample annotation if that explained at least "
            f"{LEAST_SHARE:.0%} of its scores' variance (adjusted R²), and an F test on normal "
            f"scores passed at {LEVEL:.0%} after Bonferroni's correction for "
            f"{counted(n_tests, 'test')}."
        )
    if analysis.enrichment is not None:
        yield (
            "The genes at each end of each factor were tested for enriched terms by a one-sided "
            "hypergeometric test against the annotated genes of the fit, with control of the false "
            f"discovery rate {works.cite(Work.BENJAMINI)}."
        )
