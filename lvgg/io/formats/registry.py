"""The formats that are read, each with the functions that recognise and read it.

A function is named as "module.function" within `formats/`, and is imported only when a file may
need it. `--help` and the Snakefile import this module, so it imports nothing else of lvgg.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

_HDF5 = (b"\x89HDF",)
_JSON = (b"{", b" {", b"\n{", b"\r\n{", b"\xef\xbb\xbf{")
_R = (b"RDX", b"RDA", b"RDB", b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0", b"A\n", b"A\r\n")


class PlainFormat(NamedTuple):
    """A table of text that has no other format, which `delimited.read_delimited` reads."""

    name: str


class LayoutFormat(NamedTuple):
    """A layout of cells, in text or in a workbook.

    `finder` names a function `(head, settings) -> Layout | None`. `mark` is what a file lacks if
    that finds nothing.
    """

    name: str
    finder: str
    mark: str


class BinaryFormat(NamedTuple):
    """A format that is told by its first bytes, which are one of `starts`.

    `reader` names a function `(path, settings) -> Grid`. `recogniser` names one `(path) -> bool`,
    which tells apart the files that start alike. With none, the start is enough. A format that is
    read `in_place` has files beside it, so it gets the user's own path, which may be packed or a
    folder.
    """

    name: str
    starts: tuple[bytes, ...]
    reader: str
    recogniser: str | None = None
    in_place: bool = False


# Of two formats that fit a file, the earlier is taken.
_TABLE = (
    PlainFormat("csv"),
    PlainFormat("tsv"),
    BinaryFormat("xlsx", (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"), "workbook.read_workbook"),
    LayoutFormat("gct", "expression.find_gct", "the first line #1.2 or #1.3"),
    LayoutFormat("geo", "expression.find_geo", "the line !series_matrix_table_begin"),
    LayoutFormat(
        "featurecounts", "expression.find_featurecounts", "the columns from Geneid to Length"
    ),
    LayoutFormat("otu", "microbiome.find_otu", "a header"),
    LayoutFormat("pcl", "expression.find_pcl", "a header"),
    LayoutFormat("mwtab", "metabolomics.find_mwtab", "a line such as MS_METABOLITE_DATA_START"),
    LayoutFormat(
        "olink",
        "proteomics.find_olink",
        "the rows Assay and OlinkID, or the columns SampleID and NPX",
    ),
    LayoutFormat("perseus", "proteomics.find_perseus", "the row #!{Type}"),
    LayoutFormat(
        "maxquant",
        "proteomics.find_maxquant",
        "the columns Protein IDs or Sequence, and intensities",
    ),
    LayoutFormat(
        "diann", "proteomics.find_diann", "the column Protein.Group or Genes, and the runs"
    ),
    LayoutFormat(
        "metaphlan", "microbiome.find_metaphlan", "clades such as k__Bacteria|p__Firmicutes"
    ),
    LayoutFormat(
        "long", "long.find_long", "evident columns for the sample, the variable and the value"
    ),
    BinaryFormat("biom", (*_HDF5, *_JSON), "microbiome.read_biom", "microbiome.is_biom"),
    BinaryFormat("10x", _HDF5, "single_cell.read_10x", "single_cell.is_10x"),
    BinaryFormat("h5ad", _HDF5, "single_cell.read_h5ad", "single_cell.is_h5ad"),
    BinaryFormat(
        "mtx",
        (b"%%Matrix", b"%%matrix"),
        "matrix_market.read_matrix_market",
        "matrix_market.is_matrix_market",
        in_place=True,
    ),
    BinaryFormat("rds", _R, "r.read_rds", "r.is_rds"),
    BinaryFormat("parquet", (b"PAR1",), "data_frames.read_parquet", "data_frames.is_parquet"),
    BinaryFormat("npy", (b"\x93NUMPY",), "arrays.read_npy"),
)
FORMATS = tuple(each.name for each in _TABLE)
BINARY = {each.name: each for each in _TABLE if isinstance(each, BinaryFormat)}
LAYOUTS = {each.name: each for each in _TABLE if isinstance(each, LayoutFormat)}


def load(function: str) -> Callable[..., Any]:
    """Import a function that the table names."""
    module, _, name = function.partition(".")
    return getattr(import_module(f"lvgg.io.formats.{module}"), name)
