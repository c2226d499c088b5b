import subprocess
import sys

import pytest

from benchmarks import release
from benchmarks.__main__ import main
from benchmarks.inputs import Missing


@pytest.fixture(autouse=True)
def no_folder_given(monkeypatch):
    monkeypatch.setenv(release.VARIABLE, "")


def test_the_release_is_taken_from_git_imported_from_there_and_removed():
    command = [sys.executable, "-P", "-c", "import lvgg; print(lvgg.__file__)"]
    try:
        with release.checkout() as folder:
            found = subprocess.check_output(command, env=release.environment(folder), text=True)
    except Missing as reason:
        pytest.skip(str(reason))
    assert found.strip() == str(folder.resolve() / "lvgg/__init__.py")
    assert not folder.exists()


def test_without_the_commit_the_reason_names_the_flag(monkeypatch):
    monkeypatch.setattr(release, "COMMIT", "0" * 40)
    with pytest.raises(Missing, match="--release DIR"), release.checkout():
        pass


def test_a_folder_that_is_no_checkout_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["baseline", "--release", str(tmp_path)])
    assert "is not a checkout of lvgg" in capsys.readouterr().err
