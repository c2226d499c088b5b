"""What the workflow does as a run starts and ends, under `lvgg run` and plain Snakemake alike.

It records the run beside its results, starts the server of warm jobs, shows the progress, and names
the reports.
"""

import atexit
import logging
import platform
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml
from snakemake.logging import logger
from snakemake.settings.enums import Quietness
from snakemake.utils import available_cpu_count

from lvgg._version import __version__
from lvgg.study.config import input_files
from lvgg.study.estimate import estimate_job, forecast, progress_line
from lvgg.study.fingerprint import checksum
from lvgg.study.warm.launcher import warm_jobs
from lvgg.utils.files import write_whole
from lvgg.utils.timer import repeating

# How often the progress is shown.
_TERMINAL_SECONDS = 5
_LOG_SECONDS = 60
# With fewer jobs than this, starting a server saves nothing.
_WORTH_A_SERVER = 4
# Snakemake's own limit on the jobs that it starts in a second.
_USUAL_RATE = 100
_EVENTS_OF_EACH_JOB = ("job_info", "job_started", "job_finished", "progress")

# Those whose versions are recorded.
_LIBRARIES = ("snakemake", "numpy", "scipy", "numba", "pandas", "h5py", "dask", "matplotlib")


class Hooks:
    """What the Snakefile calls as a run starts and ends.

    `workflow` is Snakemake's object of that name.
    """

    def __init__(self, workflow: Any, settings: Mapping[str, Any]) -> None:
        self.workflow, self.settings, self.folder = workflow, settings, Path.cwd()
        self.record = _RunRecord(settings, "results/runs")
        self.running = ExitStack()
        # Snakemake calls no hook if it has nothing to do or if it crashes, and prints after them.
        if workflow.is_main_process and workflow.modifier.is_main_snakefile():
            atexit.register(self._name_the_reports)
            atexit.register(self.running.close)

    def start(self) -> None:
        # On a full disk, Snakemake's log would print a traceback for each line that it loses.
        logging.raiseExceptions = False
        self.record.write("unfinished")
        if self.workflow.touch:
            return
        jobs = list(self.workflow.dag.needrun_jobs())
        if self.workflow.local_exec:
            self._lift_the_rate_limit()
            if len(jobs) >= _WORTH_A_SERVER:
                self.running.enter_context(warm_jobs())
        self._show_progress(jobs)

    def end(self, outcome: str) -> None:
        self.running.close()
        self.record.write(outcome)

    def _lift_the_rate_limit(self) -> None:
        """Remove the limit on the jobs that start in a second, unless the user has lowered it.

        A local run comes nowhere near it. For its sake each job starts a timer that never stops,
        and that has the scheduler look at all waiting jobs every second. A few hundred of those
        keep a core busy.
        """
        limiter = getattr(self.workflow.scheduler, "job_rate_limiter", None)
        if limiter is not None and limiter.max_jobs >= _USUAL_RATE * limiter.timespan:
            self.workflow.scheduler.job_rate_limiter = None

    def _show_progress(self, jobs: list[Any]) -> None:
        cores = self.workflow.cores if self.workflow.local_exec else None
        work = {
            job: estimate_job(
                job.rule.name, job.wildcards_dict, self.settings, job.params.get("time_limit")
            )
            for job in jobs
        }

        def show(elapsed: float) -> None:
            left = [work[job] for job in jobs if not self.workflow.dag.finished(job)]
            line = progress_line(list(work.values()), left, elapsed, cores)
            logger.info(line, extra={"quietness": Quietness.PROGRESS})

        logger.info(forecast(list(work.values()), cores, available_cpu_count()))
        watched = sys.stderr.isatty() and cores is not None
        if watched:
            self._hide_each_job()
        self.running.enter_context(repeating(_TERMINAL_SECONDS if watched else _LOG_SECONDS, show))

    def _hide_each_job(self) -> None:
        """Keep the lines about each job off the terminal. Snakemake's log still has them.

        A dozen lines a job would sweep all else off the screen.
        """
        output = self.workflow.output_settings
        if output.verbose or output.printshellcmds:
            return
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(_is_news)

    def _name_the_reports(self) -> None:
        """Print where the reports are, if the run has left nothing undone."""
        workflow = self.workflow
        # Only a command that runs jobs has a scheduler.
        if workflow.scheduler is None or workflow.dryrun or any(workflow.dag.needrun_jobs()):
            return
        if Quietness.ALL in (workflow.output_settings.quiet or ()):
            return
        names = {"analysis": "The analysis's report", "report": "The report"}
        for rule, name in names.items():
            for job in workflow.dag.jobs:
                if job.rule.name == rule and (page := self.folder / job.output.page).exists():
                    print(f"{name} is {page}", file=sys.stderr)


def _is_news(record: logging.LogRecord) -> bool:
    routine = getattr(record, "event", None) in _EVENTS_OF_EACH_JOB
    return not routine and record.msg != "Select jobs to execute..."


class _RunRecord:
    """What a run was given and what it ran with, kept beside its results.

    It is one YAML file in `folder`, named after the time at which the run began.
    """

    def __init__(self, settings: Mapping[str, Any], folder: str) -> None:
        self.settings, self.started = settings, datetime.now(UTC)
        self.path = Path(folder, f"{self.started:%Y-%m-%dT%H%M%S.%fZ}.yaml")
        self.checksums: dict[str, str | None] = {}

    def write(self, outcome: str) -> None:
        """Write the record. A failure to do so gets a warning, and does not stop the study."""
        # A file that the run downloads has no checksum until the end.
        for path in input_files(self.settings):
            self.checksums[str(path)] = self.checksums.get(str(path)) or checksum(path)
        record = {
            "started": self.started.isoformat(timespec="seconds"),
            "outcome": outcome,
            "sha256": self.checksums,
            "seeds": self._seeds(),
            "platform": platform.platform(),
            "versions": _versions(),
            "config": self.settings,
        }
        text = yaml.safe_dump(record, sort_keys=False, allow_unicode=True)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(self.path, text.encode())
        except OSError as error:
            logging.getLogger("lvgg").warning("WARNING: the run is not recorded: %s", error)

    def _seeds(self) -> dict[str, int]:
        sections = {name: section or {} for name, section in self.settings.items()}
        return {name: section["seed"] for name, section in sections.items() if "seed" in section}


def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"lvgg": __version__, "python": platform.python_version(), **libraries}
