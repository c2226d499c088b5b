"""DIA-NN's matrices of proteins, genes and precursors, and its main report."""

import re

from lvgg.io.formats.intensities import mark_intensities
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import Numbers
from lvgg.io.text.header import Head
from lvgg.io.text.layouts import Layout
from lvgg.io.text.pivot import Pivot

_IDS = ("precursorid", "proteingroup", "genes")
_DETAILS = {
    *_IDS,
    *("proteinids", "proteinnames", "firstproteindescription", "nsequences"),
    *("nproteotypicsequences", "proteotypic", "strippedsequence", "modifiedsequence"),
    "precursorcharge",
}
_RUN = re.compile(r".*\.(raw|d|mzml|wiff2?|dia)", re.IGNORECASE)
_QUANTITIES = ("pgmaxlfq", "pgnormalised", "pgquantity")
_PER_PRECURSOR = {"decoy", "proteotypic", "pep", "rt", "irt", "im", "iim", "channel", "evidence"}
# DIA-NN filters its own matrices at this level.
_MOST_Q = 0.01


def find(head: Head, settings: ReadSettings) -> Layout | None:
    for at, keys in head.headings.items():
        if {"run", "proteingroup"} <= set(keys) and set(_QUANTITIES) & set(keys):
            return _report(head, at)
        if _is_matrix(head.headers(at), keys):
            return _matrix(head, at, settings)
    return None


def _is_matrix(names: list[str], keys: list[str]) -> bool:
    if "run" in keys or not set(_IDS) & set(keys):
        return False
    if "nsequences" in keys or ("proteingroup" in keys and len(_DETAILS.intersection(keys)) > 2):
        return True
    # A matrix of genes may show only by the names of its runs.
    return keys[0] in _IDS and len(names) > 1 and all(map(_RUN.fullmatch, names[1:]))


def _matrix(head: Head, at: int, settings: ReadSettings) -> Layout:
    keys = head.headings[at]
    labels = next(keys.index(key) for key in _IDS if key in keys)
    worded = head.worded(at + 1)
    data = [
        column
        for column, name in enumerate(head.headers(at))
        if name and keys[column] not in _DETAILS and column not in worded
    ]
    return Layout(
        "diann",
        at,
        at + 1,
        labels=labels,
        first_column=0,
        data=None if settings.columns else data,
        texts=[column for column, key in enumerate(keys) if key == "genes"],
        finish=mark_intensities,
    )


def _report(head: Head, at: int) -> Layout:
    """It has a row for each precursor in each run, and each repeats its protein's quantity."""
    keys = head.headings[at]
    value = next(keys.index(key) for key in _QUANTITIES if key in keys)
    q_values = [keys.index(key) for key in ("qvalue", "globalpgqvalue") if key in keys]
    decoy = keys.index("decoy") if "decoy" in keys else None
    protein = keys.index("proteingroup")

    def reason_to_skip(cells: list[str], numbers: Numbers) -> str | None:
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
    return Layout("diann", at, at + 1, pivot=pivot, finish=mark_intensities)
