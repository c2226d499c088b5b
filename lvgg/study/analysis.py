"""The workflow's analysis stage, which does what one of the commands does."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

# The analyses are loaded by name. This import makes a study rerun when one of them changes.
from lvgg import analysis  # noqa: F401
from lvgg.analysis.registry import KINDS
from lvgg.analysis.reporter import Reporter
from lvgg.io.settings import ReadSettings
from lvgg.report.export import write_results
from lvgg.report.output_folder import staged
from lvgg.study.spelling import analysis_key


def analysis_stage(
    kind: str,
    files: Mapping[str, Sequence[str]],
    reading: Mapping[str, Any],
    options: Mapping[str, Any],
    folder: Path,
    log: logging.Logger,
) -> None:
    """Run one of `KINDS`. `files` lists paths under table, samples, weights, terms and join."""
    weights: dict[str, Any] = {"weights": files["weights"][0]} if files["weights"] else {}
    others = zip(options.get("join", ()), files.get("join", ()), strict=True)
    join = [{**given, "table": path} for given, path in others]
    settings = KINDS[kind].settings(
        **{**options, "join": join}, **weights, terms=list(files["terms"])
    )
    sheet = files["samples"][0] if files["samples"] else None
    reporter = Reporter(notice=log.info, warning=log.warning, spelling=analysis_key)
    inputs = [Path(path) for paths in files.values() for path in paths]
    _clear(folder, kind, inputs)
    with staged(folder, True, inputs, kind) as scratch:
        table, own_reading = files["table"][0], ReadSettings(**reading, samples=sheet)
        write_results(KINDS[kind].analyse(table, own_reading, settings, reporter), scratch)


def _clear(folder: Path, kind: str, inputs: Sequence[Path]) -> None:
    """Remove earlier results, of this kind and of any whose HDF5 file is here.

    Snakemake has removed the report and the edges, from which `staged` would tell their command.
    """
    earlier = [each for each, other in KINDS.items() if (folder / other.stored).is_file()]
    for path in {folder / name for each in (kind, *earlier) for name in KINDS[each].files}:
        if path.is_file() and not any(map(path.samefile, inputs)):
            path.unlink()
