"""Jobs that are forked from a server, started through a shell as Snakemake starts them."""

import os
import signal
import stat
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from lvgg.study.warm.launcher import ONE_THREAD, warm_jobs
from tests.cli.studies import wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")

IS_WARM = "import sys; print('lvgg.solvers.auto' in sys.modules, file=open('out', 'w'))"
WAITS = """
import os, pathlib, time
try:
    pathlib.Path("draft").write_text(str(os.getpid()))
    os.rename("draft", "pid")
    time.sleep(600)
finally:
    pathlib.Path("tidied").touch()
"""
SNAKEFILE = """
from lvgg.study.warm.launcher import warm_jobs

warm = warm_jobs()

onstart:
    warm.__enter__()

onerror:
    warm.__exit__(None, None, None)

rule waits:
    output: "out"
    script: "waits.py"
"""


@pytest.fixture(autouse=True)
def _in_a_study(tmp_path, monkeypatch):
    (tmp_path / ".snakemake/scripts").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)


def start(code, **variables):
    script = Path(".snakemake/scripts/job.py")
    script.write_text(code)
    command = f"exec {sys.executable} {script}"
    return subprocess.Popen(command, shell=True, env=os.environ | ONE_THREAD | variables)


def output(code, **variables):
    assert start(code, **variables).wait() == 0
    return Path("out").read_text().strip()


def waiting_job():
    wait_until(Path("pid").exists)
    return psutil.Process(int(Path("pid").read_text()))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_job_starts_with_the_libraries_and_otherwise_as_a_new_python_would():
    with warm_jobs():
        folder = Path(sys.executable).parent
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
        assert output(IS_WARM) == "True"
        assert start("import numpy; numpy.pi = 3").wait() == 0
        seen = "import numpy, os; print(int(numpy.pi * 10), os.environ['A'], file=open('out', 'w'))"
        assert output(seen, A="a b") == "31 a b"
        assert start("raise SystemExit(3)").wait() == 3
        assert start("import os; os.kill(os.getpid(), 9)").wait() == -signal.SIGKILL
        assert output(IS_WARM, OPENBLAS_NUM_THREADS="2") == "False"
    assert not folder.exists()
    assert output(IS_WARM) == "False"


def test_the_cpu_time_of_jobs_counts_as_the_run_s():
    before = os.times()
    with warm_jobs():
        assert start("import time\nwhile time.process_time() < 1.5: pass").wait() == 0
    after = os.times()
    assert sum(after[2:4]) - sum(before[2:4]) >= 1.5


def test_a_job_ends_with_its_client_and_jobs_go_on_without_a_server():
    with warm_jobs():
        client = start(WAITS)
        job = waiting_job()
        server = job.parent()
        client.kill()
        client.wait()
        wait_until(lambda: has_ended(job))
        assert output(IS_WARM) == "True"
        server.kill()
        assert output(IS_WARM) == "False"


@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
@pytest.mark.slow
def test_no_process_and_no_socket_outlives_snakemake(how):
    Path("Snakefile").write_text(SNAKEFILE)
    Path("waits.py").write_text(WAITS)
    run = subprocess.Popen([sys.executable, "-m", "snakemake", "-c1"], start_new_session=True)
    try:
        job = waiting_job()
        assert "lvgg.study.warm.server" in job.cmdline()
        (address,) = {each.laddr for each in job.net_connections("unix")}
        processes = psutil.Process(run.pid).children(recursive=True)
        if how == "kill":
            run.kill()
        else:
            os.killpg(run.pid, signal.SIGINT)
        assert run.wait() != 0
        wait_until(lambda: all(map(has_ended, processes)))
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
    assert not Path(address).parent.exists()
    assert Path("tidied").exists() == (how == "ctrl-c")


def test_every_module_that_the_server_names_can_be_loaded():
    """The server hides a failure, so a module that had moved would only make each job slower."""
    program = "from lvgg.study.warm import server; server._load_libraries()"
    subprocess.run([sys.executable, "-c", program], check=True)
