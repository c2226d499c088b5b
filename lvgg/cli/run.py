"""`lvgg run`: Snakemake on the packaged workflow.

Snakemake runs in this process, so that signals reach it and the folder's lock ends when it does.
"""

import argparse
import atexit
import gc
import os
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from lvgg.cli.init import PROFILES, SNAKEFILE
from lvgg.cli.scheduler import LOGS
from lvgg.errors import InputError
from lvgg.study.lock import SnakemakeLock, only_run, unlock

_HELP = """\
usage: lvgg run [SNAKEMAKE'S ARGUMENTS] [TARGET ...]

Run the study in this folder, and write results/report.html. The settings are those
of config/config.yaml, which `lvgg init` writes, or without it the default study's.
After an interruption, the same command carries on.

Every argument goes to Snakemake. The usual ones:
  -c, --cores N        use N cores (default: all)
  -n, --dry-run        show what would run
  --configfile FILE    lay these settings over the config
  -d, --directory DIR  keep the study in DIR
  --profile NAME       run on a cluster: slurm, generic (SGE, PBS, LSF) or a folder
  --unlock             remove a lock that no run on this machine holds
  --snakemake-help     list all the others
"""

# Snakemake's default scheduler solves an integer program at each step, and stalls on a large grid.
_DEFAULTS = ["--snakefile", str(SNAKEFILE), "--scheduler", "greedy", "--rerun-incomplete"]

# With one of these Snakemake runs no job, so it may look on while another run works.
_LOOKING = (
    *("dryrun", "lint", "summary", "detailed_summary", "list_rules", "list_target_rules"),
    *("dag", "rulegraph", "filegraph", "d3dag", "list_changes", "list_untracked"),
)


def main(arguments: list[str]) -> int:
    if {"-h", "--help"} & set(arguments):
        print(_HELP, end="")
        return 0
    if sys.platform == "win32":
        raise InputError(
            "the study's workflow needs Linux or macOS. On Windows, install lvgg inside WSL (the "
            "Windows Subsystem for Linux) and run it there. `lvgg infer`, `lvgg compare` and "
            "`lvgg fit` do not need WSL."
        )
    _collect_less_often()
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    from lvgg.study.config_file import readable_config

    words = ["--help"] if "--snakemake-help" in arguments else _with_profiles_found(arguments)
    try:
        parser, options = parse_args([*_DEFAULTS, *words])
        folder = Path(options.directory or ".").resolve()
        lock = SnakemakeLock(folder, _database_url(options))
        if options.unlock:
            print(f"{folder} is unlocked" if unlock(lock) else f"Found no lock on {folder}")
            return 0
        if options.configfile:
            _part_targets_from_configs(options)
            options.configfile = [readable_config(path, folder) for path in options.configfile]
        _default_to_all_cores(options)
        _keep_slurm_logs(parser, options, folder)
        _find_a_cache(folder)
        unguarded = options.nolock or any(getattr(options, name) for name in _LOOKING)
        with nullcontext() if unguarded else only_run(lock):
            return 0 if args_to_api(options, parser) else 1
    except (InputError, OSError):
        raise
    except Exception as error:
        print_exception(error)
        return 1


def _collect_less_often() -> None:
    """Make garbage collection rare.

    Snakemake's modules and jobs last to the end, so searching them for garbage is wasted.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _with_profiles_found(arguments: list[str]) -> list[str]:
    words: list[str] = []
    for word in arguments:
        if word.startswith("--profile="):
            words += ["--profile", _profile(word.removeprefix("--profile="))]
        else:
            words.append(_profile(word) if words[-1:] == ["--profile"] else word)
    return words


def _profile(name: str) -> str:
    """What to give Snakemake for `--profile name`.

    It is a path, else the copy from `lvgg init`, else one that Snakemake knows, else our own.
    """
    from snakemake.cli import get_profile_dir

    for candidate in (Path(name), Path("profiles", name)):
        if candidate.exists() and get_profile_dir(str(candidate)):
            return str(candidate)
    if name == "none" or get_profile_dir(name):
        return name
    ours = sorted(path.name for path in PROFILES.iterdir())
    if name not in ours:
        raise InputError(f"there is no profile {name!r}: name a folder, or {' or '.join(ours)}")
    return str(PROFILES / name)


def _part_targets_from_configs(options: argparse.Namespace) -> None:
    """Move targets from the end of the configs to the targets.

    Snakemake takes every word after --configfile for a config.
    """

    def is_target(word: Path) -> bool:
        if word.suffix in (".yaml", ".yml", ".json"):
            return False
        return word.parts[:1] == ("results",) or not word.is_file()

    while len(options.configfile) > 1 and is_target(Path(options.configfile[-1])):
        options.targets = [str(options.configfile.pop()), *(options.targets or ())]


def _database_url(options: argparse.Namespace) -> str | None:
    from snakemake.settings.enums import PersistenceBackend

    in_use = options.persistence_backend == PersistenceBackend.DB
    return options.persistence_backend_db_url if in_use else None


def _keep_slurm_logs(parser: Any, options: argparse.Namespace, folder: Path) -> None:
    """Keep all of Slurm's logs, and keep them in the study's folder.

    The plugin would put them where the run was launched, and delete those of jobs that succeed.
    This also serves a copy of the first release's profile, which names the logs' folder and no
    more.
    """
    if str(getattr(options, "slurm_logdir", None)) == LOGS:
        options.slurm_logdir = folder / LOGS
        given = parser.get_source_to_settings_dict().values()
        if not any("slurm-keep-successful-logs" in settings for settings in given):
            options.slurm_keep_successful_logs = True


def _default_to_all_cores(options: argparse.Namespace) -> None:
    from snakemake.utils import available_cpu_count

    if options.cores is None and options.jobs is None and options.executor in (None, "local"):
        options.cores = available_cpu_count()


def _find_a_cache(folder: Path) -> None:
    """Put the cache in the study's folder, if the user's own cannot be written.

    Snakemake needs a cache folder, and so does numba when the install is read-only.
    """
    cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    try:
        cache.expanduser().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache.expanduser()).close()
    except (OSError, RuntimeError):
        os.environ["XDG_CACHE_HOME"] = str(folder / ".snakemake/cache")
