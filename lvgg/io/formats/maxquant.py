"""MaxQuant's tables of protein groups, peptides and sites."""

import re
from functools import partial

from lvgg.errors import InputError, Setting
from lvgg.io.formats.intensities import mark_intensities
from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.io.text.header import Head, key_of
from lvgg.io.text.layouts import Layout
from lvgg.utils.wording import counted

# In the order of preference. A table of peptides or of sites also lists proteins.
_IDS = ("sequence", "proteinids", "majorityproteinids", "protein", "leadingproteins", "proteins")
# The columns that mark a row with a plus, what such a row is, and how its id begins.
_FLAGS = (
    (("reverse", "decoy"), "decoy", "REV__"),
    (("potentialcontaminant", "contaminant"), "contaminant", "CON__"),
    (("onlyidentifiedbysite",), "site-only protein", None),
)
_FLAG_KEYS = {key for keys, _, _ in _FLAGS for key in keys}
_DETAILS = {"genenames", "fastaheaders", "aminoacid", "position", "modifications"}
_UNNAMED = ("", "NA", "NaN")
# Of these, the first that the file has is read. R puts points for the spaces.
_QUANTITIES = {
    "LFQ intensities": r"lfq intensity .+",
    "corrected reporter intensities": r"reporter intensity corrected \d+.*",
    "reporter intensities": r"reporter intensity (not corrected )?\d+.*",
    "intensities": r"intensity .+",
    "iBAQ intensities": r"ibaq (?!peptides$).+",
}


def find(head: Head, settings: ReadSettings) -> Layout | None:
    for at, keys in head.headings.items():
        labels = id_column(keys)
        if labels is None:
            continue
        names = ["" if name in settings.ignore else name for name in head.headers(at)]
        quantity, data = _samples(names)
        flagged = bool(_FLAG_KEYS.intersection(keys))
        # Other programs also head columns Sequence, Protein and Intensity.
        evident = flagged or keys[labels].endswith("proteinids") or quantity.startswith("LFQ")
        only_total = flagged and "intensity" in keys and not settings.ignore
        if not evident or not (data or only_total):
            continue
        if settings.columns:
            return Layout("maxquant", at, at + 1, labels=labels, first_column=0, finish=finish)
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
            texts=text_columns(keys),
            finish=partial(finish, quantity=quantity),
        )
    return None


def id_column(keys: list[str]) -> int | None:
    return next((keys.index(key) for key in _IDS if key in keys), None)


def text_columns(keys: list[str]) -> list[int]:
    """The columns that `finish` needs. The others can be most of the file."""
    return [at for at, key in enumerate(keys) if key in _FLAG_KEYS or key in _DETAILS]


def _samples(names: list[str]) -> tuple[str, list[int]]:
    """What is measured, and its columns without those that are sums or parts of others."""
    # A site's intensity is also split by the number of modifications, as in ___2.
    words = {
        at: re.sub(r"[\W_]+", " ", name.lower()).strip()
        for at, name in enumerate(names)
        if not re.search(r"___\d$", name)
    }
    for quantity, pattern in _QUANTITIES.items():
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


def finish(grid: Grid, quantity: str = "") -> None:
    if quantity:
        grid.notes.append(f"MaxQuant's {quantity}")
    _drop_flagged(grid)
    if all(re.search("intensity|ibaq", name.lower()) for name in grid.columns or ()):
        mark_intensities(grid)
    _name_rows(grid)


def _field(grid: Grid, *keys: str) -> list[str] | None:
    return next((cells for name, cells in grid.beside.items() if key_of(name) in keys), None)


def _drop_flagged(grid: Grid) -> None:
    """A row with several marks is counted under the first."""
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
    """A site is named by its protein and its place, and a modified peptide by its modifications."""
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
