"""Stands in for Python in one job: `client.py SOCKET PYTHON ARGUMENT...`.

It lives as long as the job does and ends in the same way. Every job pays for its imports, so it
uses `marshal` and not `json`, and nothing of lvgg.
"""

import marshal
import os
import signal
import socket
import sys

STARTED = b"s"


def main(address: str, python: str, *arguments: str) -> int:
    """Have the server run the job, or else become a new Python that does."""
    interrupt = signal.getsignal(signal.SIGINT)
    if interrupt != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    with socket.socket(socket.AF_UNIX) as server:
        if _is_taken(server, address, arguments):
            # Ctrl-C reaches the job too, which needs a moment to remove its drafts.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            return _status(server.recv(16))
    # The server removes its socket when the run is over, and no job may start after that.
    if not os.access(address, os.F_OK):
        return 1
    os.execv(python, [python, *arguments])


def _is_taken(server: socket.socket, address: str, arguments: tuple[str, ...]) -> bool:
    try:
        server.connect(address)
        server.sendall(marshal.dumps((arguments, os.getcwd(), dict(os.environ))))  # noqa: PTH109
        return server.recv(1) == STARTED
    except OSError:
        return False


def _status(answer: bytes) -> int:
    """The job's exit status, from the server's `answer`. A signal that ended it is raised here."""
    if not answer:
        print("ERROR: the process that started this job was killed", file=sys.stderr)
        return 1
    status = int(answer)
    if status < 0:
        # Snakemake then names the signal, such as the SIGKILL of a job that ran out of memory.
        if -status != signal.SIGKILL:
            signal.signal(-status, signal.SIG_DFL)
        signal.raise_signal(-status)
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
