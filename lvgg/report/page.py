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
from lvgg.model.factors import canonical_factors
from lvgg.report.correlation import correlations, typical
from lvgg.report.edges import edge_columns
from lvgg.report.factors import factor_cards, score_columns
from lvgg.report.figures import rendered, write_figure
from lvgg.report.fit_figures import correlation_figure, factors_figure, penalties_figure
from lvgg.report.methods import methods_paragraph, penalties, references
from lvgg.report.network import libraries
from lvgg.report.numbers import number
from lvgg.study.report.study import Study, study_sections
from lvgg.utils.files import PathLike, write_whole
from lvgg.utils.wording import counted


def write_report(
    subject: Analysis | Study, path: PathLike, *, figures: PathLike | None = None, rows: int = 25
) -> None:
    """The folder `figures` gets each figure as PNG and SVG. The edge table has pages of `rows`."""
    if isinstance(subject, Study):
        analysis, study = subject.analysis(), study_sections(subject)
    else:
        analysis, study = subject, None
    sections, drawn = ({}, {}) if analysis is None else _fit_sections(analysis)
    template = _templates().get_template("page.html")
    page = template.render(
        version=__version__, subject=subject, analysis=analysis, study=study, rows=rows, **sections
    )
    if figures is not None:
        Path(figures).mkdir(parents=True, exist_ok=True)
        for name, figure in drawn.items():
            write_figure(figure, [Path(figures, f"{name}.{kind}") for kind in ("png", "svg")])
    # A file's name may hold bytes that are not text.
    write_whole(path, page.encode(errors="replace"))


def _fit_sections(analysis: Analysis) -> tuple[dict[str, Any], dict[str, Figure]]:
    fit, grid = analysis.fit, analysis.grid
    factors, heat = canonical_factors(fit), correlations(analysis)
    drawn, narrow = {}, {}
    if grid is not None and grid.score.notna().any():
        drawn["penalties"] = penalties_figure(grid, fit, analysis.score_label)
    if heat is not None:
        drawn["correlation"] = correlation_figure(heat)
        narrow["stacked correlation"] = correlation_figure(heat, stacked=True)
    if fit.rank:
        drawn["factors"] = factors_figure(factors.variance_share)
    methods = methods_paragraph(analysis)
    sections = {
        "fit": fit,
        "edges": edge_columns(analysis),
        "n_linked": int((fit.sparse.count_nonzero(axis=1) > 1).sum()),
        "libraries": libraries() if fit.n_edges else {},
        "cards": factor_cards(analysis, factors),
        "scores": score_columns(analysis, factors),
        "heat": heat,
        "images": {name: rendered(figure, "svg") for name, figure in (drawn | narrow).items()},
        "methods": methods,
        "references": references(methods),
    }
    return sections, drawn


def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        number=number, counted=counted, image=_image, penalties=penalties, typical=typical
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def _image(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
