"""Tables of proteins, as MaxQuant, Perseus, DIA-NN and Olink write them.

MaxQuant has tables of protein groups, peptides and sites. A matrix that Perseus saved has the type
of each column below its name or before it. DIA-NN has matrices of proteins, genes and precursors,
and its main report. Olink has the wide export of NPX Manager and NPX Signature, and a long one.
"""

import re
from collections import Counter
from functools import partial

import numpy as np

from lvgg.errors import InputError, Setting
from lvgg.io.grid import Fields, Grid, add_field
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import NumberParser
from lvgg.io.text.layout import Head, Layout, key_of
from lvgg.io.text.pivot import Pivot
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted


def are_intensities(values: Array) -> bool:
    """Whether the values are still raw intensities.

    People often take logs and keep the headings. No log of an intensity reaches 100.
    """
    lowest, highest = (each.reduce(values, axis=None, initial=0) for each in (np.fmin, np.fmax))
    return bool(lowest >= 0 and highest > 100)


def _mark_intensities(grid: Grid) -> None:
    """Mark a mass spectrometer's zeros as missing, and its values as intensities if they are.

    A search engine writes 0 for what it did not measure. Among centred values, 0 is a value.
    """
    grid.zeros_are_missing = not (grid.values < 0).any()
    grid.blanks = None
    if are_intensities(grid.values):
        grid.scale = "intensities"


# MaxQuant

# In the order of preference. A table of peptides or of sites also lists proteins.
_MAXQUANT_IDS = (
    "sequence",
    "proteinids",
    "majorityproteinids",
    "protein",
    "leadingproteins",
    "proteins",
)
# The columns that mark a row with a plus, what such a row is, and how its id begins.
_FLAGS = (
    (("reverse", "decoy"), "decoy", "REV__"),
    (("potentialcontaminant", "contaminant"), "contaminant", "CON__"),
    (("onlyidentifiedbysite",), "site-only protein", None),
)
_FLAG_KEYS = {key for keys, _, _ in _FLAGS for key in keys}
_MAXQUANT_DETAILS = {"genenames", "fastaheaders", "aminoacid", "position", "modifications"}
_UNNAMED = ("", "NA", "NaN")
# Of these, the first that the file has is read. R puts points for the spaces.
_MAXQUANT_QUANTITIES = {
    "LFQ intensities": r"lfq intensity .+",
    "corrected reporter intensities": r"reporter intensity corrected \d+.*",
    "reporter intensities": r"reporter intensity (not corrected )?\d+.*",
    "intensities": r"intensity .+",
    "iBAQ intensities": r"ibaq (?!peptides$).+",
}


def find_maxquant(head: Head, settings: ReadSettings) -> Layout | None:
    for at, keys in head.headings.items():
        labels = _maxquant_id_column(keys)
        if labels is None:
            continue
        names = ["" if name in settings.ignore else name for name in head.headers(at)]
        quantity, data = _intensity_columns(names)
        flagged = bool(_FLAG_KEYS.intersection(keys))
        # Other programs also head columns Sequence, Protein and Intensity.
        evident = flagged or keys[labels].endswith("proteinids") or quantity.startswith("LFQ")
        only_total = flagged and "intensity" in keys and not settings.ignore
        if not evident or not (data or only_total):
            continue
        if settings.columns:
            return Layout(
                "maxquant", at, at + 1, labels=labels, first_column=0, finish=_finish_maxquant
            )
        if not data:
            raise InputError(
                "this MaxQuant table has no column of intensities for each sample. Give "
                "proteinGroups.txt, peptides.txt or a table of sites, from a search with several "
                "experiments, or set ",
                Setting("columns"),
            )
        return Layout(
            "maxquant",
            at,
            at + 1,
            labels=labels,
            data=data,
            texts=_maxquant_text_columns(keys),
            finish=partial(_finish_maxquant, quantity=quantity),
        )
    return None


def _maxquant_id_column(keys: list[str]) -> int | None:
    return next((keys.index(key) for key in _MAXQUANT_IDS if key in keys), None)


def _maxquant_text_columns(keys: list[str]) -> list[int]:
    """The columns that `_finish_maxquant` needs. The others can be most of the file."""
    return [at for at, key in enumerate(keys) if key in _FLAG_KEYS or key in _MAXQUANT_DETAILS]


def _intensity_columns(names: list[str]) -> tuple[str, list[int]]:
    """What is measured, and its columns without those that are sums or parts of others."""
    # A site's intensity is also split by the number of modifications, as in ___2.
    words = {
        at: re.sub(r"[\W_]+", " ", name.lower()).strip()
        for at, name in enumerate(names)
        if not re.search(r"___\d$", name)
    }
    for quantity, pattern in _MAXQUANT_QUANTITIES.items():
        found = {at: text for at, text in words.items() if re.fullmatch(pattern, text)}
        # A channel has a column for each experiment, and one for their sum.
        channel = r"\d+" if "reporter" in quantity else "[lmh]"
        split = [at for at, text in found.items() if re.match(rf"[a-z ]+? {channel} .", text)]
        is_silac = {"intensity l", "intensity h"} <= set(words.values())
        if split and ("reporter" in quantity or is_silac):
            return quantity, split
        if found:
            return quantity, list(found)
    return "", []


def _finish_maxquant(grid: Grid, quantity: str = "") -> None:
    """Drop the flagged rows, mark the intensities, and name the rows."""
    if quantity:
        grid.notes.append(f"MaxQuant's {quantity}")
    _drop_flagged(grid)
    if all(re.search("intensity|ibaq", name.lower()) for name in grid.columns or ()):
        _mark_intensities(grid)
    _name_rows(grid)


def _field(grid: Grid, *keys: str) -> list[str] | None:
    return next((cells for name, cells in grid.beside.items() if key_of(name) in keys), None)


def _drop_flagged(grid: Grid) -> None:
    """Drop decoys, contaminants and site-only proteins, and note how many.

    A row with several marks is counted under the first.
    """
    counts = []
    for keys, what, prefix in _FLAGS:
        if flags := _field(grid, *keys):
            kept = [flag != "+" for flag in flags]
        else:
            kept = [not (prefix and name.startswith(prefix)) for name in grid.rows or ()]
        if dropped := kept.count(False):
            counts.append(counted(dropped, what))
            grid.keep_rows(kept)
    if counts:
        grid.notes.append(f"dropped {', '.join(counts)}")


def _name_rows(grid: Grid) -> None:
    """Give the rows their full names, and their genes as the names to show.

    A site is named by its protein and its place, and a modified peptide by its modifications.
    """
    ids = grid.rows or []
    blank = [""] * len(ids)
    genes = [names.split(";")[0] for names in _field(grid, "genenames") or blank]
    for at, header in enumerate(_field(grid, "fastaheaders") or ()):
        if not genes[at] and (named := re.search(r"\bGN=([^\s;]+)", header)):
            genes[at] = named[1]
    residues, positions = _field(grid, "aminoacid"), _field(grid, "position")
    if residues and positions:
        places = [f"_{each}{position}" for each, position in zip(residues, positions, strict=True)]
        ids = [name + place for name, place in zip(ids, places, strict=True)]
        genes = [gene and gene + place for gene, place in zip(genes, places, strict=True)]
    elif changes := _field(grid, "modifications"):
        ids = [
            name if change in ("", "Unmodified") else f"{name} {change}"
            for name, change in zip(ids, changes, strict=True)
        ]
    grid.rows = ids
    grid.shown = {name: gene for name, gene in zip(ids, genes, strict=True) if gene not in _UNNAMED}


# Perseus

# Such a row's first cell has the tag and then the first column's own text.
_ROW_TAG = re.compile(r"#!\{(?:[CN]:)?(.*?)\}(.*)", re.DOTALL)
# Categories, numbers, text and lists of numbers. The main columns, of type E, have no prefix.
_TYPE_PREFIX = re.compile(r"([CNTM]): ")


def find_perseus(head: Head, settings: ReadSettings) -> Layout | None:
    header = next((at for at in range(len(head.starts)) if not head.is_remark(at)), None)
    if header is None:
        return None
    names = head.names(header)
    above = _tagged_rows(head, header + 1)
    first_row = header + 1 + len(above)
    above.pop("Description", None)
    types = above.pop("Type", None) or _prefixed_types(names)
    if "E" not in types or "T" not in types or len(types) > len(names):
        return None
    keys = [key_of(_unprefixed(name)) for name in names]
    labels = _maxquant_id_column(keys)
    texts = [at for at, type in enumerate(types) if type == "T"]
    return Layout(
        "perseus",
        header,
        first_row,
        labels=texts[0] if labels is None else labels,
        first_column=0,
        data=None if settings.columns else [at for at, type in enumerate(types) if type == "E"],
        texts=texts + _maxquant_text_columns(keys),
        above=above,
        finish=_finish_perseus,
    )


def _tagged_rows(head: Head, first: int) -> Fields:
    """The rows such as `#!{Type}` that Perseus puts below the header."""
    rows: Fields = {}
    for at in range(first, len(head.rows)):
        cells = head.names(at)
        if not (tagged := _ROW_TAG.fullmatch(cells[0])):
            break
        add_field(rows, tagged[1], [tagged[2], *cells[1:]])
    return rows


def _prefixed_types(names: list[str]) -> list[str]:
    """Each column's type from the prefix of its name, or nothing if the names are not so made.

    The main columns come first, so a sample called `T: 0 h` is not taken for a type.
    """
    types = [found[1] if (found := _TYPE_PREFIX.match(name)) else "E" for name in names]
    main = types.count("E")
    return types if main > 1 and "E" not in types[main:] else []


def _unprefixed(name: str) -> str:
    return name[3:] if _TYPE_PREFIX.match(name) else name


def _finish_perseus(grid: Grid) -> None:
    grid.beside = {_unprefixed(name): cells for name, cells in grid.beside.items()}
    _finish_maxquant(grid)


# DIA-NN

_DIANN_IDS = ("precursorid", "proteingroup", "genes")
_DIANN_DETAILS = {
    *_DIANN_IDS,
    *("proteinids", "proteinnames", "firstproteindescription", "nsequences"),
    *("nproteotypicsequences", "proteotypic", "strippedsequence", "modifiedsequence"),
    "precursorcharge",
}
_RUN = re.compile(r".*\.(raw|d|mzml|wiff2?|dia)", re.IGNORECASE)
_DIANN_QUANTITIES = ("pgmaxlfq", "pgnormalised", "pgquantity")
_PER_PRECURSOR = {"decoy", "proteotypic", "pep", "rt", "irt", "im", "iim", "channel", "evidence"}
# DIA-NN filters its own matrices at this level.
_MOST_Q = 0.01


def find_diann(head: Head, settings: ReadSettings) -> Layout | None:
    for at, keys in head.headings.items():
        if {"run", "proteingroup"} <= set(keys) and set(_DIANN_QUANTITIES) & set(keys):
            return _diann_report(head, at)
        if _is_diann_matrix(head.headers(at), keys):
            return _diann_matrix(head, at, settings)
    return None


def _is_diann_matrix(names: list[str], keys: list[str]) -> bool:
    if "run" in keys or not set(_DIANN_IDS) & set(keys):
        return False
    if "nsequences" in keys or (
        "proteingroup" in keys and len(_DIANN_DETAILS.intersection(keys)) > 2
    ):
        return True
    # A matrix of genes may show only by the names of its runs.
    return keys[0] in _DIANN_IDS and len(names) > 1 and all(map(_RUN.fullmatch, names[1:]))


def _diann_matrix(head: Head, at: int, settings: ReadSettings) -> Layout:
    keys = head.headings[at]
    labels = next(keys.index(key) for key in _DIANN_IDS if key in keys)
    worded = head.worded(at + 1)
    data = [
        column
        for column, name in enumerate(head.headers(at))
        if name and keys[column] not in _DIANN_DETAILS and column not in worded
    ]
    return Layout(
        "diann",
        at,
        at + 1,
        labels=labels,
        first_column=0,
        data=None if settings.columns else data,
        texts=[column for column, key in enumerate(keys) if key == "genes"],
        finish=_mark_intensities,
    )


def _diann_report(head: Head, at: int) -> Layout:
    """The layout of DIA-NN's main report.

    It has a row for each precursor in each run, and each repeats its protein's quantity.
    """
    keys = head.headings[at]
    value = next(keys.index(key) for key in _DIANN_QUANTITIES if key in keys)
    q_values = [keys.index(key) for key in ("qvalue", "globalpgqvalue") if key in keys]
    decoy = keys.index("decoy") if "decoy" in keys else None
    protein = keys.index("proteingroup")

    def reason_to_skip(cells: list[str], numbers: NumberParser) -> str | None:
        if decoy is not None and cells[decoy] == "1":
            return "of decoys"
        if any((numbers.one(cells[column]) or 0) > _MOST_Q for column in q_values):
            return f"with a q-value over {_MOST_Q}"
        return None if cells[protein] else "with no protein"

    # DIA-NN's own headings have a point, and most describe precursors. Others were added to it.
    others = [
        column
        for column, name in enumerate(head.headers(at))
        if "." not in name and keys[column] not in _PER_PRECURSOR
    ]
    pivot = Pivot(keys.index("run"), protein, value, others, reason_to_skip)
    return Layout("diann", at, at + 1, pivot=pivot, finish=_mark_intensities)


# Olink

# The rows above and below the samples, which describe the assays.
_ASSAY_ROWS = re.compile(
    r"panel(version)?|uniprot(id)?|olinkid|units?|(max|plate)?(lod|lql)|[lu]loq|normali[sz]ation"
    r"|missing(data)?freq(uency)?|assaywarning|lowestquantifiablelevel|genename"
)
_CONTROL_ASSAY = re.compile(r"(inc|det|ext|amp)[a-z]*(ctrl|control)\d*")
_NO_ID = re.compile(r"na|\d*")
_NO_ASSAY = re.compile(rf"{_CONTROL_ASSAY.pattern}|plateid|qc(warning|deviation).*")
_CONTROL_SAMPLE = re.compile(r"control_?sample|(neg(ative)?|plate|sample)[ _]?(control|ctrl)|ipc\b")
_CONTROL_TYPE = r"(SAMPLE|PLATE|NEGATIVE)_CONTROL|CALIBRATOR|EMPTY|(ext|inc|amp|det)_ctrl"
_OLINK_MISSING = ("no data", "< lod", "<lod", "< lloq", "<lloq", "> uloq", ">uloq", "< lql", "<lql")
_OLINK_VALUES = ("npx", "quantifiedvalue", "pcnormalizednpx")


def find_olink(head: Head, settings: ReadSettings) -> Layout | None:
    for at, keys in head.headings.items():
        if (
            "sampleid" in keys
            and {"olinkid", "assay"} & set(keys)
            and set(_OLINK_VALUES) & set(keys)
        ):
            return _long_olink(head, at)
    for header, keys in reversed(head.headings.items()):
        if "assay" in keys and (layout := _wide_olink(head, header)):
            return layout
    return None


def _wide_olink(head: Head, header: int) -> Layout | None:
    """The layout of Olink's wide export, or None if it has no row of ids.

    The rows' titles are in the column of the samples' names, wherever that has been moved.
    """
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
        is_aside=lambda name: _ASSAY_ROWS.fullmatch(key_of(name)),
        missing_codes=_OLINK_MISSING,
        finish=partial(_finish_olink, is_npx="unit" not in titles),
    )


def _long_olink(head: Head, header: int) -> Layout:
    keys = head.headings[header]
    value = next(key for key in _OLINK_VALUES if key in keys)
    types = [keys.index(key) for key in ("sampletype", "assaytype") if key in keys]
    # Beside SAMPLE, a plain CONTROL is Olink's. Beside CASE, it is the study's own.
    is_olinks = any("SAMPLE" in row.cells for row in head.rows[header + 1 :])
    control = re.compile(rf"{_CONTROL_TYPE}|CONTROL" if is_olinks else _CONTROL_TYPE)
    assay = keys.index("assay" if "assay" in keys else "olinkid")

    def reason_to_skip(cells: list[str], numbers: NumberParser) -> str | None:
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
    finish = partial(_finish_olink, is_npx=value.endswith("npx"))
    return Layout(
        "olink", header, header + 1, pivot=pivot, missing_codes=_OLINK_MISSING, finish=finish
    )


def _finish_olink(grid: Grid, is_npx: bool) -> None:
    """Name the columns by their assays, and note the scale, repeated samples and controls."""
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
