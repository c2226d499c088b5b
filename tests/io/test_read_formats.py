"""Each format from a small file of our own, then the public files, then the limits on size."""

import datetime
import gzip
import hashlib
import subprocess
import sys

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_array_equal
from scipy import sparse

import lvgg
from lvgg.datasets.sources import source_of
from lvgg.errors import DataWarning, InputError
from lvgg.io import limits
from lvgg.io.read import read_file, read_matrix
from lvgg.io.settings import ReadSettings

VALUES = np.array([[0.5, 3], [nan, -1.25], [0, 7]])
SAMPLES, GENES = ("a", "b", "c"), ("11", "25")
# A bar stands for a tab.
TEXTS = {
    "pcl": "YORF|NAME|GWEIGHT|a|b|c\nEWEIGHT|||1|1|1\n11|7|1|.5||0\n25||1|3|-1.25|7\n",
    "gct": "#1.2\n2|3\nName|Description|a|b|c\n11|7|.5||0\n25|8|3|-1.25|7\n",
    "gct 1.3": (
        "#1.3\n2|3|2|1\nid|entrez|chr|a|b|c\ndose|na|na|1|1|2\n11|7|1|.5|NaN|0\n25|8|2|3|-1.25|7\n"
    ),
    "geo": (
        '!Series_title|"A, b; c"\n\n!Sample_characteristics_ch1|"dose: 1"|"dose: 1"|"dose: 2"\n'
        '!series_matrix_table_begin\n"ID_REF"|"a"|"b"|"c"\n11|.5|null|0\n25|3|-1.25|7\n'
        "!series_matrix_table_end\n"
    ),
    "featurecounts": (
        '# Program:featureCounts; Command:"x" "y"\nGeneid|Chr|Start|End|Strand|Length|a|b|c\n'
        "11|1;1|5;9|7;12|+;+|7|.5||0\n25|2|1|4|-|4|3|-1.25|7\n"
    ),
    "otu": "# From biom\n#OTU ID|a|b|c|taxonomy\n11|.5||0|k__A; p__B\n25|3|-1.25|7|k__A; p__C\n",
    "otu mothur": "label|Group|numOtus|11|25\n0.03|a|2|.5|3\n0.03|b|2||-1.25\n0.03|c|2|0|7\n",
}


def written(tmp_path, text):
    (tmp_path / "table").write_text(text.replace("|", "\t"))
    return tmp_path / "table"


def assert_is_the_table(reading):
    assert (reading.table.index, reading.table.columns) == (SAMPLES, GENES)
    assert_array_equal(reading.table.values, VALUES)


@pytest.mark.parametrize("name", TEXTS)
def test_a_format_is_recognised_and_its_annotations_are_not_data(tmp_path, name):
    reading = read_file(written(tmp_path, TEXTS[name]))
    assert reading.format == name.split()[0]
    assert_is_the_table(reading)
    assert_is_the_table(read_file(tmp_path / "table", ReadSettings(format=reading.format)))


@pytest.mark.parametrize("name", ["gct 1.3", "geo"])
def test_the_samples_annotations_can_serve_as_groups(tmp_path, name):
    reading = read_file(written(tmp_path, TEXTS[name]))
    assert reading.table.annotations["dose"] == ("1", "1", "2")
    with pytest.raises(InputError, match="no annotation 'batch': they have 'dose'"):
        reading.with_annotation("batch")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXTS["gct"].replace("2|3\n", "5|3\n"), "promises 5 rows of 3 values, but it has 2 of 3"),
        (TEXTS["gct"].replace("2|3\n", ""), "needs 2 sizes"),
        (TEXTS["geo"].replace("!series_matrix_table_end\n", ""), "cut short"),
        (TEXTS["geo"].replace("11|.5|null|0\n25|3|-1.25|7\n", ""), "supplementary files"),
        (TEXTS["pcl"].replace("|.5|", "|x|").replace("|3|", "|y|"), "line 3, column 'a': 'x'"),
        ("ID|GWEIGHT|a\nEWEIGHT||1\n", "no rows"),
    ],
)
def test_a_damaged_format_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_file(written(tmp_path, text))


SHEET = [["gene", *SAMPLES], [11, 0.5, None, 0], [25, 3, "-1,25", "7"]]


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book")
    return tmp_path / "book"


def test_a_workbook_s_table_is_found_among_notes_and_margins(tmp_path):
    offset = [[], [None, "Results"], *([None, *row] for row in SHEET)]
    path = workbook(tmp_path, notes=[["Made in", 2024]], empty=[], data=offset)
    assert_is_the_table(read_file(path))
    assert_is_the_table(read_file(path, ReadSettings(header=3)))
    assert "sheet 'data'" in read_file(path).account


def test_a_workbook_with_two_tables_asks_which(tmp_path):
    path = workbook(tmp_path, old=[["a", "b"], [1, 2], [3, 4]], new=SHEET)
    with pytest.raises(InputError, match="set sheet to one of 'old', 'new'"):
        read_file(path)
    assert_is_the_table(read_file(path, ReadSettings(sheet="new")))
    assert_is_the_table(read_file(path, ReadSettings(sheet=2)))
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="workbook"):
        read_file(path)


def test_a_gene_that_excel_made_a_date_gets_a_warning(tmp_path):
    path = workbook(tmp_path, data=[["gene", "a"], ["TP53", 1], [datetime.date(2024, 9, 2), 2]])
    with pytest.warns(DataWarning, match=r"into dates.*2024-09-02"):
        read_file(path)


@pytest.mark.parametrize("store", [np.array, sparse.csr_matrix, sparse.csc_matrix])
def test_h5ad_is_read_dense_or_sparse_with_its_layers(tmp_path, store):
    import anndata

    cells = pd.DataFrame({"donor": ["x", "x", "y"]}, index=SAMPLES)
    data = anndata.AnnData(store(VALUES), cells, pd.DataFrame(index=GENES))
    data.raw, data.layers["doubled"] = data, store(2 * VALUES)
    data.write_h5ad(path := tmp_path / "cells.h5ad")
    assert_is_the_table(read_file(path))
    assert_is_the_table(read_file(path, ReadSettings(layer="raw")))
    assert read_file(path).table.annotations["donor"] == ("x", "x", "y")
    assert_array_equal(lvgg.read_table(path, layer="doubled", ignore="11"), 2 * VALUES[:, 1:])
    with pytest.raises(InputError, match=r"layer names 'counts'.*'doubled'"):
        lvgg.read_table(path, layer="counts")


def test_npy_has_samples_in_rows_and_may_be_gzipped(tmp_path):
    np.save(path := tmp_path / "x.npy", VALUES)
    assert_array_equal(lvgg.read_table(path), VALUES)
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert_array_equal(lvgg.read_table(path, "rows"), VALUES.T)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.ones(3), "2-D"),
        (np.array([[{}]]), "npy array of numbers"),
        (np.array([["a"]]), "real numbers"),
        (np.array([[1, np.inf]]), "row 1, column 2: infinity"),
    ],
)
def test_an_array_that_is_no_table_is_refused(tmp_path, array, cause):
    np.save(tmp_path / "x.npy", array)
    with pytest.raises(InputError, match=cause):
        read_file(tmp_path / "x.npy")


def test_a_missing_extra_gives_its_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    monkeypatch.setitem(sys.modules, "anndata.io", None)
    with h5py.File(tmp_path / "cells", "w") as file:
        file["obs"] = file["var"] = [0]
    for extra, path in {"xlsx": workbook(tmp_path, a=SHEET), "h5ad": tmp_path / "cells"}.items():
        with pytest.raises(InputError, match=rf'pip install "lvgg\[{extra}\]"'):
            read_file(path)


def test_reading_text_loads_no_heavy_library(tmp_path):
    code = (
        "import sys, lvgg.preprocessing.prepare; from lvgg.io.read import read_file; "
        "read_file(sys.argv[1]); "
        "print(*{'pandas', 'scipy', 'h5py', 'anndata', 'python_calamine'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, written(tmp_path, TEXTS["pcl"])]
    assert subprocess.check_output(command, text=True) == "\n"


def test_the_shipped_table_is_the_credited_one_and_reads_as_pandas_reads_it():
    path = source_of("gasch-prelic").path
    checksum = hashlib.sha256(gzip.decompress(path.read_bytes())).hexdigest()
    assert checksum in (path.parent / "README.md").read_text(encoding="utf-8")
    table = read_matrix(path)
    frame = pd.read_csv(path, sep="\t", index_col=0, float_precision="round_trip").T
    assert table.values.shape == (173, 2993)
    assert table.columns == tuple(frame.columns)
    assert_array_equal(table.values, frame)


def test_every_public_file_has_its_true_shape(shared_data):
    told = {"SRP029880.raw_counts.tsv": {"ignore": "width"}, "AirQualityUCI.csv": {"missing": -200}}
    sources = pd.read_csv(shared_data / "wild" / "SOURCES.tsv", sep="\t")
    assert len(sources) > 10
    for file in sources.itertuples():
        path = shared_data / "wild" / file.file
        frame = lvgg.read_table(path, file.variables_in, **told.get(file.file, {}))
        found = (file.file, *frame.shape, frame.isna().sum().sum())
        assert found == (file.file, file.n_samples, file.n_variables, file.n_missing)


def test_the_gasch_compendium_has_its_known_account(shared_data):
    reading = read_file(shared_data / "gasch2000_complete_dataset.txt")
    assert (np.isnan(reading.table.values).sum(), reading.table.values[0, 0]) == (32022, 1.53)
    assert reading.account == (
        "6152 variables \N{MULTIPLICATION SIGN} 173 samples, variables in rows; "
        "symbols from NAME; ignored GWEIGHT; 3.0% missing"
    )


@pytest.mark.parametrize(
    ("piece", "times", "cause"),
    [(b"0" * 2**20, 70, "a line is over"), (b"g,1\n" * 2**18, 10_000, "5,000,000 rows")],
    ids=["one-line", "ten-gibibytes"],
)
def test_a_small_file_that_unpacks_past_a_limit_is_refused(tmp_path, piece, times, cause):
    (tmp_path / "table").write_bytes(gzip.compress(piece) * times)
    with pytest.raises(InputError, match=f"too large.*{cause}"):
        read_file(tmp_path / "table")


@pytest.mark.parametrize(("limit", "cause"), [("MAX_BYTES", "unpacked"), ("MAX_CELLS", "cells")])
def test_the_limits_count_what_is_unpacked(tmp_path, monkeypatch, limit, cause):
    (tmp_path / "table").write_bytes(gzip.compress(b"a,b\n" + b"1,2\n" * 1000))
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(InputError, match=f"too large.*{cause}"):
        read_file(tmp_path / "table")


def test_a_small_binary_file_that_declares_a_huge_table_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(tmp_path / "book")
    with h5py.File(tmp_path / "cells", "w") as file:
        file.create_dataset("X", (10**6, 10**6), "f4", chunks=True)
        file["obs"] = file["var"] = 0
    for name in ("book", "cells"):
        with pytest.raises(InputError, match="too large"):
            read_file(tmp_path / name)
