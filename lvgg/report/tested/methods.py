"""A paragraph of methods for a tested network. It names only the steps that applied."""

from collections.abc import Iterator

from lvgg._version import __version__
from lvgg.analysis.infer import Inference
from lvgg.report.methods import Methods, factor_sentences, input_sentences
from lvgg.report.tested.wording import covariates_phrase
from lvgg.report.works import Bibliography, Work
from lvgg.utils.wording import counted, number, percent


def methods_of(analysis: Inference) -> Methods:
    works = Bibliography()
    sentences = [
        *input_sentences(analysis),
        *adjustment_sentences(analysis),
        *_model(analysis, works),
        *_dependence(analysis),
        *_tests(analysis, works),
        _ranking(analysis, works),
        *factor_sentences(analysis, analysis.network.rank, works),
    ]
    return Methods(" ".join(sentences), works.references())


def adjustment_sentences(analysis: Inference) -> Iterator[str]:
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
    origin = "found from the data" if analysis.settings.rank is None else "set in advance"
    yield (
        "From its edges, the model was refitted with no penalty by regressing each variable on its "
        "neighbours, in rounds that took in the pairs that passed a lenient test."
    )
    yield f"The number of hidden factors, {network.rank}, was {origin}."
    if analysis.provenance.n_missing:
        yield (
            "In the refit each missing value stood at its expectation under the model, and each "
            "pair was tested only on the samples in which both variables were seen."
        )


def _dependence(analysis: Inference) -> Iterator[str]:
    network, n_groups = analysis.network, analysis.details.n_groups
    n_known = 1 if analysis.known is None else analysis.known.shape[1]
    if network.n_variables > network.n_samples - n_known:
        yield (
            "Dependence among the samples was estimated across the variables, and any that was "
            "found was whitened."
        )
    if n_groups is not None:
        yield (
            f"The samples fell into {counted(n_groups, 'group')} by {analysis.settings.groups}, "
            "and dependence within those reduced each pair's degrees of freedom."
        )


def _tests(analysis: Inference, works: Bibliography) -> Iterator[str]:
    network = analysis.network
    compared = "residuals' normal scores" if analysis.data.has_samples else "residuals"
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
        f"The p-values of the {counted(analysis.details.n_pairs, 'pair')} were adjusted together "
        f"{works.cite(Work.BENJAMINI)}, which gave {counted(network.n_edges, 'edge')} at a false "
        f"discovery rate of {percent(network.fdr)}."
    )
    yield "Partial correlations were not shrunk, and have 95% intervals by Fisher's transform."


def _ranking(analysis: Inference, works: Bibliography) -> str:
    ranked = "Pairs were ranked by the size of their statistic"
    if not analysis.details.context.weights.any():
        return f"{ranked}."
    return (
        f"{ranked} plus a credit for a correlation that stands out among those of their two "
        f"variables {works.cite(Work.FAITH, prefix='after ')}, which the p-values do not use."
    )
