"""A paragraph of methods for a tested network. It names only the steps that applied."""

from collections.abc import Iterator

from lvgg._version import __version__
from lvgg.analysis.tested import Inference
from lvgg.report.methods import Methods, factor_sentences, input_sentences
from lvgg.report.numbers import number
from lvgg.report.tested.wording import covariates_phrase, percent
from lvgg.report.works import Bibliography, Work
from lvgg.utils.wording import counted


def methods_of(analysis: Inference) -> Methods:
    works = Bibliography()
    sentences = [
        *input_sentences(analysis),
        *_adjustments(analysis),
        *_model(analysis, works),
        *_dependence(analysis),
        *_tests(analysis, works),
        *factor_sentences(analysis, works),
    ]
    return Methods(" ".join(sentences), works.references())


def _adjustments(analysis: Inference) -> Iterator[str]:
    if covariates := analysis.details.covariates:
        yield f"Known covariates were regressed out: {covariates_phrase(covariates)}."
    if n_left_out := analysis.data.n_variables - analysis.network.n_variables:
        yield f"Variables with no variation left were dropped ({n_left_out:,})."


def _model(analysis: Inference, works: Bibliography) -> Iterator[str]:
    network, fit = analysis.network, analysis.network.fit
    yield (
        f"The network of {counted(network.n_variables, 'variable')} in "
        f"{counted(network.n_samples, 'sample')} was inferred with lvgg {__version__}."
    )
    outcome = "certified to" if fit.converged else "stopped short of its tolerance at"
    yield (
        "Each variable was scaled by its noise, and one latent-variable Gaussian graphical model "
        f"{works.cite(Work.CHANDRASEKARAN, Work.YE)} was fitted at penalties read off the data, "
        f"and {outcome} a duality gap of {number(fit.gap, '.2g')}."
    )
    factors = f"and {counted(network.rank, 'hidden factor')} " if network.rank else ""
    yield (
        f"The edges {factors}were then refitted with no penalty by neighbourhood regressions"
        f"{'' if network.rank else ', with no hidden factor'}."
    )
    if analysis.provenance.n_gaps:
        yield (
            "Missing values were filled under the model during the refit, and each pair was tested "
            "only on the samples in which both variables were seen."
        )


def _dependence(analysis: Inference) -> Iterator[str]:
    network, n_groups = analysis.network, analysis.details.n_groups
    n_known = 1 if analysis.known is None else analysis.known.shape[1]
    if network.n_variables > network.n_samples - n_known:
        yield (
            "Since there were more variables than degrees of freedom, any dependence among the "
            "samples was whitened."
        )
    if n_groups is not None:
        yield (
            f"The samples fell into {counted(n_groups, 'group')} by {analysis.groups}, and "
            "dependence within those reduced each pair's degrees of freedom."
        )


def _tests(analysis: Inference, works: Bibliography) -> Iterator[str]:
    network = analysis.network
    compared = "residuals' normal scores" if analysis.data.has_samples else "residuals"
    yield (
        f"Each pair was tested by the correlation of its {compared} "
        f"{works.cite(Work.LIU_FDR, prefix='after ')}, against an empirical null "
        f"{works.cite(Work.EFRON)} whose width was {network.null_width:.2f} times that of "
        "independent samples."
    )
    yield (
        f"The p-values of the {counted(analysis.details.n_pairs, 'pair')} were adjusted together "
        f"{works.cite(Work.BENJAMINI)}, which gave {counted(network.n_edges, 'edge')} at a false "
        f"discovery rate of {percent(network.fdr)}."
    )
    yield "Partial correlations were given 95% intervals by Fisher's transform."
