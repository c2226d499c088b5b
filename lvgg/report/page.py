"""The report: one HTML file that needs no other file and no network.

Each part of the page is a module with the template and script that share its name.
"""

import base64
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib.figure import Figure

from lvgg._version import __version__
from lvgg.analysis.record import Analysis, Outcome, Record
from lvgg.report.correlation import Correlations, correlations, typical
from lvgg.report.correlation_figure import correlation_figure
from lvgg.report.edges import HEADINGS, edge_columns
from lvgg.report.factors import factor_cards
from lvgg.report.figures import rendered
from lvgg.report.fit_figures import factors_figure, penalties_figure
from lvgg.report.folder_guide import files_beside, shell_word
from lvgg.report.history import criterion_phrase, data_sentences, score_label
from lvgg.report.methods import methods_of, penalties
from lvgg.report.plots import GIVEN_THE_REST, best_plots, fitted_view, measured_view
from lvgg.report.samples import annotation_names, sample_views
from lvgg.report.scripts import libraries, linked_script
from lvgg.report.variables import variable_columns
from lvgg.utils.files import PathLike, write_whole
from lvgg.utils.wording import counted, number

TEMPLATES = Path(__file__).with_name("templates")


@dataclass(frozen=True)
class Content:
    """What a template is given, and the figures that are also saved as files.

    The context's `images` has each of those figures as SVG.
    """

    context: dict[str, Any] = field(default_factory=dict)
    drawn: dict[str, Figure] = field(default_factory=dict)


def write_report(
    analysis: Analysis | None,
    path: PathLike,
    *,
    figures: PathLike | None = None,
    rows: int = 25,
    template: Path = TEMPLATES / "page.html",
    **context: Any,
) -> None:
    """The folder `figures` gets each figure as PNG and SVG. The edge table has pages of `rows`.

    Another `template` extends page.html, and `context` adds to or replaces what the page is given.
    With no analysis, it must have `source`, `provenance` and `warnings`.
    """
    content = Content() if analysis is None else _fit_content(analysis)
    write_page(content, template, path, figures, **context, analysis=analysis, rows=rows)


def write_page(
    content: Content, template: Path, path: PathLike, figures: PathLike | None, /, **context: Any
) -> None:
    if figures is not None:
        Path(figures).mkdir(parents=True, exist_ok=True)
        for name, figure in content.drawn.items():
            write_whole(Path(figures, f"{name}.png"), rendered(figure, "png"))
            write_whole(Path(figures, f"{name}.svg"), content.context["images"][name])
    page = _templates(template.parent).get_template(template.name)
    made = {"version": __version__, "command": [], "files": files_beside(path)}
    text = page.render(made | content.context | context)
    # A file's name may hold bytes that are not text.
    write_whole(path, text.encode(errors="replace"))


def content_of(
    analysis: Record,
    edges: dict[str, Any],
    heat: Correlations | None,
    figures: dict[str, Figure],
    **context: Any,
) -> Content:
    """The parts of the page of one model, with a command's own `figures` and `context`.

    That must have `methods`, and a `result` with n_edges, rank, n_variables and n_samples.
    """
    drawn, narrow = dict(figures), {}
    if heat is not None:
        drawn["correlation"] = correlation_figure(heat)
        narrow["stacked correlation"] = correlation_figure(heat, stacked=True)
    if analysis.loadings.size:
        drawn["factors"] = factors_figure(analysis.variance_share)
    shared = {
        **outline_of(analysis, len(edges["source"]), drawn | narrow),
        "edges": edges | {"variables": variable_columns(analysis)},
        "headings": HEADINGS,
        "cards": factor_cards(analysis),
        "views": sample_views(analysis),
        "heat": heat,
    }
    return Content(shared | context, drawn)


def outline_of(analysis: Outcome, n_held: int, figures: dict[str, Figure]) -> dict[str, Any]:
    """What every command's page is given. It holds `n_held` edges that it can draw."""
    return {
        "source": analysis.source,
        "command": [shell_word(word) for word in analysis.command or ()],
        "provenance": analysis.provenance,
        "warnings": analysis.warnings,
        "annotations": annotation_names(analysis),
        "n_held": n_held,
        "n_linked": len(np.unique(analysis.edges[["source", "target"]])),
        "libraries": libraries() if n_held else {},
        "images": {name: rendered(figure, "svg") for name, figure in figures.items()},
    }


def _fit_content(analysis: Analysis) -> Content:
    fit, grid, figures = analysis.fit, analysis.grid, {}
    if analysis.criterion is not None and grid is not None and grid.score.notna().any():
        figures["penalties"] = penalties_figure(grid, fit, score_label(analysis.criterion))
    edges, heat, methods = edge_columns(analysis), correlations(analysis), methods_of(analysis)
    edges["plots"] = None
    if analysis.data.has_samples:
        views = measured_view(analysis.table), fitted_view(GIVEN_THE_REST, analysis)
        edges["plots"] = best_plots(views, analysis.edges)
    return content_of(analysis, edges, heat, figures, fit=fit, result=fit, methods=methods)


@cache
def _templates(folder: Path) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, TEMPLATES, TEMPLATES.with_name("static")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (number, counted, penalties, typical, criterion_phrase, data_sentences, score_label)
    templates.filters.update({each.__name__: each for each in filters}, image=_image)
    templates.globals["linked_script"] = linked_script
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def _image(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
