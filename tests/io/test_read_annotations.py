"""What a file says of its samples and variables is kept, and messages mark their settings."""

import warnings

import h5py
import numpy as np
import pandas as pd
import pytest

from lvgg.data.annotations import display_names
from lvgg.errors import InputError, spelt
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings
from lvgg.utils.notices import collected_warnings

pytestmark = pytest.mark.filterwarnings("error::lvgg.errors.DataWarning")

HEADER, BODY = "gene|s1|s2|s3|s4\n", "g|1|2|3|4\nh|5|7|6|9\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        """A bar stands for a tab."""
        (tmp_path / "table").write_text(text.replace("|", "\t"), encoding="utf-8")
        return read_file(tmp_path / "table", ReadSettings(**options))

    return read


@pytest.mark.parametrize(
    ("text", "options", "annotations"),
    [
        ("group|a|a|b|b\n" + HEADER + BODY, {}, {"group": "a|a|b|b"}),
        ("Title\n|a||b|\n" + HEADER + BODY, {}, {"line 2": "a|a|b|b"}),
        ("group|a|a||b\n" + HEADER + BODY, {}, {"group": "a|a||b"}),
        ("a|a|b|b\ns1|s2|s3|s4\n" + BODY, {"header": 2}, {"line 1": "a|a|b|b"}),
        ("dose|0|0|1,5|1,5\n" + HEADER + BODY, {"header": 2}, {"dose": "0|0|1.5|1.5"}),
        ("Samples|4|||\n# a|b|c|d|e\n" + HEADER + BODY, {}, {}),
        (HEADER + "#CLASS|a|a|b|b\n" + BODY, {}, {"CLASS": "a|a|b|b"}),
        (HEADER + "x|a|NA|b|b\nx|u|v|u|v\n" + BODY, {}, {"x": "a||b|b", "x (2)": "u|v|u|v"}),
        (
            HEADER + BODY + "age|1,50|-|-99|1.200,5\n",
            {"ignore": "age", "missing": -99},
            {"age": "1.5|||1200.5"},
        ),
        (HEADER + BODY + "__no_feature|9|8|7|6\n", {}, {"__no_feature": "9|8|7|6"}),
        (
            "#1.3\n2|4|0|2\n" + HEADER + "dose|1|-666|na|2.0\ndose|a|b|a|b\n" + BODY,
            {},
            {"dose": "1|||2", "dose (2)": "a|b|a|b"},
        ),
    ],
)
def test_rows_that_describe_the_samples_are_kept(read, text, options, annotations):
    table = read(text, **options).table
    assert table.columns == ("g", "h")
    assert {name: "|".join(texts) for name, texts in table.annotations.items()} == annotations


def test_columns_that_describe_the_samples_are_kept(read):
    text = "sample|site|site|age|code|x\nm1|a|u|2,5|007|1,5\nm2|NA|none|n.d.|012|2\n"
    parsed = read(text, variables="columns", ignore=["age", "code"], missing="n.d.")
    assert parsed.table.annotations == {
        "sample": ("m1", "m2"),
        "site": ("a", ""),
        "site (2)": ("u", "none"),
        "age": ("2.5", ""),
        "code": ("007", "012"),
    }


def test_text_that_begins_far_down_is_kept_and_does_not_turn_the_table(read):
    text = "x|a|treatment\n" + "".join(f"m{at}|{at}.5|none\n" for at in range(6000))
    text += "y|1|drug\nz|2|5\n"
    table = read(text, variables="columns").table
    assert table.columns == ("a",)
    assert table.annotations["treatment"] == (*["none"] * 6000, "drug", "5")
    assert read(text).variables == "rows"


def test_geo_s_characteristics_are_sorted_by_tag_and_repeated_keys_are_kept(read):
    text = (
        "!Sample_description|p|q|r|s\n!Sample_description|t|u|v|w\n"
        "!Sample_characteristics_ch1|sex: F|age: 7|sex: M|healthy\n"
        "!Sample_characteristics_ch1|age: 5|time: 1: 30|age:|\n"
        "!Sample_characteristics_ch1|age: 6|||\n"
        "!Sample_characteristics_ch2|sex: pool|sex: pool|sex: pool|sex: pool\n"
        f"!series_matrix_table_begin\n{HEADER}{BODY}!series_matrix_table_end\n"
    )
    assert read(text).table.annotations == {
        "sex": ("F", "", "M", ""),
        "age": ("5", "7", "", ""),
        "age (2)": ("6", "", "", ""),
        "time": ("", "1: 30", "", ""),
        "characteristics_ch1": ("", "", "", "healthy"),
        "sex_ch2": ("pool",) * 4,
        "description": ("p", "q", "r", "s"),
        "description (2)": ("t", "u", "v", "w"),
    }


def test_a_wide_gct_file_may_have_many_rows_of_metadata(read):
    lines = ["#1.3", "1|3000|0|20", "id" + "".join(f"|s{at}" for at in range(3000))]
    lines += [f"field{at}" + "|a" * 3000 for at in range(20)]
    table = read("\n".join([*lines, "g" + "|1" * 3000])).table
    assert (table.values.shape, len(table.annotations)) == ((3000, 1), 20)


def test_a_variable_becomes_an_annotation_with_its_missing_values_empty(read):
    table = read("dose|x\n1|2.5\nNA|3\n0.5|4\n").with_annotation("dose").table
    assert (table.columns, table.annotations) == (("x",), {"dose": ("1", "", "0.5")})


def test_an_ignored_column_of_an_array_is_kept(tmp_path):
    np.save(tmp_path / "x.npy", [[1, 0.5], [2, np.nan], [4, -99]])
    table = read_file(tmp_path / "x.npy", ReadSettings(ignore=2, missing=-99)).table
    assert table.annotations == {"2": ("0.5", "", "")}


def test_h5ad_gives_its_obs_with_missing_values_empty_and_its_var_s_symbols(tmp_path):
    import anndata

    obs = {
        "kind": pd.Categorical(["a", None]),
        "age": pd.array([None, 7], "Int64"),
        "share": np.array([0.1, np.nan], "f4"),
    }
    var = pd.DataFrame({"gene_symbols": ["TP53", "MYC", "CD4"]}, index=["e1", "e2", "e3"])
    data = anndata.AnnData(np.array([[1.0, 2, 3], [4, 5, 6]]), pd.DataFrame(obs, ["c", "d"]), var)
    data.write_h5ad(tmp_path / "cells.h5ad")
    table = read_file(tmp_path / "cells.h5ad", ReadSettings(ignore="e2")).table
    assert table.display_names == ("TP53", "CD4")
    assert table.annotations == {
        "kind": ("a", ""),
        "age": ("", "7"),
        "share": ("0.1", ""),
        "e2": ("2", "5"),
    }


def records(file):
    file["obs"] = np.array([(b"c", 1), (b"d", -1)], [("index", "S1"), ("kind", "i1")])
    file["var"] = np.array([(b"g",)], [("index", "S1")])
    file["uns/kind_categories"] = [b"a", b"b"]


def groups(file):
    file["obs/_index"], file["var/_index"] = [b"c", b"d"], [b"g"]
    file["obs/kind"], file["obs/__categories/kind"] = [1, -1], [b"a", b"b"]
    file["obs/kind"].attrs["categories"] = file["obs/__categories/kind"].ref
    file["obs"].attrs.update({"_index": "_index", "column-order": ["kind"]})
    file["var"].attrs.update({"_index": "_index", "column-order": []})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write_names", [records, groups])
def test_an_old_h5ad_file_is_read_quietly_with_no_filter_set(tmp_path, monkeypatch, write_names):
    # Importing it adds filters of its own.
    import anndata.io  # noqa: F401

    with h5py.File(tmp_path / "old", "w") as file:
        file["X"] = [[1.0], [2.0]]
        write_names(file)
    filters = list(warnings.filters)
    with monkeypatch.context() as patch:
        patch.delattr(warnings, "catch_warnings")
        table = read_file(tmp_path / "old").table
    assert (table.index, table.annotations) == (("c", "d"), {"kind": ("b", "")})
    assert warnings.filters == filters


@pytest.mark.filterwarnings("error")
def test_public_files_give_their_annotations_and_symbols(shared_data):
    cells = read_file(shared_data / "wild" / "10x_pbmc68k_reduced.h5ad").table
    assert cells.annotations["bulk_labels"][:2] == ("CD14+ Monocyte", "Dendritic")
    yeast = read_file(shared_data / "gasch2000_complete_dataset.txt").table
    assert yeast.display_names[:4] == ("TFC3", "VPS8", "EFB1", "YAL004W")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("YORF|NAME|GWEIGHT|a\ne1|TFC3|1|1\ne2||1|2\n", ("TFC3", "e2")),
        ("#1.2\n2|1\nName|Description|a\ne1|TP53|1\ne2|MYC|2\n", ("TP53", "MYC")),
        ("#1.2\n2|1\nName|Description|a\ne1|TEST|1\ne2|TEST|2\n", None),
        ("#1.2\n2|1\nName|Description|a\ne1|a kinase|1\ne2|heat shock|2\n", None),
        ("Geneid|Chr|Start|End|Strand|Length|gene_name|a\ne1|1|1|2|+|2|MYC|1\n", ("MYC",)),
        ("id|name|Gene Symbol|a\ne1|p53|TP53|1\ne2|myc|---|2\n", ("TP53", "e2")),
        ("symbol|name|a\nTP53|tumour protein|1\nMYC|oncogene|2\n", None),
        ("day|e1|e2\nsymbol|TP53|MYC\n2024-01-02|1|2\n2024-01-03|3|5\n", ("TP53", "MYC")),
    ],
)
def test_symbols_are_shown_and_descriptions_are_not(read, text, names):
    assert read(text).table.display_names == names


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("TFC3 || transcription || subunit", "TFC3"),
        ("YAL001C   TFC3       TRANSCRIPTION", "TFC3"),
        ("YAL001C              TRANSCRIPTION", None),
        ("subunit of the transcription factor TFIIIC", None),
    ],
)
def test_the_symbol_is_taken_from_a_name_of_several_parts(text, name):
    assert display_names(["YAL001C"], {"NAME": [text]}) == (name and (name,))


@pytest.mark.parametrize(
    ("text", "options", "marked"),
    [
        ("x|a|b\ng|1,250|2\nh|3|5\n", {}, "set <decimal> to"),
        ("x|5|10\ng|1|2\nh|3|5\n", {}, "set <header> to 1"),
        ("x|a\ng|3\nh|n.d.\ni|4\n", {}, "add it to <missing> if it stands for a missing value"),
        ("x~a\ng~1\nh~3\n", {}, "set <separator>, <decimal> or <encoding>"),
        (HEADER + BODY, {"ignore": "s9"}, "<ignore> names 's9'"),
        (HEADER + BODY, {"layer": "raw"}, "<layer> is set"),
        (HEADER + BODY, {"variables": "row"}, "<variables> must be"),
    ],
)
def test_an_error_marks_the_settings_that_it_names(read, text, options, marked):
    with pytest.raises(InputError) as caught:
        read(text, **options)
    assert marked in spelt(caught.value, "<{}>".format)


def test_a_warning_marks_the_settings_that_it_names(read):
    with collected_warnings(spelling="<{}>".format) as messages:
        read("gene|a|width\ng|1|900\nh|2|70\n")
    assert messages[0].endswith("add it to <ignore>")
