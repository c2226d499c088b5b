"""The study on a real Slurm, through each profile. `with-slurm`, beside this file, starts it."""

import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lvgg.study.cluster import jobs
from lvgg.study.cluster.schedulers import JobId, ask, chosen
from tests.cli.studies import LVGG, ROOT, TINY, assert_same_tables, run
from tests.cluster.profiles import SCHEDULERS

pytestmark = pytest.mark.skipif(
    not os.environ.get("LVGG_TEST_SLURM"),
    reason="needs root and Slurm: tests/cluster/with-slurm make test ARGS=tests/cluster",
)

# As in an environment that was never activated.
ENVIRONMENT = {**os.environ, "PATH": "/usr/bin:/bin"}
QUICK = ["--configfile", TINY, "--seconds-between-status-checks", "1"]


def jobs_in(folder):
    """What Slurm has run there, oldest first."""
    listing = ["squeue", "--states=all", "--noheader", "--sort=i", "--format=%Z|%T|%c|%m|%l|%k"]
    rows = [line.split("|") for line in run(listing, folder).splitlines()]
    fields = ["state", "cores", "memory", "time", "comment"]
    return [dict(zip(fields, row[1:], strict=True)) for row in rows if row[0] == str(folder)]


def megabytes(text):
    return float(text[:-1]) * {"M": 1, "G": 1024}[text[-1]]


def minutes(text):
    return sum(int(part) * 60**place for place, part in enumerate(text.split(":")[-2::-1]))


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """The runs go side by side, since each spends much of its time waiting."""
    folders = {name: tmp_path_factory.mktemp(name) for name in ("local", "slurm", "generic")}
    slurm = [sys.executable, "-m", "snakemake", "--profile", "workflow/profiles/slurm", *QUICK]
    slurm += ["--directory", folders["slurm"], "--slurm-init-seconds-before-status-checks", "1"]
    # Its first job fails, once.
    slurm += ["--precommand", "! mkdir failed-once 2>/dev/null"]
    commands = [
        ([*LVGG, "run", "--cores", "1", *QUICK], folders["local"]),
        (slurm, ROOT),
        ([*LVGG, "run", "--profile", "generic", *QUICK], folders["generic"]),
    ]
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda pair: run(*pair, env=ENVIRONMENT), commands))
    return folders


@pytest.mark.parametrize("profile", ["slurm", "generic"])
def test_the_tables_equal_those_of_a_local_run(studies, profile):
    assert_same_tables(studies[profile], studies["local"])
    assert jobs_in(studies[profile])
    assert not jobs_in(studies["local"])


def test_the_fits_of_all_folds_share_one_job_on_one_core(studies):
    assert len(list(studies["slurm"].glob("results/cv/**/folds/*.h5"))) == 6
    (bundle,) = [job for job in jobs_in(studies["slurm"]) if "fit_fold" in job["comment"]]
    assert bundle["cores"] == "1"
    assert len(jobs_in(studies["generic"])) == len(jobs_in(studies["slurm"])) - 1


def test_a_retry_asks_for_more_memory_and_time(studies):
    ran = jobs_in(studies["slurm"])
    (failed,) = [job for job in ran if job["state"] == "FAILED"]
    (retry,) = [job for job in ran if job["comment"] == failed["comment"] and job is not failed]
    assert megabytes(retry["memory"]) > megabytes(failed["memory"])
    assert minutes(retry["time"]) > minutes(failed["time"])


def test_the_log_of_every_job_is_kept_in_the_study(studies):
    for name in ("slurm", "generic"):
        logs = list(studies[name].glob("logs/cluster/**/*.log"))
        assert len(logs) == len(jobs_in(studies[name]))


def test_an_older_copy_of_the_profile_also_keeps_its_logs_in_the_study(tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old/config.yaml").write_text(
        "{executor: slurm, slurm-logdir: logs/cluster, slurm-status-command: squeue, jobs: 1,"
        " slurm-init-seconds-before-status-checks: 1, default-resources: {runtime: 5}}"
    )
    command = [*LVGG, "run", "results/data/normalised.h5", "--profile", "old", "-d", "study"]
    run([*command, *QUICK], tmp_path, env=ENVIRONMENT)
    assert len(list(tmp_path.glob("study/logs/cluster/**/*.log"))) == 1
    assert not (tmp_path / "logs").exists()


def test_the_generic_profile_tells_a_killed_job_from_a_silent_controller(tmp_path, monkeypatch):
    slurm = chosen(SCHEDULERS, "auto", "--hold")
    job = jobs.submit(slurm, tmp_path, 1, 10, 1, "job.sh")

    def polls():
        return [jobs.status(slurm, tmp_path, 0, job) for _ in range(2)]

    assert polls() == ["running", "running"]
    # The same cluster, but for a port at which nothing listens.
    with socket.socket() as ours, monkeypatch.context() as patch:
        ours.bind(("127.0.0.1", 0))
        added = f"SlurmctldPort={ours.getsockname()[1]}\nMessageTimeout=1\n"
        (tmp_path / "down.conf").write_text(Path("/etc/slurm/slurm.conf").read_text() + added)
        patch.setenv("SLURM_CONF", str(tmp_path / "down.conf"))
        assert polls() == ["running", "running"]
    subprocess.run(["scancel", job], check=True)
    assert polls() == ["running", "failed"]
    assert ask(slurm, JobId("999999")).gone
