"""The commands without what only POSIX has, and with the code page of a western Windows."""

import errno
import gzip
import io
import os
import sys
import tempfile

import numpy as np
import pytest

import lvgg
from lvgg.cli.status import Status
from tests.cli.analyses import ANALYSES, write_inputs
from tests.cli.studies import run

_PROGRAM = """
import os, signal, sys, warnings

# Other libraries ask sys.platform, and then count on these names.
import h5py, matplotlib.figure, pandas, psutil, scipy.stats, sklearn.covariance, subprocess

for name in "fcntl grp pwd resource termios".split():
    sys.modules[name] = None
for name in "fork killpg pread pwrite getuid geteuid sched_getaffinity O_DIRECTORY".split():
    vars(os).pop(name, None)
for name in "SIGPIPE SIGKILL SIGHUP SIGPROF SIGALRM setitimer alarm pthread_sigmask".split():
    delattr(signal, name)
del psutil.Process.rlimit
warnings.filterwarnings("error", category=EncodingWarning, module="lvgg")

import lvgg
from lvgg.cli.main import COMMANDS, main

for name in lvgg.__all__:
    getattr(lvgg, name)
for command in COMMANDS:
    try:
        assert main([command, "--help"]) == 0
    except SystemExit as end:
        assert end.code == 0
assert main(["init", "δ"]) == 0
for name, arguments in {analyses!a}.items():
    assert main([*arguments, "--out", name]) == 0

reader, writer = os.pipe()
os.close(reader)
os.dup2(writer, 1)
assert main(["run", "--help"]) == 141
"""


@pytest.mark.slow
def test_the_commands_need_nothing_of_posix_and_no_default_encoding(tmp_path):
    write_inputs(tmp_path)
    command = [sys.executable, "-X", "warn_default_encoding", "-c"]
    variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
    run([*command, _PROGRAM.format(analyses=ANALYSES)], tmp_path, env=variables, encoding="cp1252")
    for name in ANALYSES:
        assert "λ÷0" in (tmp_path / name / "network.graphml").read_text(encoding="utf-8")
        assert (tmp_path / name / "report.html").exists()


def test_a_reader_s_error_is_not_hidden_by_a_copy_that_cannot_be_deleted(tmp_path, monkeypatch):
    def in_use(*_, **__):
        raise OSError(errno.EBUSY, "Sharing violation")

    with gzip.open(tmp_path / "cube.npy.gz", "wb") as file:
        np.save(file, np.zeros((2, 2, 2)))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(os, "unlink", in_use)
    with pytest.raises(ValueError, match="must hold a 2-D table"):
        lvgg.read_table(tmp_path / "cube.npy.gz")


def test_progress_can_go_to_the_null_device_which_windows_calls_a_terminal(monkeypatch):
    class Null(io.TextIOWrapper):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    with Null(io.FileIO(os.devnull, "w"), encoding="cp1252") as stream:
        monkeypatch.setattr(sys, "stderr", stream)
        with Status(quiet=False) as status:
            status.begin("reading")
        monkeypatch.undo()
