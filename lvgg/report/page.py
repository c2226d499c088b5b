"""The report: one HTML file that needs no other file and no network."""

import base64
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import jinja2
import numpy as np

from lvgg._version import __version__
from lvgg.analysis.registry import kind_giving
from lvgg.model.base import Model, Result, edges_of, models_of, record_of, search_table
from lvgg.plot.correlations import correlations, typical
from lvgg.plot.style import rendered, write_figure
from lvgg.report import pages
from lvgg.report.figures import correlation_figure, figures_of, is_side_by_side, network_figure
from lvgg.report.scripts import libraries, linked_script
from lvgg.report.sections.edges import HEADINGS
from lvgg.report.sections.factors import enrichment_of, factor_cards, most_cards, panels_of
from lvgg.report.sections.files import files_beside, shell_word
from lvgg.report.sections.samples import annotation_names, sample_views
from lvgg.report.sections.variables import variable_columns
from lvgg.report.wording import conditions_phrase, criterion_phrase, data_sentences, penalties
from lvgg.utils.files import PathLike, write_whole
from lvgg.utils.wording import counted, number

_TEMPLATES = Path(__file__).with_name("templates")


def page_of(result: Result) -> ModuleType:
    """The module in `pages/` for this kind of result."""
    return import_module(f"{pages.__name__}.{kind_giving(result).name}")


def write_page(
    result: Result | None,
    path: PathLike,
    *,
    figures: PathLike | None = None,
    rows: int = 25,
    template: Path | None = None,
    **context: Any,
) -> None:
    """Write a result's page, and its figures as PNG and SVG in the folder `figures`.

    The table of edges has pages of `rows`. Another `template` extends page.html, and `context` adds
    to or replaces what the page is given. With no result there must be such a template, and a
    `source`, a `provenance` and `warnings`.
    """
    given: dict[str, Any] = {
        "version": __version__,
        "result": result,
        "rows": rows,
        "command": [],
        "generator": "",
    }
    if result is not None:
        given |= _context_of(result, figures)
    if template is not None:
        page = _templates(template.parent).get_template(template.name)
    else:
        assert result is not None
        page = _templates(_TEMPLATES).get_template(page_of(result).TEMPLATE)
    text = page.render(given | {"files": files_beside(path)} | context)
    # A file's name may hold bytes that are not text.
    write_whole(path, text.encode(errors="replace"))


def _context_of(result: Result, folder: PathLike | None) -> dict[str, Any]:
    """What the template of any kind of result is given. The figures go to `folder` on the way."""
    record, own = record_of(result), page_of(result).context_of(result)
    heat = correlations(result) if isinstance(result, Model) else None
    images = {}
    if folder is not None:
        Path(folder).mkdir(parents=True, exist_ok=True)
        write_figure(
            network_figure(result), [Path(folder, "network.svg"), Path(folder, "network.png")]
        )
    for name, figure in figures_of(result, heat).items():
        images[name] = rendered(figure, "svg")
        if folder is not None:
            write_whole(Path(folder, f"{name}.png"), rendered(figure, "png"))
            write_whole(Path(folder, f"{name}.svg"), images[name])
    if heat is not None:
        images["stacked correlation"] = (
            rendered(correlation_figure(heat, stacked=True), "svg")
            if is_side_by_side(heat)
            else images["correlation"]
        )
    # The page holds this many edges that it can draw.
    n_held = own["edges"].get("n_held", len(own["edges"]["source"]))
    shared = {
        "generator": kind_giving(result).generator,
        "source": record.data.source,
        "command": [shell_word(word) for word in record.command],
        "provenance": record.data.provenance,
        "warnings": record.warnings,
        "record": record,
        "search": record.search,
        "grid": search_table(result),
        "holds_data": record_of(models_of(result)[0]).data.has_values,
        "has_missing": record.data.provenance.n_missing > 0,
        "annotations": annotation_names(result),
        "n_held": n_held,
        "n_linked": len(np.unique(edges_of(result)[["source", "target"]])),
        "libraries": libraries() if n_held else {},
        "headings": HEADINGS,
        "images": images,
        "heat": heat,
        "views": sample_views(result, most_cards(result)),
        "enrichment": enrichment_of(models_of(result)[0]),
    }
    if isinstance(result, Model):
        shared["cards"] = factor_cards(result)
    else:
        shared |= {"panels": panels_of(result), "conditions": conditions_phrase(result)}
    return shared | own | {"edges": own["edges"] | {"variables": variable_columns(result)}}


@cache
def _templates(folder: Path) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _TEMPLATES, _TEMPLATES.with_name("static")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (number, counted, penalties, typical, criterion_phrase, data_sentences)
    templates.filters.update({each.__name__: each for each in filters}, image=_image)
    templates.globals["linked_script"] = linked_script
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def _image(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
