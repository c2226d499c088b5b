"""The report of a joint fit."""

from lvgg.analysis.joint import JointAnalysis
from lvgg.report.conditions.page import content_of
from lvgg.report.history import score_label
from lvgg.report.joint.figures import edges_figure, penalties_figure
from lvgg.report.joint.methods import choice_phrase, methods_of, tolerance
from lvgg.report.joint.steps import step_columns
from lvgg.report.page import TEMPLATES, write_page
from lvgg.utils.files import PathLike

_TEMPLATE = TEMPLATES / "joint/joint.html"


def write_report(
    analysis: JointAnalysis, path: PathLike, *, figures: PathLike | None = None, rows: int = 25
) -> None:
    """The folder `figures` gets each figure as PNG and SVG. The edge table has pages of `rows`."""
    joint, edges, drawn = analysis.joint, step_columns(analysis), {}
    if joint.n_edges:
        drawn["edges"] = edges_figure(joint.conditions, edges["counts"])
    if analysis.criterion is not None and analysis.grid is not None:
        figure = penalties_figure(analysis.grid, joint, score_label(analysis.criterion))
        if figure is not None:
            drawn["penalties"] = figure
    content = content_of(
        analysis,
        len(edges["source"]),
        drawn,
        edges=edges,
        result=joint,
        methods=methods_of(analysis),
        choice=choice_phrase(analysis),
        tolerance=tolerance(joint),
    )
    write_page(content, _TEMPLATE, path, figures, analysis=analysis, rows=rows)
