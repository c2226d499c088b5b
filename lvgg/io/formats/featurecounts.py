"""The table of counts that featureCounts writes."""

from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.header import Head
from lvgg.io.text.layouts import Layout

_COLUMNS = ["geneid", "chr", "start", "end", "strand", "length"]


def find(head: Head, settings: ReadSettings) -> Layout | None:
    for at, names in enumerate(head.starts):
        if names[:6] == _COLUMNS:
            return Layout("featurecounts", at, at + 1, first_column=6, finish=_note_counts)
    return None


def _note_counts(grid: Grid) -> None:
    """People also normalise the counts and leave the other columns as they were."""
    some = grid.values[:: len(grid.values) // 1000 + 1]
    if (some >= 0).all() and (some == some.round()).all():
        grid.scale = "counts"
