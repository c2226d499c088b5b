"""A paragraph of methods for a comparison. It names only the steps that applied."""

from collections.abc import Iterator

from lvgg._version import __version__
from lvgg.analysis.compare import Comparison
from lvgg.report.compared.wording import changes_phrase, kinds_phrase
from lvgg.report.conditions.wording import condition_sentences
from lvgg.report.methods import Methods, factor_sentences, input_sentences
from lvgg.report.tested.methods import adjustment_sentences
from lvgg.report.works import Bibliography, Work
from lvgg.utils.wording import counted


def methods_of(analysis: Comparison) -> Methods:
    works, n_factors = Bibliography(), sum(analysis.changes.ranks)
    sentences = [
        *input_sentences(analysis),
        *condition_sentences(analysis, analysis.settings.condition),
        *adjustment_sentences(analysis.parts[0]),
        *_models(analysis, works),
        *_tests(analysis, works),
        *factor_sentences(analysis, n_factors, works),
    ]
    if n_factors:
        sentences.append(
            "A factor was said to differ if another condition's factors lacked a clear part of its "
            "loadings, beyond the noise of estimating them, and its own samples varied more along "
            "it. That is a description and not a test."
        )
    return Methods(" ".join(sentences), works.references())


def _models(analysis: Comparison, works: Bibliography) -> Iterator[str]:
    changes, settings = analysis.changes, analysis.settings
    yield (
        f"The networks of {counted(changes.n_variables, 'variable')} were compared with lvgg "
        f"{__version__}."
    )
    origin = "found from the data" if settings.rank is None else "set in advance"
    yield (
        "Each condition had its own means, variances and latent-variable Gaussian graphical model "
        f"{works.cite(Work.CHANDRASEKARAN, Work.YE)}, and the numbers of hidden factors "
        f"({', '.join(map(str, changes.ranks))}) were {origin}."
    )
    yield (
        "All conditions were then refitted with no penalty on one shared set of neighbours, so "
        "that unequal shrinkage could not pass for a change."
    )
    if analysis.provenance.n_missing:
        yield "Each pair was tested only on the samples in which both variables were seen."
    if settings.groups is not None:
        yield (
            f"Dependence within the groups of samples by {settings.groups} reduced each pair's "
            "degrees of freedom."
        )


def _tests(analysis: Comparison, works: Bibliography) -> Iterator[str]:
    changes = analysis.changes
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
    kinds = f" ({kinds_phrase(analysis.edges)})" if changes.n_edges else ""
    yield (
        f"The p-values of the {counted(analysis.details.n_pairs, 'pair')} were weighted by the "
        f"evidence for an edge in all conditions together {works.cite(Work.GENOVESE)} and adjusted "
        f"{works.cite(Work.BENJAMINI)}, which gave "
        f"{changes_phrase(changes.n_edges, changes.fdr).lower()}{kinds}."
    )
    if changes.n_edges:
        other = "second" if len(changes.conditions) == 2 else "one that differed most from it"
        yield f"A change was named from the first condition to the {other}."
