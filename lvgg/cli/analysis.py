"""From a command's parsed flags to a folder of results."""

import json
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from lvgg.analysis.record import Outcome
from lvgg.analysis.registry import SETTINGS
from lvgg.analysis.reporter import WRITING, Reporter
from lvgg.cli.main import flag
from lvgg.cli.status import Status
from lvgg.io.settings import ReadSettings
from lvgg.report.output_folder import staged

R = TypeVar("R", bound=Outcome)


@dataclass(frozen=True)
class Command(Generic[R]):
    """`analyse` takes the settings of its `kind`, and `findings` gives the closing lines."""

    kind: str
    analyse: Callable[[Path, ReadSettings, Any, Reporter], R]
    write: Callable[[R, Path], None]
    findings: Callable[[R], list[str]]
    summary: Callable[[R], dict[str, Any]]


def run_analysis(given: dict[str, Any], command: Command[R], words: list[str]) -> None:
    """`words` follow "lvgg" in the command as it was typed."""
    reading, settings = _filled(ReadSettings, given), _filled(SETTINGS[command.kind], given)
    inputs = [given["table"], given.get("samples"), given.get("weights"), *settings.terms]
    inputs += [each["table"] for each in settings.join]
    status = Status(quiet=given["quiet"])
    reporter = Reporter(
        notice=status.notice,
        warning=status.warning,
        spelling=flag,
        expect=status.expect,
        begin=status.begin,
        progress=status.progress,
        advance=status.advance,
    )
    paths = [Path(path).expanduser() for path in inputs if path]
    with status, staged(given["out"], given["overwrite"], paths, command.kind) as folder:
        analysis = command.analyse(given["table"], reading, settings, reporter)
        analysis = replace(analysis, command=["lvgg", *words])
        status.begin(WRITING)
        command.write(analysis, folder)
    for line in command.findings(analysis):
        status.notice(line)
    status.notice(f"Open {given['out'] / 'report.html'}")
    if given["json"]:
        print(json.dumps(command.summary(analysis), allow_nan=False))


def _filled(settings_class: type, given: dict[str, Any]) -> Any:
    names = (field.name for field in fields(settings_class))
    return settings_class(**{name: given[name] for name in names if name in given})
