import zipfile

import pytest

from lvgg.datasets.download import table_bytes
from lvgg.errors import InputError
from lvgg.io import limits


def zip_of(folder, names):
    """Each member holds its own name."""
    path = folder / "data.zip"
    with zipfile.ZipFile(path, "w") as file:
        for name in names:
            file.writestr(name, name)
    return path


@pytest.mark.parametrize(
    ("names", "member", "wanted"),
    [
        (["d/", "d/a.pcl", "__MACOSX/d/._a.pcl"], None, "d/a.pcl"),
        (["d/a.pcl", "d/aa.pcl"], "a.pcl", "d/a.pcl"),
        (["d/a.pcl", "a.pcl"], "a.pcl", "a.pcl"),
        (["../a.pcl"], None, "../a.pcl"),
    ],
)
def test_the_member_is_found_and_nothing_is_unpacked(tmp_path, names, member, wanted):
    folder = tmp_path / "inner"
    folder.mkdir()
    path = zip_of(folder, names)
    assert table_bytes(path, member) == wanted.encode()
    assert set(tmp_path.rglob("*")) == {folder, path}


@pytest.mark.parametrize(
    ("names", "member", "cause"),
    [
        (["a", "b"], None, "holds 2 files: set member to one of 'a', 'b'"),
        (["a"], "b", "no files named 'b': set member to one of 'a'"),
        (["x/a", "y/a", "b"], "a", "2 files named 'a'.* 'x/a', 'y/a'$"),
        (list(map(str, range(25))), None, "'19' and 5 more"),
        ([], None, "empty zip"),
    ],
)
def test_an_unclear_member_gets_the_list_to_choose_from(tmp_path, names, member, cause):
    with pytest.raises(InputError, match=cause):
        table_bytes(zip_of(tmp_path, names), member)


def test_a_workbook_is_left_whole(tmp_path):
    path = zip_of(tmp_path, ["[Content_Types].xml", "xl/workbook.xml"])
    assert table_bytes(path, None) == path.read_bytes()


def test_a_damaged_zip_or_a_plain_file_is_refused(tmp_path):
    path = zip_of(tmp_path, ["a"])
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(InputError, match="cannot be read as a zip"):
        table_bytes(path, "a")
    path.write_text("plain")
    with pytest.raises(InputError, match="not a zip file, so it has no member 'a'"):
        table_bytes(path, "a")


def test_a_member_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 4)
    with pytest.raises(InputError, match="unpacks to 5 bytes"):
        table_bytes(zip_of(tmp_path, ["a.pcl"]), None)
