import gzip

import pytest

from lvgg.datasets.sources import source_of
from lvgg.errors import InputError
from lvgg.io.read import read_matrix


def test_the_cache_is_the_given_folder_or_else_the_environment_s(tmp_path, monkeypatch):
    monkeypatch.setenv("LVGG_CACHE", str(tmp_path / "a"))
    assert source_of("hughes").path == tmp_path / "a" / "Hughes_2000_PMID_10929718.zip"
    assert source_of("gasch", cache=tmp_path / "b").path.parent == tmp_path / "b"
    assert source_of("gasch-prelic", cache=tmp_path).path.is_file()
    assert not any(tmp_path.iterdir())


def test_a_keyword_overrides_only_its_own_field():
    source, usual = source_of("hughes", member="other.pcl"), source_of("hughes")
    assert (source.member, source.sha256, source.format) == ("other.pcl", usual.sha256, "pcl")


def test_each_url_has_its_own_plain_name_inside_the_cache(tmp_path):
    ends = ["a/t.tsv", "b/t.tsv", "a/t.tsv?v=2", "..%2F..%2Ft", "{x} $y", "", "x" * 400]
    paths = {source_of(f"http://127.0.0.1/{end}", cache=tmp_path).path for end in ends}
    assert len(paths) == len(ends)
    for path in paths:
        assert path.parent == tmp_path
        path.touch()


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("hugehs", {}, r"neither a file nor a data set \(gasch-prelic, gasch, hughes\)"),
        ("ftp://127.0.0.1/t", {}, "not an http or https URL"),
        ("http:///t", {}, "not an http or https URL"),
        ("http://[/t", {}, "not a valid URL"),
        ("gasch", {"sha256": "abc"}, "64 hexadecimal digits"),
        ("gasch", {"format": "doc"}, "format must be one of"),
    ],
)
def test_a_bad_source_is_refused_with_its_cause(name, options, cause):
    with pytest.raises(InputError, match=cause):
        source_of(name, **options)


@pytest.mark.parametrize(
    "content",
    [
        b"gene\ta\tb\ng\t1\t2\n",
        b"UID\tGWEIGHT\ta\tb\ng\t1\t1\t2\n",
        b"UID\tName\ta\tb\ng\t7\t1\t2\n",
        b"\nUID\ta\tb\rEWEIGHT\t1\t1\rg\t1\t2\r",
        gzip.compress(b'"UID"\t"GWEIGHT"\ta\tb\ng\t1\t1\t2\n'),
        "UID\tGWEIGHT\ta\tb\ng\t1\t1\t2\n".encode("utf-16"),
    ],
)
def test_numeric_annotations_are_never_taken_for_data(tmp_path, content):
    (tmp_path / "table").write_bytes(content)
    table = read_matrix(tmp_path / "table")
    assert (table.index, table.columns) == (("a", "b"), ("g",))
    assert table.values.tolist() == [[1], [2]]


def test_a_stated_format_is_not_second_guessed(tmp_path):
    (tmp_path / "table").write_bytes(b"UID\tName\ta\ng\t7\t1\n")
    assert read_matrix(tmp_path / "table", "tsv").index == ("Name", "a")
