"""The report of a comparison between conditions."""

from lvgg.analysis.compare import Comparison
from lvgg.report.compared.figures import MAX_ROWS, changes_figure
from lvgg.report.compared.methods import methods_of
from lvgg.report.compared.pairs import change_columns
from lvgg.report.conditions.page import content_of
from lvgg.report.page import TEMPLATES, write_page
from lvgg.report.tested.null_figure import bars_figure
from lvgg.report.tested.wording import covariates_phrase
from lvgg.utils.files import PathLike
from lvgg.utils.threads import thread_limit

_TEMPLATE = TEMPLATES / "compare/compared.html"


def write_report(
    analysis: Comparison, path: PathLike, *, figures: PathLike | None = None, rows: int = 25
) -> None:
    """The folder `figures` gets each figure as PNG and SVG. The edge table has pages of `rows`."""
    changes, pairs, factors = analysis.changes, change_columns(analysis), analysis.changes.factors()
    with thread_limit(changes.n_variables):
        histogram = analysis.details.differences.histogram()
    # The p-values are weighted, so no one threshold holds for all pairs.
    drawn = {"null": bars_figure(histogram, "With no change", thresholds={})}
    if changes.n_edges:
        drawn["changes"] = changes_figure(analysis)
    content = content_of(
        analysis,
        pairs["n_held"],
        drawn,
        edges=pairs,
        result=changes,
        methods=methods_of(analysis),
        rate=pairs["rates"][pairs["chosen"]],
        covariates=covariates_phrase(analysis.parts[0].details.covariates),
        differing=factors[factors["differs"]].sort_values("variance_share", ascending=False),
        n_mapped=min(changes.n_edges, MAX_ROWS),
    )
    write_page(content, _TEMPLATE, path, figures, analysis=analysis, rows=rows)
