"""Opening a user's file, whatever it is packed in, and refusing the formats that are not read."""

import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from lvgg.errors import InputError
from lvgg.io import limits
from lvgg.io.formats.arrays import hdf5_members
from lvgg.io.formats.registry import BINARY, BinaryFormat, load
from lvgg.io.text.decoding import unpacked

# How many bytes are read to tell the format.
_START = 2**16


class _Unread(NamedTuple):
    """A format that is known but not read, with advice on how to get a table from it.

    `start` matches its first bytes, and `member` the name of something inside it.
    """

    what: str
    advice: str
    start: bytes
    member: str = ""


_HDF5, _ZIP, _FOLDER = rb"\x89HDF", rb"PK\x03\x04", rb"\0folder"
_CSV = '.to_csv("table.csv")'
_H5AD = '.write_h5ad("table.h5ad")'
_RDS = 'in R, run saveRDS({}, "table.rds")'
_UNPACK = "unpack it, and give the table inside"
_READS = "count the reads of each gene first, with a tool such as salmon or featureCounts"
_SPECTRA = "quantify the spectra first, with a tool such as MaxQuant, DIA-NN or MZmine"
_COPY = "copy the table into a spreadsheet, and save it as xlsx or CSV"
_SAVE = "save the table as xlsx or CSV"

# Of two that fit, the earlier is taken. No table of text may fit a `start`.
_UNREAD = (
    _Unread("a loom file", f"in Python, run anndata.io.read_loom(path){_H5AD}", _HDF5, "row_attrs"),
    _Unread("an h5Seurat file", 'in R, run SeuratDisk::Convert(path, "h5ad")', _HDF5, "assays"),
    _Unread("a MuData file", f'in Python, run mudata.read(path)["rna"]{_H5AD}', _HDF5, "mod"),
    _Unread("a GCTX file", "convert it with cmapPy's gctx2gct", _HDF5, "0"),
    _Unread("Cell Ranger's molecule_info", "give filtered_feature_bc_matrix.h5", _HDF5, "umi"),
    _Unread(
        "kallisto's result for one sample", "join the samples with tximport", _HDF5, "est_counts"
    ),
    _Unread(
        "an HDF5 file, but not h5ad, 10x or BIOM",
        f"if pandas wrote it, run pandas.read_hdf(path){_CSV}",
        _HDF5,
    ),
    _Unread(
        "a QIIME 2 artifact",
        "run qiime tools export, and give the feature-table.biom that it writes",
        _ZIP,
        r"[\w-]{36}/metadata\.yaml",
    ),
    _Unread("a Word document", _COPY, _ZIP, r"word/document\.xml"),
    _Unread(
        "a spreadsheet of OpenDocument or Numbers", _SAVE, _ZIP, r"content\.xml|Index/Document\.iwa"
    ),
    _Unread("a binary Excel workbook", _SAVE, _ZIP, r"xl/workbook\.bin"),
    _Unread(
        "a sparse npz file",
        'in Python, run scipy.io.mmwrite("table.mtx", scipy.sparse.load_npz(path))',
        _ZIP,
        r"indptr\.npy",
    ),
    _Unread(
        "an npz file",
        'in Python, run numpy.save("table.npy", numpy.load(path)[name])',
        _ZIP,
        r".*\.npy",
    ),
    _Unread("a zip archive", _UNPACK, _ZIP, r".+"),
    _Unread(
        "a Zarr store",
        f"in Python, run anndata.read_zarr(path){_H5AD}",
        _FOLDER,
        r"\.zgroup|\.zarray|zarr\.json",
    ),
    _Unread(
        "a folder of Parquet files",
        f"in Python, run pandas.read_parquet(path){_CSV}",
        _FOLDER,
        r"part.*\.parquet",
    ),
    _Unread(
        "a folder with no Matrix Market file (matrix.mtx)", "give the table's own path", _FOLDER
    ),
    _Unread("a tar archive", _UNPACK, rb"(?s).{257}ustar(\0|  \0)"),
    _Unread("a 7z or RAR archive", _UNPACK, rb"7z\xbc\xaf|Rar!\x1a"),
    _Unread("packed with Zstandard", "unpack it with zstd -d", rb"\x28\xb5\x2f\xfd"),
    _Unread("packed with compress", "unpack it with gzip -d", rb"\x1f\x9d"),
    _Unread(
        "a Feather or Arrow file",
        f"in Python, run pandas.read_feather(path){_CSV}",
        rb"(ARROW1|FEA1)\0",
    ),
    _Unread(
        "a MATLAB file", 'in MATLAB, run writematrix(x, "table.csv")', rb"MATLAB \d\.\d MAT-file"
    ),
    _Unread("an SPSS file", f"in Python, run pandas.read_spss(path){_CSV}", rb"\$FL[23]@"),
    _Unread(
        "a Stata file",
        f"in Python, run pandas.read_stata(path){_CSV}",
        rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01\0",
    ),
    _Unread(
        "a SAS file",
        f"in Python, run pandas.read_sas(path){_CSV}",
        rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
    ),
    _Unread(
        "a Python pickle, which can run code when it is opened",
        f"if you trust it, run pandas.read_pickle(path){_CSV}",
        rb"\x80[\x02-\x05]",
    ),
    _Unread("a qs file", _RDS.format("qs::qread(path)"), rb"\x0b\x0e\x0a\x0c"),
    _Unread("a qs2 file", _RDS.format("qs2::qs_read(path)"), rb"\x0b\x0e\x0a[\xc1\xcd]"),
    _Unread(
        "an SQLite database", "export the table with sqlite3 -header -csv", rb"SQLite format 3\0"
    ),
    _Unread(
        "a CEL file of one array",
        "normalise all the arrays first, as with oligo::rma in R",
        rb"\[CEL\]\r?\n|@\0\0\0\x04\0\0\0|;\x01\0\0\0",
    ),
    _Unread(
        "an IDAT file of one array",
        "process all the arrays first, as with minfi or limma in R",
        rb"IDAT[\x01-\x04]\0",
    ),
    _Unread(
        "a flow cytometry file", _RDS.format("flowCore::read.FCS(path)@exprs"), rb"FCS\d\.\d    "
    ),
    _Unread(
        "a file of aligned reads (BAM, SAM or CRAM)",
        _READS,
        rb"BAM\x01|CRAM[\x01-\x04]|@(HD\tVN|SQ\tSN):",
    ),
    _Unread("a FASTQ file of reads", _READS, rb"@.*\n[ACGTUN.acgtun]+\r?\n\+"),
    _Unread(
        "a FASTA file of sequences",
        "give a table of their abundances in each sample",
        rb">.*\n[A-Za-z*-]{10,}\r?(\n|$)",
    ),
    _Unread(
        "a VCF file of variants",
        "export dosages with plink2 --export A",
        rb"##fileformat=VCF|BCF\x02",
    ),
    _Unread(
        "a file of mass spectra",
        _SPECTRA,
        rb"(?s)\s*<\?xml.{0,300}<(indexedmzML|mzML|mzXML)|BEGIN IONS\r?\n|\x01\xa1F\0i\0n\0",
    ),
    _Unread(
        "a GEO SOFT file",
        "give the series matrix from the same page of GEO",
        rb"(?s)(\^DATABASE = .{0,600})?\^(SERIES|PLATFORM|SAMPLE) = ",
    ),
    _Unread("a PDF file", _COPY, rb"%PDF-\d"),
    _Unread("an RTF document", _COPY, rb"\{\\rtf"),
    _Unread(
        "an image",
        "give the table of numbers behind it",
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*",
    ),
    _Unread(
        "JSON, but not a BIOM table",
        f"in Python, run pandas.read_json(path){_CSV}",
        rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*\[',
    ),
)
# These have no mark at their start that a table could not have.
_BY_SUFFIX = {".fst": _Unread("an fst file", _RDS.format("fst::read_fst(path)"), b"")}


@contextmanager
def rereadable(path: Path) -> Iterator[tuple[Path, str | None]]:
    """A path at which the file can be read many times, and its binary format, if any.

    A pipe or a packed binary file is copied first. A format that is known but not read is refused.
    """
    if path.is_dir():
        fitting = [each for each in BINARY.values() if each.in_place]
        yield path, _recognised(path, fitting, b"")
        return
    if path.is_file():
        with unpacked(path) as stream, path.open("rb") as raw:
            start = stream.read(_START)
            packed = start != raw.read(_START)
        fitting = _formats_that_start(start)
        if not packed or all(each.in_place for each in fitting):
            yield path, _recognised(path, fitting, start)
            return
    # Windows cannot delete a file that is mapped, as it still is while a reader's error travels.
    with tempfile.TemporaryDirectory(prefix="lvgg-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder) / "table"
        with unpacked(path) as stream, copy.open("wb") as target:
            while chunk := stream.read(2**22):
                limits.check_bytes(target.tell() + len(chunk))
                target.write(chunk)
        with rereadable(copy) as found:
            yield found


def looks_binary(file: Path) -> bool:
    """Whether the file starts as a binary format does. No reader is loaded to tell."""
    with unpacked(file) as stream:
        return bool(_formats_that_start(stream.read(_START)))


def _formats_that_start(start: bytes) -> list[BinaryFormat]:
    return [each for each in BINARY.values() if start.startswith(each.starts)]


def _recognised(path: Path, fitting: list[BinaryFormat], start: bytes) -> str | None:
    """The first of the `fitting` formats that the file has, or None for text."""
    found = (each for each in fitting if not each.recogniser or load(each.recogniser)(path))
    name = next((each.name for each in found), None)
    # Any zip file starts as a workbook does.
    if name in (None, "xlsx"):
        _refuse_known(path, start)
    return name


def _refuse_known(path: Path, start: bytes) -> None:
    """Refuse a file of a format that is known but not read.

    `start` is the file's first bytes, once it is unpacked.
    """
    start = b"\0folder" if path.is_dir() else start
    fitting = [each for each in _UNREAD if re.match(each.start, start)]
    if path.suffix in _BY_SUFFIX and b"\0" in start:
        fitting.append(_BY_SUFFIX[path.suffix])
    members = _members(path, start) if any(each.member for each in fitting) else []
    for each in fitting:
        if not each.member or any(re.fullmatch(each.member, name) for name in members):
            raise InputError(f"it is {each.what}. lvgg does not read that: {each.advice}")


def _members(path: Path, start: bytes) -> list[str]:
    """The names inside a folder, an HDF5 file, or a zip that is no xlsx workbook."""
    if path.is_dir():
        return [each.name for each in path.iterdir()]
    if re.match(_HDF5, start):
        return list(hdf5_members(path))
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return []
    return [] if "xl/workbook.xml" in names else names
