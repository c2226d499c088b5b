"""What the cluster profiles import, and the program that the generic one's commands call.

Users keep copies of the profiles, so these functions must stay here.
"""

import argparse
import json
import shlex
import sys
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from lvgg.errors import InputError
from lvgg.study.cluster import jobs
from lvgg.study.cluster.schedulers import Scheduler, chosen

LOGS = "logs/cluster"


def slurm_logs() -> str:
    """The folder of Slurm's logs, within the study's --directory if it has one.

    Slurm's plugin reads a relative path from where Snakemake started, not from --directory.
    """
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("-d", "--directory", nargs="?")
    folder = parser.parse_known_args()[0].directory
    return str(Path(folder, LOGS).resolve()) if folder else LOGS


def profile_commands(
    schedulers: Mapping[str, Mapping[str, str]], name: str, options: str, patience: float
) -> dict[str, str]:
    """The three commands of Snakemake's generic executor, from the profile's settings."""
    scheduler = chosen(schedulers, name, options)
    # Snakemake tries a profile's every value as a path, and fails if a part of it is too long for a
    # file's name. The early slash ends that search.
    program = [sys.executable, "-m", __name__, LOGS, json.dumps(asdict(scheduler))]
    return {
        # Snakemake fills in the braces of this one.
        "submit": shlex.join([*program, "submit"]).replace("{", "{{").replace("}", "}}")
        + " {threads} {resources.mem_mb} {resources.runtime}",
        "status": shlex.join([*program, "status", str(patience)]),
        "cancel": scheduler.cancel,
    }


def _main(logs: str, settings: str, action: str, *arguments: str) -> str:
    scheduler = Scheduler(**json.loads(settings))
    if action == "status":
        patience, job = arguments
        return jobs.status(scheduler, Path(logs), float(patience), job)
    cores, mem_mb, minutes, script = arguments
    return jobs.submit(scheduler, Path(logs), int(cores), int(mem_mb), int(minutes), script)


if __name__ == "__main__":
    try:
        print(_main(*sys.argv[1:]))
    except (InputError, OSError) as error:
        sys.exit(f"ERROR: {error}")
