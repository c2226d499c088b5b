"""A format that is not read is named, with a way to convert it."""

import gzip
import pickle
import sqlite3
import tarfile
import zipfile
from contextlib import closing

import h5py
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import io, sparse

import lvgg
from lvgg.errors import InputError

FRAME = pd.DataFrame(np.eye(3), columns=list("abc"))


def holding(*names):
    def write(path):
        with h5py.File(path, "w") as file:
            for name in names:
                file.create_group(name)

    return write


def zipped(name):
    def write(path):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(name, "a,b\n1,2\n")

    return write


def tarred(path):
    with tarfile.open(path, "w:gz") as archive:
        archive.add(__file__, "table.csv")


def database(path):
    with closing(sqlite3.connect(path)) as connection:
        FRAME.to_sql("counts", connection)


def streamed(write):
    def to_path(path):
        with path.open("wb") as stream:
            write(stream)

    return to_path


def text(content):
    return lambda path: path.write_bytes(gzip.compress(content))


WRITERS = {
    "loom.*read_loom": holding("matrix", "row_attrs", "col_attrs"),
    "h5Seurat": holding("assays", "meta.data"),
    "MuData": holding("mod", "obs", "var"),
    "GCTX": holding("0"),
    "HDF5 file, but not": holding("other"),
    "QIIME 2 artifact.*qiime tools export": zipped(f"{'a' * 36}/metadata.yaml"),
    "Word": zipped("word/document.xml"),
    "zip archive.*unpack": zipped("table.csv"),
    "tar archive": tarred,
    "SQLite": database,
    "an npz": streamed(lambda stream: np.savez(stream, FRAME)),
    "sparse npz": streamed(lambda stream: sparse.save_npz(stream, sparse.csr_array(FRAME))),
    "MATLAB": streamed(lambda stream: io.savemat(stream, {"x": FRAME.values})),
    "Feather": pl.DataFrame({"a": [1.0]}).write_ipc,
    "Stata": FRAME.to_stata,
    "JSON": FRAME.to_json,
    "folder with no Matrix Market": lambda path: path.mkdir(),
    "FASTQ": text(b"@r1 1:N:0\nACGTN\n+\nIIII#\n"),
    "FASTA": text(b">otu1 size=3\nACGTACGTACGTAC\n"),
    "VCF": text(b"##fileformat=VCFv4.2\n#CHROM\tPOS\tQUAL\n1\t5\t30\n1\t9\t40\n"),
    "aligned reads": text(b"BAM\x01\0\0"),
    "SOFT.*series matrix": text(b"^DATABASE = GeoMiame\n!Database_name = GEO\n^SERIES = GSE1\n"),
    "mass spectra": text(b'<?xml version="1.0"?>\n<indexedmzML xmlns="x">'),
    "PDF": text(b"%PDF-1.7\n"),
}


@pytest.mark.parametrize("named", WRITERS)
def test_a_format_that_is_not_read_is_named(named, tmp_path):
    WRITERS[named](tmp_path / "table")
    with pytest.raises(InputError, match=f"table: it is .*{named}"):
        lvgg.read_table(tmp_path / "table")


def test_a_pickle_is_never_opened(tmp_path):
    class Marking:
        def __reduce__(self):
            return (tmp_path / "opened").touch, ()

    (tmp_path / "table").write_bytes(pickle.dumps(Marking()))
    with pytest.raises(InputError, match="it is a Python pickle"):
        lvgg.read_table(tmp_path / "table")
    assert not (tmp_path / "opened").exists()
