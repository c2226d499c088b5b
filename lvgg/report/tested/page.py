"""The report of a tested network, whose templates extend those of a fit."""

from lvgg.analysis.infer import Inference
from lvgg.report.page import TEMPLATES, content_of, write_page
from lvgg.report.tested.correlation import correlations
from lvgg.report.tested.methods import methods_of
from lvgg.report.tested.null_figure import null_figure
from lvgg.report.tested.pairs import pair_columns
from lvgg.report.tested.wording import covariates_phrase, has_few_edges
from lvgg.utils.files import PathLike

_TEMPLATE = TEMPLATES / "infer/tested.html"


def write_report(
    analysis: Inference, path: PathLike, *, figures: PathLike | None = None, rows: int = 25
) -> None:
    """The folder `figures` gets each figure as PNG and SVG. The edge table has pages of `rows`."""
    network, histogram = analysis.network, analysis.details.discoveries.histogram
    pairs = pair_columns(analysis)
    content = content_of(
        analysis,
        pairs,
        correlations(analysis),
        {"null": null_figure(histogram, network.n_edges, network.fdr)},
        result=network,
        methods=methods_of(analysis),
        rate=pairs["rates"][pairs["chosen"]],
        few_edges=has_few_edges(network.n_edges),
        covariates=covariates_phrase(analysis.details.covariates),
    )
    write_page(content, _TEMPLATE, path, figures, analysis=analysis, rows=rows)
