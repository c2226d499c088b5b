"""A real dask.distributed scheduler that lacks lvgg, and worker processes, all on loopback."""

import dataclasses
import json
import shutil
import signal
import socket
import subprocess
import sys
import venv
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
import pytest
from distributed import Client

import lvgg
from lvgg.study.cv.aggregate import aggregate
from tests.cli.studies import wait_until
from tests.workflow.runs import FIT, SCORES, run

# A worker lists the fits that it opens, and is killed at the `last` of them.
WATCH = """
import os, signal, sys

opened = []

def watch(event, arguments):
    if event == "open" and str(arguments[0]).endswith(".h5"):
        opened.append(arguments[0])
        with open("opened", "a") as file:
            print(arguments[0], file=file)
        if len(opened) == {last}:
            os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(watch)
"""
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

pytestmark = pytest.mark.slow


@contextmanager
def started(command, folder):
    process = subprocess.Popen(command, cwd=folder)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def worker(python, address):
    command = [*python, "-m", "distributed.cli.dask_worker", address, *LOOPBACK]
    return [*command, "--no-nanny", "--nthreads", "1"]


@pytest.fixture(scope="module")
def without_lvgg(tmp_path_factory):
    """The Python of an environment that has this one's libraries, but not lvgg."""
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=True)
    (libraries,) = home.glob("lib/*/site-packages")
    for library in Path(dask.__file__).parents[1].iterdir():
        if "lvgg" not in library.name:
            (libraries / library.name).symlink_to(library)
    python = [home / "bin/python", "-I"]
    assert subprocess.run([*python, "-c", "import lvgg"], capture_output=True).returncode
    return python


@pytest.fixture(scope="module")
def address(without_lvgg, tmp_path_factory):
    folder = tmp_path_factory.mktemp("scheduler")
    command = [*without_lvgg, "-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--port", "0"]
    file = folder / "address.json"
    with started([*command, "--scheduler-file", file], folder):
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"]


@pytest.fixture(scope="module")
def cluster(address, tmp_path_factory):
    """The scheduler's address, the worker that will die, and the other's list of files."""
    command = [*worker([sys.executable], address), "--preload", "watch.py"]
    workers = []
    with ExitStack() as stack:
        for last in (20, None):
            folder = tmp_path_factory.mktemp("worker")
            (folder / "watch.py").write_text(WATCH.format(last=last))
            workers.append(stack.enter_context(started(command, folder)))
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        yield address, workers[0], folder / "opened"


def test_a_worker_without_lvgg_is_named(address, without_lvgg, tmp_path):
    with (
        Client(address, set_as_default=False) as client,
        started([*worker(without_lvgg, address), "--name", "bare"], tmp_path),
    ):

        def bare():
            workers = client.scheduler_info()["workers"]
            return [at for at, each in workers.items() if each["name"] == "bare"]

        wait_until(bare)
        with pytest.raises(ValueError, match=f"worker at {bare()[0]} cannot import lvgg"):
            aggregate(["a.h5"], 1, scheduler=address)
        client.retire_workers(bare())


def test_a_worker_that_is_killed_midway_changes_no_digit(cluster, finished, tmp_path):
    address, doomed, _ = cluster
    fit, paths = lvgg.load(finished / FIT.format(1)), [tmp_path / f"{i}.h5" for i in range(400)]
    for i, path in enumerate(paths):
        if i < 10:
            lvgg.save(dataclasses.replace(fit, lambda1=1.0 + i % 2, held_out_score=i / 7), path)
        else:
            shutil.copyfile(paths[i % 10], path)
    assert aggregate(paths, 200, scheduler=address) == aggregate(paths, 200)
    assert doomed.wait(60) == -signal.SIGKILL


def test_the_workflow_aggregates_on_the_scheduler_in_its_config(cluster, study, finished):
    address, doomed, opened = cluster
    doomed.kill()
    (study / SCORES).unlink()
    run(study, SCORES, dask={"scheduler": address})
    assert (study / SCORES).read_text() == (finished / SCORES).read_text()
    assert str(study / FIT.format(1)) in opened.read_text()


def test_an_address_where_no_scheduler_listens_is_named():
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(ValueError, match=f"no Dask scheduler answers at {address}"):
            aggregate(["a.h5"], 1, scheduler=address)
