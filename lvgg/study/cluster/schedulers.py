"""Which scheduler to use, the profile's commands for it, and reading its replies."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_RELEASED_SLURM_ALIVE = "squeue --noheader --jobs {job} | grep -q ."
_SLURM_ALIVE = "squeue --noheader --format %i --jobs {job} | grep -qx {job}"
_SMP = "-pe smp {cores}"

# LSF's commands wait for ever while it is down.
_SECONDS_FOR_A_REPLY = 60

# LSF's reply, SGE's without -terse, and Slurm's without --parsable.
_SENTENCES = (
    r"Job <(?P<id>\d+)> is submitted.*",
    r"Your job (?P<id>\d+) .* has been submitted",
    r"Submitted batch job (?P<id>\d+)(?: on cluster (?P<cluster>\S+))?",
)
# SGE and Slurm print 12, or 12;name if the job went to another of Slurm's clusters.
_NUMBER = r"(?P<id>\d+)(?:;(?P<cluster>[\w.-]+))?"
# PBS prints 12.server. A date such as 24.12.2026 has no letter.
_NUMBER_AND_SERVER = r"(?P<id>\d+\.(?=\S*[A-Za-z])[\w.@-]+)"
_ANY_START = r"(?P<id>\d[\w.-]*).*"

# SGE: "Following jobs do not exist". PBS: "Unknown Job Id" or "Job has finished".
# LSF: "Job <12> is not found". Slurm: "Invalid job id specified".
_NO_SUCH_JOB = (
    r"\bjobs?\b.*(not exist|not found|has finished)|\b(unknown|invalid|no such) job(id)?\b"
)


@dataclass(frozen=True)
class Scheduler:
    """A scheduler's commands, as the profile gives them. Its comments explain each field."""

    name: str
    submit: str
    alive: str
    cancel: str
    parallel: str = ""
    gone: str = ""


def chosen(schedulers: Mapping[str, Mapping[str, str]], name: str, options: str) -> Scheduler:
    """The profile's scheduler of this name, or for "auto" the one that the machine has."""
    name = _guessed() if name == "auto" else name
    if name not in schedulers:
        sys.exit(f"ERROR: the profile's scheduler is {name!r}: use auto, {', '.join(schedulers)}")
    given = dict(schedulers[name])
    if missing := [key for key in ("submit", "alive", "cancel") if not given.get(key)]:
        sys.exit(f"ERROR: the profile's scheduler {name!r} has no {missing[0]} command")
    if "parallel" not in given:
        given = _brought_up_to_date(given)
    return Scheduler(
        name,
        f"{given['submit']} {options or ''}",
        given["alive"],
        given["cancel"],
        given.get("parallel") or "",
        given.get("gone") or "",
    )


def _brought_up_to_date(given: dict[str, str]) -> dict[str, str]:
    """Update the commands in a copy of the first release's profile.

    `lvgg init` never overwrites such a copy.
    """
    submit = re.sub(r"(?<=vmem=)\{mem_mb", "{vmem_mb", given["submit"])
    return given | {
        "submit": submit.replace(_SMP, "{parallel}"),
        "parallel": _SMP if _SMP in submit else "",
        "alive": given["alive"].replace(_RELEASED_SLURM_ALIVE, _SLURM_ALIVE),
    }


def _guessed() -> str:
    """The name of this machine's scheduler, from its programs and environment variables.

    Slurm ships a qsub and a bsub, so beside sbatch these count only with other evidence.
    """
    for name, variable, program in (("sge", "SGE_ROOT", "qsub"), ("lsf", "LSF_ENVDIR", "bsub")):
        if os.environ.get(variable) and _is_not_slurms(program):
            return name
    if shutil.which("sbatch"):
        return "slurm"
    if shutil.which("bsub"):
        return "lsf"
    if shutil.which("qsub"):
        # Debian's Grid Engine needs no SGE_ROOT, and PBS has no qconf.
        return "sge" if shutil.which("qconf") else "pbs"
    if os.environ.get("SGE_ROOT"):
        return "sge"
    sys.exit("ERROR: the generic profile needs a scheduler, and found no qsub, bsub or sbatch")


def _is_not_slurms(program: str) -> bool:
    """Whether the program exists, and is not a script that calls sbatch."""
    path = shutil.which(program)
    if path is None:
        return False
    try:
        with Path(path).open("rb") as file:
            return not (file.read(2) == b"#!" and b"sbatch" in file.read())
    except PermissionError:  # only a compiled program can be run without being read
        return True


@dataclass(frozen=True)
class JobId:
    """A scheduler's id for a job, and which of Slurm's clusters took it, if that is another."""

    id: str
    cluster: str = ""


@dataclass(frozen=True)
class JobState:
    """What a scheduler says of a job, which is neither `alive` nor `gone` if it did not answer."""

    alive: bool
    gone: bool
    complaint: str


def submitted_job(scheduler: Scheduler, reply: str) -> JobId | None:
    """The job that a reply names. If several lines could be its id, the scheduler is asked."""
    short = [_NUMBER_AND_SERVER, _NUMBER]
    if scheduler.name != "pbs":
        short.reverse()
    for pattern in (*_SENTENCES, *short, _ANY_START):
        matches = (re.fullmatch(pattern, line.strip()) for line in reply.splitlines())
        jobs = {JobId(**match.groupdict("")) for match in matches if match}
        if len(jobs) > 1 or pattern == _ANY_START:
            jobs = {job for job in jobs if ask(scheduler, job).alive}
        if jobs:
            return jobs.pop() if len(jobs) == 1 else None
    return None


def ask(scheduler: Scheduler, job: JobId) -> JobState:
    """Ask the scheduler whether it still has the job.

    A command fails alike for a job that has ended and a scheduler that is down. Only its complaint
    tells them apart. With none, the scheduler listed the job as ended.
    """
    succeeded, complaint = _run(scheduler.alive.replace("{job}", shlex.quote(job.id)), job)
    unknown = re.search(_NO_SUCH_JOB, complaint, re.IGNORECASE) is not None
    if scheduler.gone and scheduler.gone in complaint:
        unknown = True
    return JobState(succeeded, not succeeded and (unknown or not complaint), complaint)


def cancel(scheduler: Scheduler, job: JobId) -> None:
    _run(shlex.join([scheduler.cancel, job.id]), job)


def _run(command: str, job: JobId) -> tuple[bool, str]:
    """Whether the command succeeded, and what it printed as errors."""
    with subprocess.Popen(
        command,
        shell=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        errors="replace",
        env=os.environ | {"SLURM_CLUSTERS": job.cluster} if job.cluster else None,
        start_new_session=True,
    ) as process:
        try:
            complaint = process.communicate(timeout=_SECONDS_FOR_A_REPLY)[1]
        except subprocess.TimeoutExpired:
            return False, f"no reply in {_SECONDS_FOR_A_REPLY} seconds"
        finally:
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
    return process.returncode == 0, complaint.strip()
