"""Choosing the subcommand, and turning what a user can put right into one message.

Each subcommand has a module `lvgg/cli/NAME.py` with a function `main(arguments) -> int`, which
parses its own arguments and returns the exit status. Only the chosen module is imported. Those that
analyse a table are listed in `lvgg/analysis/registry.py`.
"""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from lvgg._version import __version__
from lvgg.analysis import registry
from lvgg.analysis.settings import setting_name
from lvgg.errors import InputError, spelt

COMMANDS = {
    **registry.COMMANDS,
    "run": "run the study, here or on a cluster, with Snakemake",
    "init": "write a config and cluster profiles to edit",
}
# Windows has no such signal.
_SIGPIPE = 13


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Its exit status is 1 for an error, 2 for wrong usage and 130 after Ctrl-C."""
    # As on standard error. Windows writes to a file or a pipe in a code page with few letters.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    command = _parser().parse_args(words[:1] or ["--help"]).command
    try:
        status: int = import_module(f"lvgg.cli.{command}").main(words[1:])
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + _SIGPIPE
    except (InputError, OSError, MemoryError) as error:
        print(f"lvgg {command}: error: {_explained(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"lvgg {command}: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lvgg",
        description="Find the direct dependencies among variables that hidden factors drive.",
        epilog="`lvgg COMMAND --help` explains a command.",
    )
    parser.add_argument("--version", action="version", version=f"lvgg {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return spelt(error, flag) or "out of memory"


def flag(setting: str) -> str:
    """How the command line spells a setting that a message names."""
    if setting.startswith("join."):
        return f"{flag(setting.removeprefix('join.'))[2:]}= (after --join FILE)"
    return f"--{setting_name(setting).replace('_', '-')}"
