"""What a run says as it starts and ends."""

import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.cli.studies import ROOT
from tests.workflow.runs import FIT, SCORES, TINY, jobs

# Python runs this as each process starts, and not again in a copy of that process.
WITNESS = """
import sys

def note(event, arguments):
    if event == "os.rename" and "/folds/" in str(arguments[0]):
        print("a fit was written by", *sys.orig_argv)

sys.addaudithook(note)
"""

pytestmark = pytest.mark.slow


def in_a_terminal(command, **options):
    screen, terminal = pty.openpty()
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, **options) as process:
        os.close(terminal)
        shown = b""
        # Linux ends a terminal's output with an error.
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert process.returncode == 0, shown.decode()
    return shown.decode().replace("\r\n", "\n")


def test_plain_snakemake_forecasts_the_jobs_that_are_left_and_ends_with_the_report(study, tmp_path):
    for name in (FIT.format(2), SCORES):
        (study / name).unlink()
    (tmp_path / "sitecustomize.py").write_text(WITNESS)
    paths = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    command = [sys.executable, "-m", "snakemake", "-c1", "-d", study, "--configfile", TINY]
    shown = in_a_terminal(command, cwd=ROOT, env=os.environ | {"PYTHONPATH": paths})
    assert "8 jobs to run: about " in shown
    assert shown.endswith(f"The report is {study}/results/report.html\n")
    assert ("lvgg.study.warm.server" in shown) == (sys.platform == "linux")
    assert not jobs(shown)
    assert jobs(max(study.glob(".snakemake/log/*.log")).read_text())["fit_fold"] == 1
