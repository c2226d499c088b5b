"""The generic profile on a real Grid Engine. `with-gridengine`, beside this file, starts it."""

import os
import socket
import subprocess
import sys

import pytest

from lvgg.study.cluster import jobs
from lvgg.study.cluster.schedulers import chosen
from tests.cli.studies import LVGG, TINY, run, wait_until
from tests.cluster.profiles import RELEASED_FILE, SCHEDULERS

pytestmark = pytest.mark.skipif(
    not os.environ.get("LVGG_TEST_GRIDENGINE"),
    reason="needs root: tests/cluster/with-gridengine make test ARGS=tests/cluster",
)

# What glibc and OpenBLAS choose on a node of 64 cores.
LARGE_NODE = {"MALLOC_ARENA_MAX": "512", "OPENBLAS_NUM_THREADS": "64", "OMP_NUM_THREADS": "64"}


def test_a_bundle_of_20_fits_passes_on_its_first_attempt_with_a_released_profile(tmp_path):
    """The queue has no parallel environment, and here the stack's limit is as some SGEs set it."""
    (tmp_path / "profiles/generic").mkdir(parents=True)
    profile = RELEASED_FILE.read_text().replace('options: ""', "options: -l h_stack=1000M")
    (tmp_path / "profiles/generic/config.yaml").write_text(profile)
    command = [*LVGG, "run", "--profile", "generic", "--directory", "a study", "--retries", "0"]
    command += ["--configfile", TINY, "--config", "cv={lambda1: [0.004, 0.02, 0.03], folds: 5}"]
    command += ["--until", "fit_fold", "--seconds-between-status-checks", "1"]
    run(command, tmp_path, env=os.environ | LARGE_NODE)
    assert len(list(tmp_path.glob("a study/results/cv/**/folds/*.h5"))) == 20
    (bundle,) = tmp_path.glob("a study/logs/cluster/*fit_fold*.log")
    assert "20 of 20 steps" in bundle.read_text()


def outcome_of(script, folder, options=""):
    sge = chosen(SCHEDULERS, "auto", options)
    (folder / "job.sh").write_text(script)
    job = jobs.submit(sge, folder, 1, 100, 5, str(folder / "job.sh"))
    outcomes = []

    def ended():
        outcomes.append(jobs.status(sge, folder, 1, job))
        return outcomes[-1] != "running"

    wait_until(ended)
    wait_until(lambda: subprocess.run(["qstat", "-j", job], capture_output=True).returncode)
    return outcomes[-1]


@pytest.mark.parametrize(("megabytes", "outcome"), [(1000, "success"), (2000, "failed")])
def test_the_limit_is_enforced_on_memory_that_is_never_touched(tmp_path, megabytes, outcome):
    script = f"{sys.executable} -c 'import mmap; mmap.mmap(-1, {megabytes} << 20)'"
    assert outcome_of(script, tmp_path) == outcome


def test_a_job_that_is_killed_for_its_time_fails(tmp_path):
    assert outcome_of("sleep 600", tmp_path, "-l h_rt=1") == "failed"


def test_a_job_that_cannot_start_fails_and_leaves_the_queue(tmp_path):
    assert outcome_of("true", tmp_path, f"-wd {tmp_path}/absent") == "failed"


def test_a_job_outlasts_a_master_that_does_not_answer(tmp_path, monkeypatch):
    sge = chosen(SCHEDULERS, "auto", "-h")
    job = jobs.submit(sge, tmp_path, 1, 100, 5, "job.sh")
    with socket.socket() as ours, monkeypatch.context() as patch:
        ours.bind(("127.0.0.1", 0))
        patch.setenv("SGE_QMASTER_PORT", str(ours.getsockname()[1]))
        assert [jobs.status(sge, tmp_path, 0, job) for _ in range(2)] == ["running", "running"]
    subprocess.run(["qdel", job], check=True)
    assert [jobs.status(sge, tmp_path, 0, job) for _ in range(2)] == ["running", "failed"]
