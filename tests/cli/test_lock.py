"""Real runs, really killed. Most use a one-job workflow that waits until the test lets it go."""

import os
import shlex
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

from lvgg.errors import InputError
from lvgg.study.lock import SnakemakeLock, unlock
from tests.cli.studies import LVGG, ROOT, TINY, run, wait_until

SNAKEFILE = """
rule slow:
    output: "out"
    script: "slow.py"
"""
SCRIPT = """
import os, pathlib, time
pathlib.Path("out").write_text("half")
pathlib.Path("pid").write_text(str(os.getpid()))
while not pathlib.Path("go").exists():
    time.sleep(0.05)
pathlib.Path("out").write_text("whole")
"""
OURS = [*LVGG, "run", "--snakefile", "Snakefile"]
DATABASE = ["--persistence-backend", "db"]
PLAIN = [sys.executable, "-m", "snakemake", "--cores", "1"]

pytestmark = pytest.mark.slow


@pytest.fixture
def folder(tmp_path):
    study = tmp_path / "a study"
    study.mkdir()
    (study / "Snakefile").write_text(SNAKEFILE)
    (study / "slow.py").write_text(SCRIPT)
    return study


@pytest.fixture
def start(folder):
    started = []

    def start(command, until=lambda: (folder / "pid").exists()):
        process = subprocess.Popen(command, cwd=folder, start_new_session=True)
        started.append(process)
        wait_until(lambda: until() or process.poll() is not None)
        assert process.poll() is None
        return process

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            kill(process)


def kill(process):
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def finish(folder, *arguments):
    (folder / "go").touch()
    output = run([*OURS, *arguments], folder)
    assert (folder / "out").read_text() == "whole"
    return output


def test_make_run_carries_on_after_a_kill_and_keeps_finished_fits(folder, start):
    arguments = shlex.join(["--directory", str(folder), "--configfile", str(TINY)])
    make = ["make", "-C", ROOT, "run", "--old-file=.venv/.runnable"]
    make += [f"BIN={Path(sys.executable).parent}", "CORES=1", f"ARGS={arguments} --until fit_fold"]

    def fits():
        return {path: path.stat().st_mtime_ns for path in folder.glob("results/cv/**/folds/*.h5")}

    # With one core, the first fit's job is over once the second fit exists.
    kill(start(make, until=lambda: len(fits()) >= 2))
    first, written = min(fits().items(), key=lambda item: item[1])
    assert "The last run was killed" in run(make, folder)
    assert len(fits()) == 6
    assert fits()[first] == written


def test_a_second_run_is_refused_and_a_dry_run_is_not(folder, start):
    first = start(OURS)
    assert "still going" in run(OURS, folder, succeeds=False)
    assert "still going" in run([*OURS, "--unlock"], folder, succeeds=False)
    run([*OURS, "--dry-run"], folder)
    (folder / "go").touch()
    assert first.wait() == 0
    assert (folder / "out").read_text() == "whole"


def test_a_job_that_outlives_its_run_is_named_and_its_half_output_is_redone(folder, start):
    first = start(OURS)
    first.kill()
    first.wait()
    advice = run(OURS, folder, succeeds=False).splitlines()[-1]
    assert advice.split() == ["kill", (folder / "pid").read_text()]
    run(["sh", "-c", advice], folder)
    assert "The last run was killed" in finish(folder)


def test_plain_snakemake_keeps_its_lock_and_after_a_kill_the_advice_works(folder, start):
    plain = start(PLAIN)
    assert str(plain.pid) in run(OURS, folder, succeeds=False)
    kill(plain)
    advice = run(OURS, folder, succeeds=False).splitlines()[-1]
    run(["sh", "-c", advice], folder.parent)
    finish(folder)


def test_a_lock_from_another_machine_is_left_to_the_user(folder, start):
    kill(start(OURS))
    (folder / ".snakemake/lvgg.lock").write_text("login2")
    output = run(OURS, folder, succeeds=False)
    assert "login2" in output
    assert "--unlock" in output


def test_a_stale_lock_in_a_database_is_removed_by_the_next_run_or_by_unlock(folder, start):
    kill(start([*OURS, *DATABASE]))
    assert "is unlocked" in run([*OURS, "--unlock"], folder)
    (folder / "pid").unlink()
    kill(start([*PLAIN, *DATABASE, "--rerun-incomplete"]))
    (folder / ".snakemake/lvgg.lock").write_text(socket.gethostname())
    assert "The last run was killed" in finish(folder, *DATABASE)


def test_the_advice_unlocks_only_this_folder_in_a_database_that_a_profile_names(folder, start):
    (folder / "mine").mkdir()
    (folder / "mine/config.yaml").write_text(
        "persistence-backend: db\npersistence-backend-db-url: sqlite:///../shared.db"
    )
    kill(start([*OURS, "--profile", "mine"]))
    (folder / ".snakemake/lvgg.lock").write_text("login2")
    with closing(sqlite3.connect(folder.parent / "shared.db", isolation_level=None)) as shared:
        shared.execute("INSERT INTO snakemake_locks VALUES ('/other/.snakemake', 'out', 'output')")
        advice = run([*OURS, "--profile", "mine"], folder, succeeds=False).splitlines()[-1]
        run(["sh", "-c", advice], folder.parent)
        left = shared.execute("SELECT namespace FROM snakemake_locks").fetchall()
    assert left == [("/other/.snakemake",)]


@pytest.mark.parametrize("url", ["no url", "nosuch://", "sqlite:///Snakefile", "sqlite:///a/b.db"])
def test_a_database_that_cannot_be_used_is_not_called_unlocked(folder, url):
    with pytest.raises(InputError, match=r"database \(--persistence-backend-db-url\) cannot"):
        unlock(SnakemakeLock(folder, url))


def test_the_advice_does_not_show_a_database_s_password(folder):
    arguments = SnakemakeLock(folder, "postgresql://me:secret@localhost/runs").arguments()
    assert arguments[-1] == "postgresql://me:***@localhost/runs"


def test_ctrl_c_leaves_no_lock(folder, start):
    first = start(OURS)
    os.killpg(first.pid, signal.SIGINT)
    assert first.wait() != 0
    assert "killed" not in finish(folder)
