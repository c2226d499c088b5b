"""Olink's exports: the wide one of NPX Manager and NPX Signature, and the long one."""

import re
from collections import Counter
from functools import partial

from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import Numbers
from lvgg.io.text.header import Head, key_of
from lvgg.io.text.layouts import Layout
from lvgg.io.text.pivot import Pivot
from lvgg.utils.wording import counted

# The rows above and below the samples, which describe the assays.
_ASIDE = re.compile(
    r"panel(version)?|uniprot(id)?|olinkid|units?|(max|plate)?(lod|lql)|[lu]loq|normali[sz]ation"
    r"|missing(data)?freq(uency)?|assaywarning|lowestquantifiablelevel|genename"
)
_CONTROL_ASSAY = re.compile(r"(inc|det|ext|amp)[a-z]*(ctrl|control)\d*")
_NO_ID = re.compile(r"na|\d*")
_NO_ASSAY = re.compile(rf"{_CONTROL_ASSAY.pattern}|plateid|qc(warning|deviation).*")
_CONTROL_SAMPLE = re.compile(r"control_?sample|(neg(ative)?|plate|sample)[ _]?(control|ctrl)|ipc\b")
_CONTROL_TYPE = r"(SAMPLE|PLATE|NEGATIVE)_CONTROL|CALIBRATOR|EMPTY|(ext|inc|amp|det)_ctrl"
_GAPS = ("no data", "< lod", "<lod", "< lloq", "<lloq", "> uloq", ">uloq", "< lql", "<lql")
_VALUES = ("npx", "quantifiedvalue", "pcnormalizednpx")


def find(head: Head, settings: ReadSettings) -> Layout | None:
    for at, keys in head.headings.items():
        if "sampleid" in keys and {"olinkid", "assay"} & set(keys) and set(_VALUES) & set(keys):
            return _long(head, at)
    for header, keys in reversed(head.headings.items()):
        if "assay" in keys and (layout := _wide(head, header)):
            return layout
    return None


def _wide(head: Head, header: int) -> Layout | None:
    """The rows' titles are in the column of the samples' names, wherever that has been moved."""
    keys = head.headings[header]
    labels = keys.index("assay")
    titles = {row[labels]: at for at, row in head.headings.items() if labels < len(row)}
    ids = next((titles[key] for key in ("olinkid", "uniprotid", "uniprot") if key in titles), None)
    if ids is None:
        return None
    # The plate, the warnings and the controls' deviations have no id, and nor have row numbers.
    data = [
        at
        for at, (key, id) in enumerate(zip(keys, head.headings[ids], strict=False))
        if at != labels and not _NO_ID.fullmatch(id) and not _NO_ASSAY.fullmatch(key)
    ]
    head.reach_below(ids)
    return Layout(
        "olink",
        header,
        header + 1,
        variables="columns",
        labels=labels,
        only_numbers=True,
        data=data,
        texts=[at for at, key in enumerate(keys) if key and at not in data],
        is_aside=lambda name: _ASIDE.fullmatch(key_of(name)),
        gaps=_GAPS,
        finish=partial(_finish, is_npx="unit" not in titles),
    )


def _long(head: Head, header: int) -> Layout:
    keys = head.headings[header]
    value = next(key for key in _VALUES if key in keys)
    types = [keys.index(key) for key in ("sampletype", "assaytype") if key in keys]
    # Beside SAMPLE, a plain CONTROL is Olink's. Beside CASE, it is the study's own.
    is_olinks = any("SAMPLE" in row.cells for row in head.rows[header + 1 :])
    control = re.compile(rf"{_CONTROL_TYPE}|CONTROL" if is_olinks else _CONTROL_TYPE)
    assay = keys.index("assay" if "assay" in keys else "olinkid")

    def reason_to_skip(cells: list[str], numbers: Numbers) -> str | None:
        marked = any(control.fullmatch(cells[at]) for at in types)
        return "of controls" if marked or _CONTROL_ASSAY.fullmatch(key_of(cells[assay])) else None

    pivot = Pivot(
        keys.index("sampleid"),
        keys.index("olinkid") if "olinkid" in keys else assay,
        keys.index(value),
        range(len(keys)),
        reason_to_skip,
        # Controls and bridging samples are run on several plates under one name.
        samples_repeat="olinkid" in keys,
    )
    finish = partial(_finish, is_npx=value.endswith("npx"))
    return Layout("olink", header, header + 1, pivot=pivot, gaps=_GAPS, finish=finish)


def _finish(grid: Grid, is_npx: bool) -> None:
    fields = {key_of(name): cells for name, cells in grid.above.items()}
    assays = fields.get("assay") or grid.columns or []
    ids = fields.get("olinkid") or grid.columns or []
    # Panels share a few proteins, each with an id of its own.
    counts = Counter(assays)
    grid.columns = [
        assay if counts[assay] == 1 or assay == id else f"{assay} ({id})"
        for assay, id in zip(assays, ids, strict=True)
    ]
    if grid.columns != assays:
        grid.shown = dict(zip(grid.columns, assays, strict=True))
    grid.blanks = None
    grid.corner = ""
    if is_npx:
        grid.scale = "logs"
    grid.notes.insert(0, "Olink's NPX values" if is_npx else "Olink's concentrations")
    if repeats := len(grid.rows or ()) - len(set(grid.rows or ())):
        grid.notes.append(f"kept {counted(repeats, 'repeated sample')}")
    if controls := sum(bool(_CONTROL_SAMPLE.match(name.lower())) for name in grid.rows or ()):
        grid.notes.append(f"kept {counted(controls, 'sample')} named like Olink's controls")
