"""A paragraph of methods for a paper, with the works that it cites."""

import math
from collections.abc import Iterator

from lvgg._version import __version__
from lvgg.analysis.record import Analysis
from lvgg.model.result import Fit
from lvgg.report.numbers import number
from lvgg.utils.wording import counted

_WORKS = {
    "Benjamini and Hochberg 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B 57:289-300.",
    "Chandrasekaran et al. 2012": "Chandrasekaran V, Parrilo PA, Willsky AS (2012). Latent "
    "variable graphical model selection via convex optimization. Annals of Statistics "
    "40:1935-1967.",
    "Foygel and Drton 2010": "Foygel R, Drton M (2010). Extended Bayesian information criteria for "
    "Gaussian graphical models. Advances in Neural Information Processing Systems 23.",
    "Friedman et al. 2008": "Friedman J, Hastie T, Tibshirani R (2008). Sparse inverse covariance "
    "estimation with the graphical lasso. Biostatistics 9:432-441.",
    "Liu et al. 2010": "Liu H, Roeder K, Wasserman L (2010). Stability approach to regularization "
    "selection (StARS) for high dimensional graphical models. Advances in Neural Information "
    "Processing Systems 23.",
    "Meinshausen and Bühlmann 2010": "Meinshausen N, Bühlmann P (2010). Stability selection. "
    "Journal of the Royal Statistical Society B 72:417-473.",
    "Wang et al. 2010": "Wang C, Sun D, Toh KC (2010). Solving log-determinant optimization "
    "problems by a Newton-CG primal proximal point algorithm. SIAM Journal on Optimization "
    "20:2994-3013.",
    "Ye et al. 2011": "Ye GB, Wang Y, Chen Y, Xie X (2011). Efficient latent variable graphical "
    "model selection via split Bregman method. arXiv:1110.3076.",
}
_SOLVERS = {
    "split-bregman": " by the split Bregman method (Ye et al. 2011)",
    "logdet-ppa": " by a re-implementation of LogdetPPA (Wang et al. 2010)",
}
_CRITERIA = {
    "ebic": "Foygel and Drton 2010",
    "extended b": "Foygel and Drton 2010",
    "stars": "Liu et al. 2010",
}


def methods_paragraph(analysis: Analysis) -> str:
    return " ".join([*analysis.account, *_model(analysis), *_results(analysis)])


def references(text: str) -> list[str]:
    return [reference for citation, reference in _WORKS.items() if citation in text]


def penalties(fit: Fit) -> str:
    second = "" if math.isinf(fit.lambda2) else f" and λ₂ = {number(fit.lambda2, '.6g')}"
    return f"λ₁ = {number(fit.lambda1, '.6g')}{second}"


def _model(analysis: Analysis) -> Iterator[str]:
    fit, latent = analysis.fit, math.isfinite(analysis.fit.lambda2)
    model = (
        "A latent-variable Gaussian graphical model (Chandrasekaran et al. 2012; Ye et al. 2011)"
        if latent
        else "A Gaussian graphical model (the graphical lasso; Friedman et al. 2008)"
    )
    samples = f" in {counted(fit.n_samples, 'sample')}" if fit.n_samples else ""
    yield (
        f"{model} was fitted to the covariance C of {counted(fit.n_variables, 'variable')}"
        f"{samples} with lvgg {__version__}{_SOLVERS.get(fit.solver, '')}."
    )
    objective = (
        "S - L, with S sparse and L positive semidefinite, minimised "
        "-log det(S - L) + tr(C(S - L)) + λ₁‖S‖₁ + λ₂ tr L"
        if latent
        else "S minimised -log det S + tr(CS) + λ₁‖S‖₁"
    ).replace("-", "\N{MINUS SIGN}")
    yield (
        f"The precision matrix {objective}, where the norm "
        f"{'includes' if fit.penalize_diagonal else 'leaves out'} the diagonal."
    )
    if fit.weighted:
        yield (
            "Prior weights that we supplied multiplied λ₁ entry by entry; an infinite weight "
            "forbids an edge."
        )
    if analysis.criterion is None:
        yield f"We set {penalties(fit)}."
        return
    cited = {work for word, work in _CRITERIA.items() if word in analysis.criterion.lower()}
    among = "" if analysis.grid is None else f" among {counted(len(analysis.grid), 'candidate')}"
    yield (
        f"We chose {penalties(fit)}{among} by {analysis.criterion}"
        f"{''.join(f' ({work})' for work in sorted(cited))}."
    )


def _results(analysis: Analysis) -> Iterator[str]:
    fit = analysis.fit
    yield (
        f"The fit has {counted(fit.n_edges, 'edge')} and {counted(fit.rank, 'hidden factor')}, "
        f"and {'reached' if analysis.certified else 'stopped at'} a duality gap of "
        f"{number(fit.gap, '.2g')}, {'within' if analysis.certified else 'above'} the tolerance "
        f"of {number(fit.tol * fit.n_variables, '.2g')}."
    )
    if fit.n_edges:
        yield "The strength of an edge is the partial correlation derived from S."
    if fit.n_edges and analysis.stability is not None:
        yield (
            "Its stability is the share of subsamples whose fit selects it "
            "(Meinshausen and Bühlmann 2010)."
        )
    if fit.rank:
        yield "Factors were rotated to the principal axes of their correlations with the variables."
    if fit.rank and analysis.enrichment is not None:
        yield (
            "The genes at each end of each factor were tested for enriched terms by a one-sided "
            "hypergeometric test against the annotated genes of the fit, with control of the false "
            "discovery rate (Benjamini and Hochberg 1995)."
        )
