"""The generic profile's commands, with stand-ins that give each scheduler's replies."""

import shlex
import shutil
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from snakemake.profiles import ProfileConfigFileParser

from lvgg.cli.scheduler import profile_commands
from lvgg.errors import InputError
from lvgg.study.cluster import jobs
from lvgg.study.cluster import schedulers as replies
from lvgg.study.cluster.schedulers import chosen
from tests.cli.studies import ROOT, run
from tests.cluster.profiles import PROFILE, RELEASED, RELEASED_FILE, SCHEDULERS

LOGS = Path("logs/cluster")
# The programs that submit, list and cancel.
PROGRAMS = {
    "sge": ("qsub", "qstat", "qdel"),
    "pbs": ("qsub", "qstat", "qdel"),
    "lsf": ("bsub", "bjobs", "bkill"),
    "slurm": ("sbatch", "squeue", "scancel"),
}
BANNERS = "2026-12-24: maintenance\n24.12.2026\n3 nodes are down\nJob <7> of yours has ended\n"


def complaint(text):
    return f"echo '{text}' >&2; exit 1"


# What the listing does for a job that is running, for one that has gone, and with no server.
LISTINGS = {
    "sge": (
        "echo 'job_number: 12'",
        complaint("Following jobs do not exist: \n12"),
        complaint("error: commlib error: got select error (Connection refused)"),
    ),
    "pbs": (
        "echo '    job_state = R'",
        complaint("qstat: 12.head Job has finished, use -x or -H to obtain historical job"),
        complaint("qstat: cannot connect to server head (errno=111)"),
    ),
    "lsf": ("echo RUN", "echo EXIT", complaint("LSF is down. Please wait ...")),
    "slurm": (
        "echo 12",
        "echo 'Maintenance on the 24th'",
        complaint("slurm_load_jobs error: Socket timed out on send/recv operation"),
    ),
}


def stand_in(program, behaviour):
    Path(program).write_text(f'#!/bin/sh\necho "$@" > {program}.arguments\n{behaviour}\n')
    Path(program).chmod(0o755)


def submitted(scheduler, behaviour="cat > queued.sh; echo 12", cores=1):
    stand_in(PROGRAMS[scheduler.name][0], behaviour)
    stand_in(PROGRAMS[scheduler.name][2], "")
    return jobs.submit(scheduler, LOGS, cores, 1000, 5, "job.sh")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """No real scheduler's program is within reach."""
    (tmp_path / "tools").mkdir()
    for tool in ("cat", "grep", "ln", "readlink", "sh", "sleep", "touch"):
        (tmp_path / "tools" / tool).symlink_to(shutil.which(tool))
    monkeypatch.setenv("PATH", f"{tmp_path}:{tmp_path / 'tools'}")
    for name in ("SGE_ROOT", "LSF_ENVDIR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(params=[SCHEDULERS, RELEASED], ids=["current", "released"])
def schedulers(request):
    return request.param


@pytest.mark.parametrize(("code", "outcome"), [(0, "success"), (3, "failed")])
@pytest.mark.parametrize(
    ("name", "reply", "job", "asked"),
    [
        ("sge", "12", "12", "-pe smp 2 -l h_vmem=2501M,h_rt=01:35:00"),
        ("pbs", "12.head-1", "12.head-1", "ncpus=2:mem=3001mb -l walltime=01:35:00"),
        ("lsf", "Job <12> is submitted to queue <long>.", "12", "-n 2 -W 95 -M 3001MB"),
    ],
)
def test_a_job_is_submitted_with_its_needs_and_reports_its_end(
    folder, name, reply, job, asked, code, outcome
):
    (folder / "a job.sh").write_text(f"exit {code}")
    program = PROGRAMS[name][0]
    stand_in(program, f"sh\necho '{reply}'")
    commands = profile_commands(SCHEDULERS, name, "-q long", 60)
    line = commands["submit"].format(threads=2, resources=SimpleNamespace(mem_mb=3001, runtime=95))
    assert run([*shlex.split(line), "a job.sh"], folder) == f"{job}\n"
    assert asked in (folder / f"{program}.arguments").read_text()
    assert (folder / f"{program}.arguments").read_text().endswith("-q long\n")
    assert run([*shlex.split(commands["status"]), job], folder) == f"{outcome}\n"
    assert not any(LOGS.iterdir())


def test_sge_is_asked_for_address_space_and_one_core_needs_no_parallel_environment(schedulers):
    submitted(chosen(schedulers, "sge", ""))
    assert "h_vmem=2500M" in Path("qsub.arguments").read_text()
    assert "-pe" not in Path("qsub.arguments").read_text()
    submitted(chosen(schedulers, "sge", ""), cores=2)
    assert "-pe smp 2 -l h_vmem=1500M" in Path("qsub.arguments").read_text()


def test_a_job_s_threads_and_stacks_do_not_grow_with_its_node(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "64")
    limits = "$OPENBLAS_NUM_THREADS $POLARS_MAX_THREADS $MALLOC_ARENA_MAX $(ulimit -s)"
    Path("job.sh").write_text(f"echo {limits} > seen")
    submitted(chosen(SCHEDULERS, "sge", ""), "ulimit -S -s 20000; sh; echo 12")
    assert Path("seen").read_text() == "1 1 1 8192\n"


@pytest.mark.parametrize(
    ("name", "reply", "job"),
    [
        ("sge", "12", "12"),
        ("sge", 'Your job 12 ("lvgg") has been submitted', "12"),
        ("pbs", "12.head-1.example.org", "12.head-1.example.org"),
        ("pbs", "12.3f2a", "12.3f2a"),
        ("pbs", "12", "12"),
        ("lsf", "Job <12> is submitted to default queue <normal>.", "12"),
        ("slurm", "12", "12"),
        ("slurm", "12;west", "12"),
        ("slurm", "Submitted batch job 12 on cluster west", "12"),
    ],
)
def test_banners_on_either_side_are_not_taken_for_the_id(schedulers, name, reply, job):
    behaviour = f"echo '{BANNERS}{reply}\n{BANNERS}'"
    assert submitted(chosen(schedulers, name, ""), behaviour) == job


def test_the_scheduler_settles_which_of_two_numbers_is_the_id():
    stand_in("qstat", '[ "$2" = 12 ]')
    assert submitted(chosen(SCHEDULERS, "sge", ""), "echo 2026; echo 12; echo 24") == "12"


def test_a_job_on_another_of_slurm_s_clusters_is_looked_for_there():
    slurm = chosen(SCHEDULERS, "slurm", "-M west")
    stand_in("squeue", '[ "$SLURM_CLUSTERS" = west ] && echo 12')
    job = submitted(slurm, "echo '12;west'")
    assert [jobs.status(slurm, LOGS, 0, job) for _ in range(2)] == ["running", "running"]


@pytest.mark.parametrize("name", LISTINGS)
def test_patience_runs_from_the_first_poll_that_finds_the_job_gone(schedulers, name, monkeypatch):
    scheduler, (running, gone, down) = chosen(schedulers, name, ""), LISTINGS[name]
    job, start = submitted(scheduler), time.time()

    def poll(seconds, listing):
        stand_in(PROGRAMS[name][1], listing)
        monkeypatch.setattr(jobs, "time", SimpleNamespace(time=lambda: start + seconds))
        return jobs.status(scheduler, LOGS, 60, job)

    polls = [(500, gone), (600, running), (700, down), (9000, down), (9100, gone), (9159, gone)]
    assert [poll(*each) for each in polls] == ["running"] * len(polls)
    assert poll(9161, gone) == "failed"
    assert Path(f"{PROGRAMS[name][2]}.arguments").read_text() == "12\n"


@pytest.mark.parametrize(
    ("listing", "gone", "outcome"),
    [
        (complaint("Job <12> is not found"), None, "failed"),
        (complaint("qstat: Unknown Job Id 12.head"), None, "failed"),
        (complaint("Auftrag unbekannt"), "unbekannt", "failed"),
        (complaint("Auftrag unbekannt"), None, "running"),
        (complaint("sh: 1: bjobs: not found"), None, "running"),
    ],
)
def test_only_a_complaint_about_the_job_means_that_it_has_gone(listing, gone, outcome, capsys):
    lsf = chosen({"lsf": SCHEDULERS["lsf"] | {"gone": gone}}, "lsf", "")
    job = submitted(lsf)
    stand_in("bjobs", listing)
    assert [jobs.status(lsf, LOGS, 0, job) for _ in range(2)] == ["running", outcome]
    assert capsys.readouterr().err.count("No answer about job 12") == (outcome == "running")


def test_a_listing_that_hangs_is_no_answer(monkeypatch):
    monkeypatch.setattr(replies, "_SECONDS_FOR_A_REPLY", 0.1)
    stand_in("bjobs", "sleep 600")
    answer = replies.ask(chosen(SCHEDULERS, "lsf", ""), replies.JobId("12"))
    assert not answer.alive
    assert not answer.gone


@pytest.mark.parametrize("reply", [complaint("Socket timed out"), f"echo '{BANNERS}'"])
def test_a_job_that_was_queued_though_its_submission_failed_never_runs(folder, reply):
    Path("job.sh").write_text("touch ran")
    with pytest.raises(InputError, match="sbatch"):
        submitted(chosen(SCHEDULERS, "slurm", ""), f"cat > queued.sh; {reply}")
    run(["sh", "queued.sh"], folder, succeeds=False)
    assert not Path("ran").exists()


def test_a_job_that_started_though_its_submission_failed_is_watched(monkeypatch):
    monkeypatch.setenv("SLURM_JOB_ID", "5")
    Path("job.sh").touch()
    pbs = chosen(SCHEDULERS, "pbs", "")
    assert submitted(pbs, "PBS_JOBID=12.head sh; exit 1") == "12.head"
    assert jobs.status(pbs, LOGS, 0, "12.head") == "success"


def test_a_job_that_was_given_up_does_nothing_if_it_starts_after_all(folder):
    Path("job.sh").write_text("touch ran")
    lsf = chosen(SCHEDULERS, "lsf", "")
    job = submitted(lsf)
    stand_in("bjobs", "")
    assert [jobs.status(lsf, LOGS, 0, job) for _ in range(2)] == ["running", "failed"]
    run(["sh", "queued.sh"], folder, succeeds=False)
    assert not Path("ran").exists()


def test_a_refusal_comes_with_the_scheduler_s_reason(capfd):
    with pytest.raises(InputError, match="did not submit"):
        submitted(chosen(SCHEDULERS, "pbs", ""), complaint("Unknown queue"))
    assert "Unknown queue" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("programs", "variable", "name"),
    [
        ("qsub", None, "pbs"),
        ("qsub qconf", None, "sge"),
        ("qsub sbatch", "SGE_ROOT", "sge"),
        ("bsub qsub", None, "lsf"),
        ("bsub sbatch", "LSF_ENVDIR", "lsf"),
        ("bsub qsub sbatch", None, "slurm"),
        ("sbatch", "SGE_ROOT", "slurm"),
    ],
)
def test_the_scheduler_is_guessed(programs, variable, name, monkeypatch):
    for program in programs.split():
        Path(program).touch(0o755)
    if variable:
        monkeypatch.setenv(variable, "/opt")
    assert chosen(SCHEDULERS, "auto", "").name == name


def test_slurm_s_wrappers_are_not_taken_for_the_scheduler_that_it_replaced(monkeypatch):
    for program in ("sbatch", "qsub", "bsub"):
        stand_in(program, 'exec sbatch "$@"')
    monkeypatch.setenv("SGE_ROOT", "/opt")
    monkeypatch.setenv("LSF_ENVDIR", "/opt")
    assert chosen(SCHEDULERS, "auto", "").name == "slurm"


def test_the_absence_of_a_scheduler_is_explained():
    with pytest.raises(SystemExit, match="found no qsub"):
        profile_commands(SCHEDULERS, "auto", "", 60)


def test_snakemake_reads_a_released_copy_with_long_options():
    Path("bsub").touch(0o755)
    options = "-P " + "x" * 300
    copy = Path("config.yaml")
    copy.write_text(RELEASED_FILE.read_text().replace('options: ""', f"options: {options}"))
    with copy.open() as stream:
        assert options in ProfileConfigFileParser().parse(stream)["cluster-generic-submit-cmd"]


def test_both_profiles_bundle_and_retry_alike():
    slurm = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())
    for key in ("groups", "group-components", "cores", "retries", "default-resources"):
        assert slurm[key] == PROFILE[key]
