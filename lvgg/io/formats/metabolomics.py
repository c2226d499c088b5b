"""Tables of metabolites: the mwTab files of the Metabolomics Workbench."""

import re
from collections import defaultdict

from lvgg.errors import InputError
from lvgg.io.formats.proteomics import are_intensities
from lvgg.io.grid import Fields, Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.layout import Head, Layout
from lvgg.utils.wording import listed

_START = re.compile(r"((MS|NMR)_METABOLITE|NMR_BINNED)_DATA_START")
_MISSING_CODES = (
    "nd",
    "n.d.",
    "n/d",
    "nf",
    "n/f",
    "bdl",
    "blq",
    "bloq",
    "<lod",
    "<loq",
    "< lod",
    "< loq",
)
_MOST_RECORDS = 100_000


def find_mwtab(head: Head, settings: ReadSettings) -> Layout | None:
    start = _start(head)
    if start is None:
        return None
    end = head.names(start)[0].replace("_START", "_END")
    header = start + 1
    head.reach_below(header)
    if header + 1 >= len(head.rows) or end in (head.names(header)[0], head.names(header + 1)[0]):
        raise _no_values()
    samples = head.names(header)
    records = [head.names(at) for at in range(start)]
    factors = head.names(header + 1) if head.names(header + 1)[0].lower() == "factors" else []
    units = next((cells[1] for cells in records if cells[0].endswith(":UNITS") and cells[1:]), "")
    return Layout(
        "mwtab",
        header,
        header + (2 if factors else 1),
        only_numbers=True,
        data=[at for at, name in enumerate(samples) if at and name],
        above=_sample_fields(samples, records, factors),
        missing_codes=_MISSING_CODES,
        end=end,
        ragged=True,
        finish=lambda grid: _finish(grid, units),
    )


def _start(head: Head) -> int | None:
    """The position of the line that opens the table, or None if this is no mwTab file.

    A study of many samples has more records above its table than the head holds.
    """
    declared = head.starts[0][0].startswith("#metabolomics workbench")
    at = 0
    while at < len(head.rows) or (declared and at < _MOST_RECORDS and head.extend(100)):
        if _START.fullmatch(head.rows[at].cells[0].strip()):
            return at
        at += 1
    if declared:
        raise _no_values()
    return None


def _no_values() -> InputError:
    return InputError(
        "this mwTab file has no table of values. For untargeted studies, the Workbench keeps them "
        "in a separate results file"
    )


def _sample_fields(samples: list[str], records: list[list[str]], factors: list[str]) -> Fields:
    """The samples' factors and further data, with a cell for each column.

    Factors are written `Diet:high | Sex:F`, and further data `age=3; batch=1`.
    """
    known: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for key, *cells in records:
        if key == "SUBJECT_SAMPLE_FACTORS":
            subject, sample, design, further, *_ = [*cells, "", "", "", ""]
            known[sample] = _pairs(design, "|", ":") | _pairs(further, ";", "=")
            if subject not in ("", "-"):
                known[sample].setdefault("subject", subject)
    for sample, design in zip(samples[1:], factors[1:], strict=False):
        known[sample] |= _pairs(design, "|", ":") or {"Factors": design}
    names = dict.fromkeys(name for sample in samples[1:] for name in known[sample])
    fields = {name: [known[sample].get(name, "") for sample in samples] for name in names}
    return {name: cells for name, cells in fields.items() if any(cells)}


def _pairs(text: str, between: str, within: str) -> dict[str, str]:
    parts = (part.partition(within) for part in text.split(between))
    return {name.strip(): value.strip() for name, mark, value in parts if mark and name.strip()}


def _finish(grid: Grid, units: str) -> None:
    # Peak heights are whole numbers, but a blank among them is no count of zero.
    grid.blanks = None
    if units:
        grid.notes.append(f"units {listed([units])}")
    if re.search(r"(?i)area|height|intensit|ion count", units) and are_intensities(grid.values):
        grid.scale = "intensities"
