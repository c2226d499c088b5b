"""Makes a page from the docstring of each public name, and lists them in the Python reference."""

import inspect
import re
import shutil
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from docutils import nodes
from public import LISTED_NAME, PAGE, public_methods, public_names
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

_LIST = re.compile(rf"({LISTED_NAME.pattern}\n?)+", re.MULTILINE)
_NO_CLASS_OF_OURS = re.compile(r"[^A-Z].*|DataFrame|None")
# A mention of `lvgg.plot` links to the section that lists its functions.
_FIGURES, _PLOT_MODULE = "\n## Figures\n", "\n```{py:module} lvgg.plot\n```\n"


def write_pages(app: Sphinx) -> None:
    """Sphinx reads only files, so they go into a folder that git ignores."""
    folder = Path(app.srcdir, PAGE)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name in public_names(Path(app.srcdir)):
        (folder / f"{_file_of(name)}.rst").write_text(_page_of(name), encoding="utf-8")


def _file_of(name: str) -> str:
    """`fit` and `Fit` would be one file on macOS and Windows."""
    return f"{name}-class" if inspect.isclass(resolve_name(name)) else name


def _page_of(name: str) -> str:
    thing, (module, _, title) = resolve_name(name), name.rpartition(".")
    lines = [title, "=" * len(title), "", f".. currentmodule:: {module}", ""]
    if not inspect.isclass(thing):
        return "\n".join([*lines, f".. autofunction:: {title}", ""])
    # Users receive a result and never construct one, so its signature would only mislead.
    is_constructed = "\nParameters\n" in (inspect.getdoc(thing) or "")
    lines += [f".. autoclass:: {title}{'' if is_constructed else '()'}", ""]
    for method in public_methods(thing):
        lines += [f"   .. automethod:: {method}", ""]
    return "\n".join(lines)


def tabulate_names(app: Sphinx, page: str, source: list[str]) -> None:
    if page == PAGE:
        source[0] = _LIST.sub(lambda found: _table_of(LISTED_NAME.findall(found[0])), source[0])
        source[0] = source[0].replace(_FIGURES, _FIGURES + _PLOT_MODULE)


def _table_of(names: list[str]) -> str:
    """Each name with its docstring's first line, and its page's place in the navigation."""
    rows = [f"| `{name}` | {_purpose_of(name)} |" for name in names]
    pages = [f"python/{_file_of(name)}" for name in names]
    lines = ["| Name | Purpose |", "|---|---|", *rows, "", "```{toctree}", ":hidden:", *pages]
    return "\n".join([*lines, "```", ""])


def _purpose_of(name: str) -> str:
    return (inspect.getdoc(resolve_name(name)) or "").partition("\n")[0]


def set_dashes(app: Sphinx, *details: Any) -> None:
    """Napoleon leaves the dash after a parameter to smart quotes, which the manual turns off."""
    lines = details[-1]
    lines[:] = [re.sub(r" --( |$)", " \N{EN DASH} ", line) for line in lines]


def unlink_words(app: Sphinx, document: nodes.document) -> None:
    """Sphinx takes each word of a type such as "ndarray of shape (p, rank)" for a class."""
    for link in list(document.findall(addnodes.pending_xref)):
        if link["reftype"] == "class" and _NO_CLASS_OF_OURS.fullmatch(link["reftarget"]):
            link.replace_self(link.children)


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("builder-inited", write_pages)
    app.connect("source-read", tabulate_names)
    app.connect("autodoc-process-docstring", set_dashes, priority=600)
    app.connect("doctree-read", unlink_words)
    return {"parallel_read_safe": True}
