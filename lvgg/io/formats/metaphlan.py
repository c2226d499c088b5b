"""MetaPhlAn's merged tables, of versions 2 to 4. `ranks` then keeps one rank of them."""

import re

import numpy as np

from lvgg.errors import InputError
from lvgg.io.detect.names import heads_trait
from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import Kind
from lvgg.io.text.header import Head, key_of
from lvgg.io.text.layouts import Layout

_CLADE = re.compile(r"[kd]__[^|;]*(\|[a-z]__[^|]*)*")
_UNASSIGNED = ("unknown", "unclassified")
_TAXON_IDS = ("ncbitaxid", "cladetaxid", "taxid")


def find(head: Head, settings: ReadSettings) -> Layout | None:
    clades = [at for at, row in enumerate(head.rows) if _CLADE.fullmatch(row.cells[0].strip())]
    if not clades or not any("|" in head.rows[at].cells[0] for at in clades):
        return None
    header = _header(head, clades[0], settings)
    if header is None:
        return None
    keys = [key_of(name) for name in head.headers(header)]
    if "relativeabundance" in keys or any(re.fullmatch(r"metaphlan\d?analysis", k) for k in keys):
        raise InputError(
            "it is MetaPhlAn's profile of one sample. Join the samples' profiles with its "
            "merge_metaphlan_tables.py"
        )
    head.reach_below(clades[0])
    worded = head.worded(clades[0])
    data = [at for at, key in enumerate(keys) if at and key not in _TAXON_IDS and at not in worded]
    # People put what they know of the samples between the header and the clades.
    between = [at for at in range(header + 1, clades[0]) if not head.is_remark(at)]
    return Layout(
        "metaphlan",
        header,
        header + 1,
        data=data,
        annotation_rows=[at for at in between if _describes_samples(head, at)],
        finish=_note_shares,
    )


def _header(head: Head, first_clade: int, settings: ReadSettings) -> int | None:
    """Of the full rows above the clades, the first with the most different cells."""
    if settings.header:
        return head.at_line(settings.header)
    width = len(head.rows[first_clade].cells)
    rows = [at for at in range(first_clade) if len(head.rows[at].cells) >= max(width - 1, 2)]
    rows = [at for at in rows if head.names(at)[0].lower() not in _UNASSIGNED]
    return max(rows, key=lambda at: len(set(head.headers(at)[1:]) - {""}), default=None)


def _describes_samples(head: Head, at: int) -> bool:
    return Kind.WORD in head.kinds[at][1:] or heads_trait(head.names(at)[0])


def _note_shares(grid: Grid) -> None:
    """Kraken's tools write counts in the same layout."""
    values = np.nan_to_num(grid.values[["__" in name for name in grid.rows or ()]])
    if ((values >= 0) & (values <= 100.01)).all() and (values != values.round()).any():
        grid.scale = "shares"
