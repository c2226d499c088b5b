"""R's files, BIOM, 10x, Matrix Market and Parquet, which all hold the same small table."""

import gzip
import json
import shutil
import sys
from pathlib import Path

import h5py
import numpy as np
import polars as pl
import pytest
from scipy import io, sparse

from lvgg.errors import InputError
from lvgg.io.formats.matrix_market import files_of
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings

pytestmark = pytest.mark.filterwarnings("error")

FILES = Path(__file__).parents[1] / "data/files"
WRITTEN = FILES / "written"
IDS = tuple(f"ENSG0000000000{number}" for number in range(1, 5))
SAMPLES = tuple(f"S{number}" for number in range(1, 7))
COUNTS = (np.arange(1, 25) % 5).reshape(6, 4) * 10 ** np.arange(4)
SYMBOLS = ("TP53", "MYC", "EGFR", "IL6")
GENERA = ("Blautia", "Dorea", "Rothia", "Vibrio")
TISSUES = ("liver", "lung") * 3
TYPES = ["Gene Expression"] * 3 + ["Antibody Capture"]


def read(path, **settings):
    return read_file(path, ReadSettings(**settings))


def assert_is_the_table(parsed, shown=None):
    table = parsed.table
    assert (table.index, table.columns, parsed.doubt) == (SAMPLES, IDS, None)
    assert np.array_equal(table.values, COUNTS)
    assert (table.display_names and tuple(each.split()[0] for each in table.display_names)) == shown


@pytest.mark.parametrize(
    "name", ["matrix.mtx", "matrix.rds", "matrix.rda", "table.biom", "tenx.h5"]
)
def test_the_rows_of_a_bare_matrix_are_its_variables(name):
    assert read(FILES / name).table.values.shape == (10, 4)


@pytest.mark.parametrize(
    ("name", "shown", "annotated"),
    [
        *((f"{each}.rds", None, False) for each in ("gzip", "bzip2", "xz", "version2", "ascii")),
        *((f"{each}.rds", None, False) for each in ("dgCMatrix", "dgTMatrix", "frame", "list")),
        ("long.rds", None, False),
        ("tibble.rds", SYMBOLS, False),
        *((f"{each}.rds", SYMBOLS, True) for each in ("ExpressionSet", "DGEList")),
        *((f"{each}.rds", SYMBOLS, True) for each in ("SummarizedExperiment", "Ranged")),
        *((each, GENERA, True) for each in ("phyloseq.rds", "json.biom", "hdf5.biom.gz")),
        ("index.parquet", None, False),
        ("long.parquet", None, False),
        ("two_levels.parquet", SYMBOLS, False),
        ("samples_in_rows.parquet", None, True),
    ],
)
def test_a_file_that_its_own_program_wrote_gives_the_table(name, shown, annotated):
    parsed = read(WRITTEN / name)
    assert_is_the_table(parsed, shown)
    assert parsed.table.annotations.get("tissue") == (TISSUES if annotated else None)


def test_factors_dates_and_logicals_are_annotations_and_an_integer_na_is_missing():
    table = read(WRITTEN / "samples_in_rows.rds").table
    assert (table.index[-1], table.columns) == ("Müller", IDS)
    assert table.annotations["batch"] == ("7", "7", "8", "8", "9", "")
    assert table.annotations["treated"][:2] == ("TRUE", "FALSE")
    assert table.annotations["day"][2:4] == ("2020-02-29", "2020-03-01")
    assert np.argwhere(table.values != COUNTS).tolist() == [[2, 1]]
    assert np.isnan(table.values[2, 1])


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("several.rda", {"object": "study$halves"}),
        ("several.rda", {"object": "study"}),
        ("several.rda", {"object": "halves"}),
        ("SummarizedExperiment.rds", {"layer": "halves"}),
    ],
)
def test_one_of_several_tables_is_chosen_by_name(name, settings):
    parsed = read(WRITTEN / name, **settings)
    assert np.array_equal(parsed.table.values, COUNTS / 2)
    assert "halves" in parsed.account


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("several.rda", {}, r"set object to one of counts \(4 . 6\), gaps .*, study\$halves"),
        ("several.rda", {"object": "count"}, "the closest: 'counts'"),
        ("several.rda", {"object": "title"}, "no matrix or data frame"),
        ("Seurat.rds", {}, "class 'Seurat'.*GetAssayData"),
        ("sequence.rds", {}, "too large"),
        ("gzip.rds", {"layer": "tpm"}, "no such assay"),
        ("index.parquet", {"object": "counts"}, "not an R file"),
        ("gzip.rds", {"format": "biom"}, "not such a file"),
    ],
)
def test_a_table_that_cannot_be_chosen_is_explained(name, settings, cause):
    with pytest.raises(InputError, match=cause):
        read(WRITTEN / name, **settings)


@pytest.mark.parametrize(
    "path",
    [
        *(WRITTEN / each for each in ("version2.rds", "xz.rds", "index.parquet", "json.biom")),
        *(FILES / each for each in ("matrix.mtx", "table.biom", "tenx.h5")),
    ],
    ids=lambda path: path.name,
)
def test_a_file_that_is_cut_short_is_refused(path, tmp_path):
    content = path.read_bytes()
    for share in (0.4, 0.7, 0.95):
        (tmp_path / "cut").write_bytes(content[: int(share * len(content))])
        with pytest.raises(InputError, match=r"cut short|damaged"):
            read(tmp_path / "cut")


@pytest.mark.parametrize(
    ("package", "name", "extra"),
    [("rdata", "gzip.rds", "rds"), ("polars", "index.parquet", "parquet")],
)
def test_a_missing_extra_gives_its_install_command(package, name, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=rf'pip install "lvgg\[{extra}\]"'):
        read(WRITTEN / name)


@pytest.mark.parametrize("first", ["PAR1", "RDX2", "RDA3", "{gene}", "IDAT", "BAM", "FEA1", ">id"])
def test_a_text_that_starts_like_a_binary_format_is_still_text(first, tmp_path):
    (tmp_path / "table").write_text(f"{first},b,c\n1.5,2,3\n4,5.5,7\n")
    assert read(tmp_path / "table").table.columns == (first, "b", "c")


def test_parquet_keeps_every_digit_and_takes_its_name_literally(tmp_path):
    values = np.random.default_rng(0).normal(size=(30, 3)) * [1e-12, 1, 1e20]
    values[3, 1] = np.nan
    frame = pl.DataFrame(values, ["a", "b", "c"]).with_columns(notes=pl.lit([1, 2]))
    with (tmp_path / "run[1].parquet").open("wb") as stream:
        frame.write_parquet(stream)
    parsed = read(tmp_path / "run[1].parquet", variables="columns")
    assert np.array_equal(parsed.table.values, values, equal_nan=True)
    assert parsed.ignored == ("notes",)


def test_a_dense_biom_table_equals_the_sparse_one(tmp_path):
    table = json.loads((WRITTEN / "json.biom").read_text())
    table |= {"matrix_type": "dense", "data": COUNTS.T.tolist()}
    (tmp_path / "dense").write_text(" " + json.dumps(table, indent=1))
    assert_is_the_table(read(tmp_path / "dense"), GENERA)


def tenx(path, places, **changed):
    matrix = sparse.csr_array(COUNTS)
    parts = {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr}
    with h5py.File(path, "w") as file:
        for group, names in places.items():
            for name, content in (
                parts | {"shape": [4, 6], "barcodes": SAMPLES} | names | changed
            ).items():
                file[f"{group}/{name}"] = content
    return path


VERSION_2 = {"genes": IDS, "gene_names": SYMBOLS}
VERSION_3 = {"features/id": IDS, "features/name": SYMBOLS}


@pytest.mark.parametrize("places", [{"GRCh38": VERSION_2}, {"matrix": VERSION_3}])
def test_each_version_of_10x_gives_counts_with_symbols(places, tmp_path):
    parsed = read(tenx(tmp_path / "cells", places))
    assert_is_the_table(parsed, SYMBOLS)
    assert parsed.scale == "counts"


def test_one_of_several_genomes_must_be_chosen(tmp_path):
    path = tenx(tmp_path / "cells", {"hg19": VERSION_2, "mm10": VERSION_2})
    assert_is_the_table(read(path, layer="mm10"), SYMBOLS)
    with pytest.raises(InputError, match="set layer to one of 'hg19', 'mm10'"):
        read(path)


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"indices": np.full(20, 99)}, "damaged"),
        ({"barcodes": SAMPLES[:5]}, "6 barcodes, but there are names for 5"),
        ({"shape": [4, 10**9]}, "too large"),
    ],
)
def test_a_10x_matrix_is_checked_before_it_is_filled(changed, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tenx(tmp_path / "cells", {"matrix": VERSION_3}, **changed))


def market(folder, names, matrix=COUNTS.T, features=None, barcodes=SAMPLES):
    io.mmwrite(folder / "written.mtx", sparse.coo_array(matrix))
    features = features or map("\t".join, zip(IDS, SYMBOLS, strict=True))
    texts = [(folder / "written.mtx").read_text(), "\n".join(features), "\r\n".join(barcodes)]
    (folder / "written.mtx").unlink()
    for name, text in zip(names, texts, strict=True):
        content = text.encode()
        (folder / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    return folder / names[0]


CELL_RANGER = ("matrix.mtx.gz", "features.tsv.gz", "barcodes.tsv.gz")


@pytest.mark.parametrize(
    "names",
    [
        CELL_RANGER,
        ("matrix.mtx", "genes.tsv", "barcodes.tsv"),
        ("GSM1_a_matrix.mtx.gz", "GSM1_a_features.tsv.gz", "GSM1_a_barcodes.tsv.gz"),
        ("GSM1_matrix_a.mtx", "GSM1_genes_a.txt", "GSM1_barcodes_a.txt"),
        ("GSE1_counts.mtx", "GSE1.genes.tsv", "GSE1.cells.tsv"),
        ("spliced.mtx", "features.tsv", "barcodes.tsv"),
        ("E-MTAB-1.mtx", "E-MTAB-1.mtx_rows", "E-MTAB-1.mtx_cols"),
        ("cells_x_genes.mtx", "cells_x_genes.genes.txt", "cells_x_genes.barcodes.txt"),
    ],
)
@pytest.mark.parametrize("matrix", [COUNTS.T, COUNTS], ids=["features down", "features across"])
def test_a_matrix_or_its_folder_takes_names_from_the_files_beside_it(names, matrix, tmp_path):
    path = market(tmp_path, names, matrix)
    for given in (path, tmp_path):
        assert_is_the_table(read(given), SYMBOLS)
        assert [each.name for each in files_of(given)] == list(names)


def test_a_matrix_takes_no_names_from_its_neighbours(tmp_path):
    market(tmp_path, [f"GSM10_{each}" for each in CELL_RANGER], barcodes="abcdef")
    path = market(tmp_path, [f"GSM1_{each}" for each in CELL_RANGER])
    assert_is_the_table(read(path), SYMBOLS)
    assert read(shutil.copy(path, tmp_path / "matrix.mtx.gz")).notes == ("no names",)
    with pytest.raises(InputError, match=r"several matrices: .*'GSM1_matrix\.mtx\.gz'"):
        read(tmp_path)


def test_lists_with_headers_give_symbols_and_annotations(tmp_path):
    features = ["gene_id,gene_name", *map(",".join, zip(IDS, SYMBOLS, strict=True))]
    cells = ["bc_wells,tissue", *map(",".join, zip(SAMPLES, TISSUES, strict=True))]
    names = ("count_matrix.mtx", "all_genes.csv", "cell_metadata.csv")
    parsed = read(market(tmp_path, names, COUNTS, features, cells))
    assert_is_the_table(parsed, SYMBOLS)
    assert parsed.table.annotations == {"tissue": TISSUES}


def test_a_list_that_r_wrote_is_found_in_a_genome_s_folder(tmp_path):
    (tmp_path / "hg19").mkdir()
    barcodes = ['"x"', *(f'"{at}" "{name}"' for at, name in enumerate(SAMPLES, 1))]
    market(tmp_path / "hg19", CELL_RANGER, barcodes=barcodes)
    assert_is_the_table(read(tmp_path), SYMBOLS)


def test_matrix_market_is_read_as_other_programs_write_it(tmp_path):
    text = "%%MatrixMarket matrix coordinate integer general\r\n%\r\n2 2 2\r\n1 2 2.5\r\n2 1 1e3 "
    (tmp_path / "matrix.mtx").write_text(text)
    assert read(tmp_path).table.values.tolist() == [[0, 1000], [2.5, 0]]
    for damaged in (f"{text}\0\0", text.replace("2.5", "2,5")):
        (tmp_path / "matrix.mtx").write_text(damaged)
        with pytest.raises(InputError, match="among its numbers"):
            read(tmp_path)


@pytest.mark.parametrize("barcodes", [SAMPLES[:5], (*SAMPLES, "S7")])
def test_a_list_of_another_length_is_refused(barcodes, tmp_path):
    with pytest.raises(InputError, match="the matrix needs 6 names"):
        read(market(tmp_path, CELL_RANGER, barcodes=barcodes))


def test_other_features_than_genes_are_read_only_on_request(tmp_path):
    features = list(map("\t".join, zip(IDS, SYMBOLS, TYPES, strict=True)))
    for path in (
        market(tmp_path, CELL_RANGER, features=features),
        tenx(tmp_path / "cells", {"matrix": VERSION_3 | {"features/feature_type": TYPES}}),
    ):
        parsed = read(path)
        assert np.array_equal(parsed.table.values, COUNTS[:, :3])
        assert "without 1 Antibody Capture" in parsed.account
        assert read(path, layer="Antibody Capture").table.display_names == SYMBOLS[3:]


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        ("33538 737280 1", "too large.*give the filtered one"),
        ("99999999999 2 1", "too large"),
        ("2 2 99999999999", "fits no matrix"),
        ("2 two 1", "needs its sizes"),
    ],
)
def test_the_sizes_of_a_matrix_market_file_are_checked_first(sizes, cause, tmp_path):
    header = "%%MatrixMarket matrix coordinate real general\n"
    (tmp_path / "matrix.mtx").write_text(f"{header}{sizes}\n1 1 1\n")
    with pytest.raises(InputError, match=cause):
        read(tmp_path)
