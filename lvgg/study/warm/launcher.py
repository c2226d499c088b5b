"""The Python with which Snakemake starts its jobs, which it takes from `sys.executable`.

`plain_executable` gives every run a path that a shell accepts. `warm_jobs` starts and stops the
server from Snakemake's process, and meanwhile leads local jobs to it.
"""

import hashlib
import os
import shlex
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

SERVER = "lvgg.study.warm.server"
_CLIENT = Path(__file__).with_name("client.py")

# What Snakemake sets for a job of one thread. The libraries read these as they load.
ONE_THREAD = {
    "VECLIB_MAXIMUM_THREADS": "1",
    **{f"{name}_NUM_THREADS": "1" for name in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")},
}


def plain_executable() -> str:
    """This Python or, if its path needs quotes, a link to it in the working directory."""
    executable, environment = Path(sys.executable), Path(sys.prefix)
    if shlex.quote(sys.executable) == sys.executable or environment not in executable.parents:
        return sys.executable
    target = environment.resolve()
    link = Path(".snakemake/lvgg", f"python-{hashlib.sha256(os.fsencode(target)).hexdigest()[:12]}")
    link.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(target)
    return str(link / executable.relative_to(environment))


@contextmanager
def warm_jobs() -> Iterator[None]:
    """Run the server, and meanwhile let `sys.executable` lead to it.

    Snakemake runs scripts with that. Where this cannot be arranged, jobs start as usual.
    """
    with ExitStack() as stack:
        # The system's libraries on macOS do not survive a fork.
        if sys.platform == "linux" and os.environ.get("LVGG_WARM_JOBS") != "0":
            with suppress(OSError):
                # Only this user can enter the folder, and so reach the socket.
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lvgg-")))
                stand_in = _stand_in(folder / "python", folder / "socket")
                stack.enter_context(_server(folder / "socket"))
                stack.callback(setattr, sys, "executable", sys.executable)
                sys.executable = stand_in
        yield


def _stand_in(path: Path, address: Path) -> str:
    """Write a program that takes Python's arguments."""
    client = [sys.executable, "-I", "-S", str(_CLIENT), str(address), sys.executable]
    path.write_bytes(os.fsencode(f'#!/bin/sh\nexec {shlex.join(client)} "$@"\n'))
    path.chmod(0o700)
    # Snakemake does not quote the path, and a file system may forbid programs.
    if shlex.quote(str(path)) != str(path) or not os.access(path, os.X_OK):
        raise OSError(f"a shell cannot run {path}")
    return str(path)


@contextmanager
def _server(address: Path) -> Iterator[None]:
    """Keep a server listening at `address`.

    It ends when its input is closed, which also happens if this process is killed.
    """
    # The socket listens from here on, so the first jobs wait for the server to load.
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(address))
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", SERVER, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | ONE_THREAD,
        )
    try:
        yield
    finally:
        # Waiting also adds the jobs' CPU time to this process's, where `time` looks for it.
        try:
            server.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()
