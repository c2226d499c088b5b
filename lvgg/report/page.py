"""The report: one HTML file that needs no other file and no network.

Each part of the page is a module with the template and script that share its name.
"""

import base64
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from lvgg._version import __version__
from lvgg.analysis.record import Analysis
from lvgg.report.correlation import correlations, typical
from lvgg.report.edges import edge_columns
from lvgg.report.factors import factor_cards, score_columns
from lvgg.report.figures import rendered, write_figure
from lvgg.report.fit_figures import correlation_figure, factors_figure, penalties_figure
from lvgg.report.history import criterion_phrase, data_sentences, score_label
from lvgg.report.methods import methods_of, penalties
from lvgg.report.network import libraries
from lvgg.report.numbers import number
from lvgg.utils.files import PathLike, write_whole
from lvgg.utils.wording import counted

_FOLDER = Path(__file__).parent


def write_report(
    analysis: Analysis | None,
    path: PathLike,
    *,
    figures: PathLike | None = None,
    rows: int = 25,
    template: Path = _FOLDER / "page.html",
    **context: Any,
) -> None:
    """The folder `figures` gets each figure as PNG and SVG. The edge table has pages of `rows`.

    Another `template` extends page.html, and `context` adds to or replaces what the page is given.
    With no analysis, it must have `source`, `provenance` and `warnings`.
    """
    sections, drawn = ({}, {}) if analysis is None else _sections(analysis)
    page = _templates(template.parent).get_template(template.name)
    text = page.render(sections | context, version=__version__, analysis=analysis, rows=rows)
    if figures is not None:
        Path(figures).mkdir(parents=True, exist_ok=True)
        for name, figure in drawn.items():
            write_figure(figure, [Path(figures, f"{name}.{kind}") for kind in ("png", "svg")])
    # A file's name may hold bytes that are not text.
    write_whole(path, text.encode(errors="replace"))


def _sections(analysis: Analysis) -> tuple[dict[str, Any], dict[str, Figure]]:
    fit, grid, heat = analysis.fit, analysis.grid, correlations(analysis)
    drawn, narrow = {}, {}
    if analysis.criterion is not None and grid is not None and grid.score.notna().any():
        drawn["penalties"] = penalties_figure(grid, fit, score_label(analysis.criterion))
    if heat is not None:
        drawn["correlation"] = correlation_figure(heat)
        narrow["stacked correlation"] = correlation_figure(heat, stacked=True)
    if fit.rank:
        drawn["factors"] = factors_figure(analysis.factors.variance_share)
    sections = {
        "source": analysis.source,
        "provenance": analysis.provenance,
        "warnings": analysis.warnings,
        "fit": fit,
        "edges": edge_columns(analysis),
        "n_linked": int((fit.sparse.count_nonzero(axis=1) > 1).sum()),
        "libraries": libraries() if fit.n_edges else {},
        "cards": factor_cards(analysis),
        "scores": score_columns(analysis),
        "heat": heat,
        "images": {name: rendered(figure, "svg") for name, figure in (drawn | narrow).items()},
        "methods": methods_of(analysis),
    }
    return sections, drawn


def _templates(folder: Path) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _FOLDER]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (number, counted, penalties, typical, criterion_phrase, data_sentences, score_label)
    templates.filters.update({each.__name__: each for each in filters}, image=_image)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def _image(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
