"""Writing pages quickly, and reading their text with no browser."""

from contextlib import contextmanager
from html.parser import HTMLParser
from unittest import mock

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from lvgg.report.page import write_page

_BLANK = b'<svg xmlns="http://www.w3.org/2000/svg" width="400" height="300"/>'


@contextmanager
def blank_figures():
    """Save each figure as an empty picture. Rendering takes most of the time of a small report."""
    with (
        mock.patch.object(Figure, "savefig", lambda _, stream, **__: stream.write(_BLANK)),
        mock.patch.object(ConstrainedLayoutEngine, "execute"),
    ):
        yield


def quick_page(result, folder, **options):
    """The path of the result's page, whose figures are blank."""
    with blank_figures():
        write_page(result, folder / "report.html", **options)
    return folder / "report.html"


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def text_in(path):
    """What a page says, with single spaces."""
    reader = _Text()
    reader.feed(path.read_text(encoding="utf-8"))
    return " ".join("".join(reader.pieces).split())


class _Text(HTMLParser):
    def __init__(self):
        super().__init__()
        self.pieces, self.tag = [], None

    def handle_starttag(self, tag, attrs):
        self.tag = tag

    def handle_data(self, data):
        if self.tag not in ("script", "style"):
            self.pieces.append(data)
