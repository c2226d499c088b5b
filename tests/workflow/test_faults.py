"""Real faults in real runs. tests/cli/test_lock.py has those that concern the folder's lock."""

import shutil
import subprocess

import h5py
import pytest

from tests.cli.studies import assert_same_tables
from tests.workflow.runs import FIT, SCORES, TABLE3, fits, jobs, run, table

# Python runs this as each process starts. The fault strikes as a fold's fit is being written.
TRAP = """
import os, resource, signal, sys

def fill(path):
    with open(path, "wb", buffering=0) as file:
        try:
            while True:
                file.write(bytes(4096))
        except OSError:
            pass

def strike(event, arguments):
    if event == {event!r} and "/folds/.lvgg-" in str(arguments[0]):
        {fault}

sys.addaudithook(strike)
"""

pytestmark = pytest.mark.slow


def trap(folder, event, fault):
    (folder / "trap").mkdir()
    (folder / "trap/sitecustomize.py").write_text(TRAP.format(event=event, fault=fault))
    return folder / "trap"


def undo_last_fit(study):
    for name in (FIT.format(2), SCORES, TABLE3):
        (study / name).unlink()


def assert_carries_on(study, finished, kept):
    assert jobs(run(study, SCORES, TABLE3))["fit_fold"] == 1
    assert kept.items() < fits(study).items()
    assert_same_tables(study, finished)


@pytest.fixture
def small_disk(tmp_path):
    """A folder that is a file system of 8 MB, where we are allowed to mount one."""
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", disk]
    mounted = subprocess.run(mount, capture_output=True).returncode == 0
    yield disk
    if mounted:
        subprocess.run(["umount", disk], check=True)


def test_a_run_that_is_killed_in_the_middle_of_a_write_carries_on(study, finished, tmp_path):
    undo_last_fit(study)
    kept = fits(study)
    fault = trap(
        tmp_path, "os.rename", "os.truncate(arguments[0], 99); os.killpg(0, signal.SIGKILL)"
    )
    run(study, SCORES, TABLE3, succeeds=False, python_path=fault)
    assert [path.stat().st_size for path in study.glob("results/**/folds/.lvgg-*")] == [99]
    assert fits(study) == kept
    assert_carries_on(study, finished, kept)


def test_a_full_disk_is_named_and_the_run_carries_on_once_there_is_room(
    finished, small_disk, tmp_path
):
    study, filler = shutil.copytree(finished, small_disk / "a study"), small_disk / "filler"
    undo_last_fit(study)
    kept = fits(study)
    fault, reason = "resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))", "File too large"
    if small_disk.is_mount():
        fault, reason = f"fill({str(filler)!r})", "No space left on device"
    output = run(study, SCORES, TABLE3, succeeds=False, python_path=trap(tmp_path, "open", fault))
    assert f"{reason}: '{FIT.format(2)}'" in output
    assert fits(study) == kept
    filler.unlink(missing_ok=True)
    assert_carries_on(study, finished, kept)


def test_damaged_fits_are_named_give_no_table_and_are_then_remade(study, finished):
    truncated, corrupt = (study / FIT.format(fold) for fold in (1, 2))
    kept = {path: date for path, date in fits(study).items() if path not in (truncated, corrupt)}
    truncated.write_bytes(truncated.read_bytes()[:2000])
    corrupt.write_bytes(corrupt.read_bytes().replace(b"held_out_score", b"held_out_scorf"))
    output = run(study, SCORES, TABLE3, succeeds=False)
    assert all(f"{FIT.format(fold)} is damaged" in output for fold in (1, 2))
    assert not (study / SCORES).exists()
    assert jobs(run(study, SCORES, TABLE3))["fit_fold"] == 2
    assert kept.items() < fits(study).items()
    assert_same_tables(study, finished)


def test_a_fit_from_a_newer_version_is_refused_and_kept(study):
    with h5py.File(study / FIT.format(1), "r+") as file:
        file.attrs["format_version"] = 99
    kept = fits(study)
    output = run(study, succeeds=False)
    assert f"{FIT.format(1)} has format version 99" in output
    assert "upgrade lvgg" in output
    assert "The report is" not in output
    assert fits(study) == kept


def test_a_fit_that_does_not_converge_is_marked_and_chosen_only_with_a_warning(study, finished):
    tables = [f"results/tables/{name}.tsv" for name in ("table1", "table3", "edges")]
    output = run(study, *tables, fit={"max_iter": 1, "tol": 1e-12})
    assert "the best penalties rest on 2 of 2 fits that did not converge" in output
    assert (table(study, "cv").unconverged == 2).all()
    for name, column in [
        ("table1", "converged"),
        ("table3", "lvgg_converged"),
        ("table3", "sgg_converged"),
        ("edges", "converged"),
    ]:
        assert set(table(study, name)[column]) == {False}
        assert set(table(finished, name)[column]) == {True}
    for name in ("table1", "table3"):
        assert "Did not converge" in (study / f"results/tables/{name}.tex").read_text()
