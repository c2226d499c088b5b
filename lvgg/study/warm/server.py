"""Forks a process for each job that a client brings: `python -m lvgg.study.warm.server FD`.

It runs no script itself, so nothing that one job computes can reach another.
"""

import atexit
import gc
import marshal
import multiprocessing
import os
import runpy
import shutil
import signal
import socket
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from pathlib import Path

from lvgg.study.warm.client import STARTED

# What fits need. The few jobs that use pandas, Matplotlib or numba load those themselves, because
# each library in the server makes every fork slower.
_PRELOADED = (
    "psutil",
    "snakemake.iocontainers",
    "lvgg.solvers.dual.block_ascent",
    "lvgg.solvers.dual.gradient",
    "lvgg.study.cv.held_out",
    "lvgg.study.cv.splits",
    "lvgg.study.log",
    "lvgg.study.recovery",
    "lvgg.study.timing",
)


@dataclass
class _Job:
    client: socket.socket
    process: BaseProcess


class _Server:
    def __init__(self, listener: socket.socket) -> None:
        self.listener, self.jobs = listener, list[_Job]()
        self.settings = _read_on_loading(dict(os.environ))

    def serve(self) -> None:
        """Take jobs until the standard input is closed. None outlives the run, or its client."""
        # Whatever goes wrong here goes wrong again in a job, which reports it.
        with suppress(Exception):
            _load_libraries()
        try:
            while sys.stdin.fileno() not in (ready := wait(self._watched())):
                for job in list(self.jobs):
                    if job.process.sentinel in ready:
                        self._report(job)
                    elif job.client in ready:
                        self._kill(job)
                if self.listener in ready:
                    self._accept()
            shutil.rmtree(Path(self.listener.getsockname()).parent, ignore_errors=True)
        finally:
            for job in list(self.jobs):
                self._kill(job)

    def _watched(self) -> list[socket.socket | int]:
        clients = [job.client for job in self.jobs]
        ends = [job.process.sentinel for job in self.jobs]
        return [sys.stdin.fileno(), self.listener, *clients, *ends]

    def _accept(self) -> None:
        """Start the next client's job, if a copy of this process would run it as Python would.

        A client that is turned away runs its job in a new Python.
        """
        client, _ = self.listener.accept()
        with suppress(EOFError, OSError):
            with client.makefile("rb") as request:
                arguments, folder, environment = marshal.load(request)
            if (
                len(arguments) == 1
                and Path(arguments[0]).match(".snakemake/scripts/*.py")
                and Path(folder) == Path.cwd()
                and _read_on_loading(environment) == self.settings
            ):
                self._start(client, arguments[0], environment)
                return
        client.close()

    def _start(self, client: socket.socket, script: str, environment: dict[str, str]) -> None:
        def work() -> None:
            # The job keeps its own client's socket, so that client waits even if the server dies.
            for other in (self.listener, *(job.client for job in self.jobs)):
                other.close()
            try:
                client.send(STARTED)
            except OSError:  # Ctrl-C has ended the client while it waited
                return
            _run(script, environment)

        # A collection in the job would otherwise write to, and so copy, every page of objects.
        gc.freeze()
        process = multiprocessing.get_context("fork").Process(target=work)
        process.start()
        self.jobs.append(_Job(client, process))

    def _kill(self, job: _Job) -> None:
        job.process.kill()
        self._report(job)

    def _report(self, job: _Job) -> None:
        self.jobs.remove(job)
        with job.client, suppress(OSError):
            job.process.join()
            job.client.sendall(str(job.process.exitcode).encode())


def _load_libraries() -> None:
    """Load what fits need, so that the jobs do not have to."""
    # Imported late, so that Ctrl-C cannot reach the server while these load.
    from lvgg.solvers import NAMES, solver_named
    from lvgg.utils.threads import thread_limit

    for module in _PRELOADED:
        import_module(module)
    for name in NAMES:
        solver_named(name)
    # The first limit searches the process for its BLAS libraries.
    with thread_limit(1):
        pass


def _read_on_loading(environment: dict[str, str]) -> dict[str, str]:
    """The variables that a copy of this process is too late to obey."""
    return {
        name: value
        for name, value in environment.items()
        if name.startswith(("PYTHON", "LD_", "NUMBA_")) or name.endswith("_THREADS")
    }


def _run(script: str, environment: dict[str, str]) -> None:
    """Run the script as `python script` would."""
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None
    sys.argv = [script]
    sys.path.insert(0, str(Path(script).parent))
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        runpy.run_path(script, run_name="__main__")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    finally:
        # A forked process leaves without these.
        atexit._run_exitfuncs()


if __name__ == "__main__":
    # Ctrl-C is for Snakemake and the jobs. The server has to stay, to report how they ended.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    _Server(socket.socket(fileno=int(sys.argv[1]))).serve()
