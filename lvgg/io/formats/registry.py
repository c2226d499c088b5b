"""The formats that are read. Each has a line here and a module in `readers/`.

A format with `starts` is told by its first bytes. Its module has `read(path, settings) -> Grid`,
and `recognises(path) -> bool`, which tells apart the formats that start alike. One that is read
`in_place` has files beside it, so it gets the user's own path, which may be packed or a folder.

A format with a `mark` is a layout of cells, in text or in a workbook. Its module has
`find(head, settings) -> Layout | None`. The mark is what a file lacks if it is not found.
"""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple

_HDF5 = (b"\x89HDF",)
_JSON = (b"{", b" {", b"\n{", b"\r\n{", b"\xef\xbb\xbf{")
_R = (b"RDX", b"RDA", b"RDB", b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0", b"A\n", b"A\r\n")


class Format(NamedTuple):
    name: str
    module: str
    starts: tuple[bytes, ...] = ()
    mark: str = ""
    in_place: bool = False

    def load(self) -> ModuleType:
        """Its module, which is imported only when a file may need it."""
        return import_module(f"lvgg.io.formats.{self.module}")


# Of two formats that fit a file, the earlier is taken.
TABLE = (
    Format("csv", "delimited"),
    Format("tsv", "delimited"),
    Format("xlsx", "workbook", starts=(b"PK\x03\x04", b"\xd0\xcf\x11\xe0")),
    Format("gct", "gct", mark="the first line #1.2 or #1.3"),
    Format("geo", "geo", mark="the line !series_matrix_table_begin"),
    Format("featurecounts", "featurecounts", mark="the columns from Geneid to Length"),
    Format("otu", "otu", mark="a header"),
    Format("pcl", "pcl", mark="a header"),
    Format("mwtab", "mwtab", mark="a line such as MS_METABOLITE_DATA_START"),
    Format("olink", "olink", mark="the rows Assay and OlinkID, or the columns SampleID and NPX"),
    Format("perseus", "perseus", mark="the row #!{Type}"),
    Format("maxquant", "maxquant", mark="the columns Protein IDs or Sequence, and intensities"),
    Format("diann", "diann", mark="the column Protein.Group or Genes, and the runs"),
    Format("metaphlan", "metaphlan", mark="clades such as k__Bacteria|p__Firmicutes"),
    Format("long", "long", mark="evident columns for the sample, the variable and the value"),
    Format("biom", "biom", starts=(*_HDF5, *_JSON)),
    Format("10x", "tenx", starts=_HDF5),
    Format("h5ad", "h5ad", starts=_HDF5),
    Format("mtx", "mtx", starts=(b"%%Matrix", b"%%matrix"), in_place=True),
    Format("rds", "rds", starts=_R),
    Format("parquet", "parquet", starts=(b"PAR1",)),
    Format("npy", "npy", starts=(b"\x93NUMPY",)),
)
FORMATS = tuple(each.name for each in TABLE)
BINARY = {each.name: each for each in TABLE if each.starts}
LAYOUTS = {each.name: each for each in TABLE if each.mark}
