import hashlib
import io
import re
import socket
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lvgg.data.table import impute
from lvgg.datasets.download import fetch
from lvgg.datasets.sources import source_of
from lvgg.errors import InputError
from lvgg.io.read import read_matrix
from lvgg.study.normalise import normalise

TABLE = b"gene\ts1\ts2\nA\t1\t2\nB\t3\t5\n"
SHA256 = hashlib.sha256(TABLE).hexdigest()


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LVGG_CACHE", str(tmp_path / "cache"))


def fetched(source, **options):
    fetch(source, "table", waits=(0, 0), **options)
    return Path("table").read_bytes()


def files():
    return {path.absolute() for path in Path().rglob("*") if path.is_file()}


def test_a_file_is_downloaded_once_and_then_comes_from_the_cache(server):
    source = source_of(server.url("/t.tsv", TABLE), sha256=SHA256)
    assert fetched(source) == fetched(source) == TABLE
    assert server.requested == ["/t.tsv"]
    assert files() == {source.path, Path("table").absolute()}
    assert source.path.stat().st_mode == Path("table").stat().st_mode


def test_a_redirect_is_followed(server):
    url = server.url("/old", ("redirect", server.url("/new", TABLE)))
    assert fetched(source_of(url, sha256=SHA256)) == TABLE


def test_failures_that_pass_are_tried_again(server):
    assert fetched(source_of(server.url("/t", ("cut", TABLE), 503, TABLE))) == TABLE
    assert len(server.requested) == 3


@pytest.mark.parametrize(
    ("reply", "sha256", "cause", "tries"),
    [
        (TABLE, "0" * 64, f"checksum {SHA256}, not the expected 0000", 1),
        (("cut", TABLE), SHA256, "connection was cut", 3),
        (("cut", TABLE), None, "connection was cut", 3),
        (404, None, "answered 404", 1),
        (503, None, "answered 503", 3),
        (b"", None, "an empty file", 1),
        (b"\n<!DOCTYPE html><title>Sign in</title>", None, "a web page", 1),
        (("redirect", "/t"), None, "30 redirects", 31),
    ],
)
def test_a_failed_download_names_its_cause_and_leaves_no_file(server, reply, sha256, cause, tries):
    with pytest.raises(InputError, match=cause):
        fetched(source_of(server.url("/t", reply), sha256=sha256))
    assert len(server.requested) == tries
    assert not files()


def test_a_silent_server_is_given_up_on(server):
    with pytest.raises(InputError, match="does not answer"):
        fetched(source_of(server.url("/t", "silence")), timeout=0.05)


def test_with_no_network_the_message_says_what_to_put_where_and_that_works(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/t.tsv"
        source = source_of(url, sha256=SHA256, cache="by hand")
        with pytest.raises(InputError, match="cannot be reached") as failure:
            fetched(source)
        assert f"fetch {url} (sha256 {SHA256})" in str(failure.value)
        place = Path(re.search("save it as (.*)", str(failure.value))[1])
        assert place.parent == Path("by hand").absolute()
        place.write_bytes(TABLE)
        assert fetched(source) == TABLE


def test_a_damaged_copy_is_replaced_but_only_by_a_good_one(server, caplog):
    source = source_of(server.url("/t", 404, TABLE), sha256=SHA256)
    source.path.parent.mkdir()
    source.path.write_bytes(b"damaged")
    Path("table").write_bytes(b"earlier")
    with pytest.raises(InputError, match="404"):
        fetched(source)
    assert f"not the expected {SHA256}" in caplog.text
    assert (source.path.read_bytes(), Path("table").read_bytes()) == (b"damaged", b"earlier")
    assert fetched(source) == source.path.read_bytes() == TABLE


def test_an_empty_copy_is_replaced_even_without_a_checksum(server):
    source = source_of(server.url("/t", TABLE))
    source.path.parent.mkdir()
    source.path.touch()
    assert fetched(source) == TABLE


def test_an_unchecked_download_tells_its_checksum(server, caplog):
    fetched(source_of(server.url("/t", TABLE)))
    assert f"set data.sha256 to {SHA256}" in caplog.text


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_drawn_only_on_a_terminal(server, monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    fetched(source_of(server.url("/t", TABLE), sha256=SHA256))
    assert ("100%" in screen.getvalue()) == terminal


def test_a_local_file_is_checked_too():
    Path("own.tsv").write_bytes(TABLE)
    assert fetched(source_of("own.tsv", sha256=SHA256.upper())) == TABLE
    with pytest.raises(InputError, match=f"own.tsv has the sha256 checksum {SHA256}"):
        fetched(source_of("own.tsv", sha256="f" * 64))


def served_as(name, content, server):
    """A named data set as it is, but for its address and its checksum."""
    source = source_of(name, sha256=hashlib.sha256(content).hexdigest())
    return replace(source, url=server.url("/stand-in", content))


def hughes_table(pcl, server):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Hughes_2000_PMID_10929718/README", "not the table")
        archive.writestr("Hughes_2000_PMID_10929718/2010.Hughes00.flt.knn.avg.pcl", pcl)
    source = served_as("hughes", content.getvalue(), server)
    fetched(source)
    return read_matrix("table", source.format)


def test_the_hughes_path_leads_from_a_zip_to_complete_log10_ratios(server):
    pcl = (
        "YORF\tNAME\tGWEIGHT\tade1\t30°C\terg2\nEWEIGHT\t\t\t1\t1\t1\n"
        "YAL001C\tTFC3\t1\t1\t\t3\nYAL002W\tVPS8\t1\t\t\t1\nYAL003W\tEFB1\t1\t0\t3\t-3\n"
    )
    raw = hughes_table(pcl.encode("latin-1"), server)
    table = impute(normalise(raw, from_log_base=2, to_log_base=10, max_missing=0.5)[0])
    assert (table.index, table.columns) == (("ade1", "30°C", "erg2"), ("YAL001C", "YAL003W"))
    assert_allclose(table.values, np.log10([[1 / 2, 1], [1, 8], [2, 1 / 8]]))


def test_the_hughes_path_reads_a_real_file_of_the_same_archive(server, shared_data):
    path = shared_data / "wild" / "GSE3431_setA_family.pcl"
    table = hughes_table(path.read_bytes(), server)
    assert table.values.shape == (36, 4693)
    assert_array_equal(table.values, read_matrix(path).values)


def test_the_gasch_compendium_passes_its_recorded_checksum(server, shared_data):
    content = (shared_data / "gasch2000_complete_dataset.txt").read_bytes()
    fetched(replace(source_of("gasch"), url=server.url("/stand-in", content)))
    assert read_matrix("table").values.shape == (173, 6152)
