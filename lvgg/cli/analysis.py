"""From a command's parsed flags to a folder of results."""

import json
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from tqdm import tqdm

from lvgg.analysis.record import Analysis
from lvgg.analysis.voice import Voice
from lvgg.cli.spelling import flag
from lvgg.data.settings import ReadSettings
from lvgg.report.export import summary, write_results
from lvgg.report.output_folder import staged


def run_analysis(
    given: dict[str, Any],
    settings_class: type,
    analyse: Callable[[Path, ReadSettings, Any, Voice], Analysis],
    findings: Callable[[Analysis], list[str]],
) -> None:
    """`analyse` takes an instance of `settings_class`, and `findings` gives the closing lines."""
    reading, settings = _filled(ReadSettings, given), _filled(settings_class, given)
    inputs = [given["table"], given.get("samples"), given.get("weights"), *settings.terms]
    # tqdm draws only on a terminal.
    status = tqdm(bar_format="{elapsed} {desc}", desc="reading", leave=False, disable=None)
    voice = Voice(
        notice=_say,
        warning=lambda text: _say(f"Warning: {text}"),
        spelling=flag,
        progress=status.set_description_str,
    )
    paths = [Path(path).expanduser() for path in inputs if path]
    with status, staged(given["out"], given["overwrite"], paths) as folder:
        analysis = analyse(given["table"], reading, settings, voice)
        status.set_description_str("writing the results")
        write_results(analysis, folder)
    for line in findings(analysis):
        _say(line)
    _say(f"Open {given['out'] / 'report.html'}")
    if given["json"]:
        print(json.dumps(summary(analysis), allow_nan=False))


def _filled(settings_class: type, given: dict[str, Any]) -> Any:
    names = (field.name for field in fields(settings_class))
    return settings_class(**{name: given[name] for name in names if name in given})


def _say(line: str) -> None:
    tqdm.write(line, file=sys.stderr)
