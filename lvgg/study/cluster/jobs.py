"""Submitting a job, and deciding whether it is running, has succeeded or has failed.

A job and the run race to make one link, the claim, which a shared file system lets only one do. If
the job is first, the link holds its id. If the run has given the job up first, the job does nothing
when it starts. So a job whose submission seemed to fail cannot run beside its replacement.
"""

import math
import os
import shlex
import subprocess
import sys
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from lvgg.errors import InputError
from lvgg.study.cluster.schedulers import JobId, Scheduler, ask, cancel, submitted_job
from lvgg.study.resources import virtual_megabytes
from lvgg.study.warm.launcher import ONE_THREAD
from lvgg.utils.files import read_json, write_json

# Where each scheduler tells a job its id.
ID_VARIABLES = ("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "JOB_ID")
_WITHDRAWN = "withdrawn"

# By default the address space of a job grows with its node's cores, however few it was given. BLAS
# and the Parquet reader start threads for every core, and glibc reserves 64 MB for every thread, up
# to eight a core. Snakemake raises BLAS's threads again for a rule that has several.
_ENVIRONMENT = ONE_THREAD | {"POLARS_MAX_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
# Some SGEs set the limit on the stack to h_vmem, and glibc gives every thread a stack of that size.
_STACK_KB = 8192


@dataclass(frozen=True)
class Submission:
    """One attempt at a job. `label` is unique to it."""

    logs: Path
    label: str

    @property
    def log(self) -> Path:
        return self.logs / f"{self.label}.log"

    @property
    def _outcome(self) -> Path:
        return self.logs.resolve() / f".{self.label}.status"

    @property
    def _claim(self) -> Path:
        return self.logs.resolve() / f".{self.label}.claim"

    def script(self, snakemakes: str) -> str:
        """The shell script that claims the job, runs Snakemake's script and notes its status."""
        own_id = "".join(f"${{{name}:-" for name in ID_VARIABLES) + "?" + "}" * len(ID_VARIABLES)
        claim, outcome = shlex.quote(str(self._claim)), shlex.quote(str(self._outcome))
        lines = [
            "#!/bin/sh",
            f'ln -s "{own_id}" {claim} 2>/dev/null',
            f'[ "$(readlink {claim})" = {_WITHDRAWN} ] && exit 1',
            *(f"export {name}={value}" for name, value in _ENVIRONMENT.items()),
            f"ulimit -S -s {_STACK_KB} 2>/dev/null",
            f"/bin/sh {shlex.quote(snakemakes)}",
            "code=$?",
            f"echo $code > {outcome}",
            # SGE takes 99 and 100 as requests to queue the job again, or to hold it.
            '[ "$code" = 0 ]',
        ]
        return "\n".join(lines) + "\n"

    def exit_status(self) -> str:
        """The status that the job wrote, which is empty until it has ended of its own accord."""
        try:
            return self._outcome.read_text().strip()
        except FileNotFoundError:
            return ""

    def withdraw(self) -> str | None:
        """Forbid the job to start. If it already has, return its id, or ? if it knows none."""
        try:
            self._claim.symlink_to(_WITHDRAWN)
        except FileExistsError:
            if (holder := str(self._claim.readlink())) != _WITHDRAWN:
                return holder
        return None

    def forget(self) -> None:
        """Remove the claim and the status.

        Only for a job that has reported its end: any other may yet start.
        """
        self._outcome.unlink(missing_ok=True)
        self._claim.unlink(missing_ok=True)


@dataclass
class _Watch:
    """What one poll leaves for the next."""

    label: str
    cluster: str
    gone_since: float | None = None
    unanswered: bool = False


def submit(
    scheduler: Scheduler, logs: Path, cores: int, mem_mb: int, minutes: int, script: str
) -> str:
    """Hand `script` to the scheduler, and return the job's id."""
    logs.mkdir(parents=True, exist_ok=True)
    submission = Submission(logs, f"{Path(script).stem}.{os.urandom(4).hex()}")
    command = _command(scheduler, cores, mem_mb, minutes, submission.log)
    reply = subprocess.run(
        command,
        shell=True,
        input=os.fsencode(submission.script(script)),
        stdout=subprocess.PIPE,
        # The run may itself be a job, whose id its own jobs must not inherit.
        env={name: value for name, value in os.environ.items() if name not in ID_VARIABLES},
    )
    text = reply.stdout.decode(errors="replace")
    job = None if reply.returncode else submitted_job(scheduler, text)
    if job is None:
        # A busy scheduler can take a job and still fail to say so.
        started = submission.withdraw()
        if started in (None, "?"):
            fault = "did not submit the job" if reply.returncode else "printed no clear job id"
            raise InputError(f"`{command}` {fault}. {text}".strip())
        job = JobId(started)
    write_json(_watch_file(logs, job.id), asdict(_Watch(submission.label, job.cluster)))
    return job.id


def status(scheduler: Scheduler, logs: Path, patience: float, job_id: str) -> str:
    """Whether the job is "running", or has ended as a "success" or as "failed".

    A job that has gone without an exit status was killed, as for its memory or time. Its status may
    be slow to show on a shared file system, so it has `patience` seconds from the first poll that
    found it gone. While the scheduler does not answer, the job counts as running.
    """
    file = _watch_file(logs, job_id)
    watch = _Watch(**read_json(file))
    submission, job = Submission(logs, watch.label), JobId(job_id, watch.cluster)
    if code := submission.exit_status():
        submission.forget()
        file.unlink()
        return "success" if code == "0" else "failed"
    before, answer = asdict(watch), ask(scheduler, job)
    if answer.alive:
        watch.gone_since, watch.unanswered = None, False
    elif not answer.gone:
        if not watch.unanswered:
            print(f"No answer about job {job_id}, so waiting: {answer.complaint}", file=sys.stderr)
        watch.unanswered = True
    elif watch.gone_since is None:
        watch.gone_since = time.time()
    elif time.time() - watch.gone_since >= patience:
        submission.withdraw()
        # SGE keeps a job that it could not start, in a state of error.
        cancel(scheduler, job)
        file.unlink()
        return "failed"
    if asdict(watch) != before:
        write_json(file, asdict(watch))
    return "running"


def _command(scheduler: Scheduler, cores: int, mem_mb: int, minutes: int, log: Path) -> str:
    """The profile's submit command, with its fields filled in for one job."""
    hours, rest = divmod(minutes, 60)
    vmem_mb = virtual_megabytes(mem_mb, cores)
    fields = {
        "cores": cores,
        "mem_mb": mem_mb,
        "mem_mb_per_core": math.ceil(mem_mb / cores),
        "vmem_mb": vmem_mb,
        "vmem_mb_per_core": math.ceil(vmem_mb / cores),
        "minutes": minutes,
        "hh_mm_ss": f"{hours:02}:{rest:02}:00",
        "log": shlex.quote(str(log)),
    }
    try:
        parallel = scheduler.parallel.format(**fields) if cores > 1 else ""
        return scheduler.submit.format(**fields, parallel=parallel)
    except KeyError as error:
        raise InputError(f"the profile's submit command has an unknown field {error}") from None
    except (IndexError, ValueError):
        raise InputError("the profile's submit command has a stray brace: write {{ or }}") from None


def _watch_file(logs: Path, job_id: str) -> Path:
    return logs / f".{job_id}.json"
