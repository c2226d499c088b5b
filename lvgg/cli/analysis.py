"""From a command's parsed flags to a folder of results."""

import json
import math
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from lvgg.analysis.registry import KINDS
from lvgg.analysis.reporter import WRITING, Reporter
from lvgg.cli.main import flag
from lvgg.cli.status import Status
from lvgg.io.settings import ReadSettings
from lvgg.model.base import condition_names, loadings_of, models_of, record_of, with_record
from lvgg.report.export import write_results
from lvgg.report.output_folder import staged


def run_analysis(
    kind: str,
    given: dict[str, Any],
    words: list[str],
    findings: Callable[[Any], list[str]],
    summary: Callable[[Any], dict[str, Any]],
) -> None:
    """Run one of `KINDS` with the flags that were `given`, as `words` after "lvgg".

    `findings` gives the closing lines on its result, and `summary` what --json prints.
    """
    reading, settings = _filled(ReadSettings, given), _filled(KINDS[kind].settings, given)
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
    with status, staged(given["out"], given["overwrite"], paths, kind) as folder:
        result = KINDS[kind].analyse(given["table"], reading, settings, reporter)
        result = with_record(result, command=("lvgg", *words))
        status.begin(WRITING)
        write_results(result, folder)
    for line in findings(result):
        status.notice(line)
    status.notice(f"Open {given['out'] / 'report.html'}")
    if given["json"]:
        printed = {**summary(result), "warnings": list(record_of(result).warnings)}
        print(json.dumps(printed, allow_nan=False))


def json_fields(result: object, names: str) -> dict[str, Any]:
    """These attributes for --json. JSON has no infinity, so that is the text "inf"."""
    values = {name: getattr(result, name) for name in names.split()}
    return {name: "inf" if value == math.inf else value for name, value in values.items()}


def json_conditions(result: Any) -> list[dict[str, Any]]:
    return [
        {"name": name, "n_samples": model.n_samples, "rank": loadings_of(model).shape[1]}
        for name, model in zip(condition_names(result), models_of(result), strict=True)
    ]


def _filled(settings_class: type, given: dict[str, Any]) -> Any:
    """The settings that the flags give, with the defaults for the rest."""
    names = (field.name for field in fields(settings_class))
    return settings_class(**{name: given[name] for name in names if name in given})
