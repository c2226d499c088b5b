"""The workflow's analysis stage, which does what one of the commands does."""

import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lvgg.analysis import compare, fit, infer, joint
from lvgg.analysis.registry import SETTINGS
from lvgg.analysis.reporter import Reporter
from lvgg.io.settings import ReadSettings
from lvgg.report.compared.export import write_results as write_comparison
from lvgg.report.export import write_results as write_fit
from lvgg.report.joint.export import write_results as write_joint
from lvgg.report.output_folder import RESULTS, staged
from lvgg.report.tested.export import write_results as write_inference
from lvgg.study.spelling import analysis_key

_STEPS: dict[str, tuple[Callable[..., Any], Callable[..., None]]] = {
    "fit": (fit.analyse, write_fit),
    "joint": (joint.analyse, write_joint),
    "infer": (infer.analyse, write_inference),
    "compare": (compare.analyse, write_comparison),
}


def analysis_stage(
    kind: str,
    files: Mapping[str, Sequence[str]],
    reading: Mapping[str, Any],
    options: Mapping[str, Any],
    folder: Path,
    log: logging.Logger,
) -> None:
    """`files` has a list of paths for each of table, samples, weights, terms and join."""
    analyse, write = _STEPS[kind]
    weights: dict[str, Any] = {"weights": files["weights"][0]} if files["weights"] else {}
    others = zip(options.get("join", ()), files.get("join", ()), strict=True)
    join = [{**given, "table": path} for given, path in others]
    settings = SETTINGS[kind](**{**options, "join": join}, **weights, terms=list(files["terms"]))
    sheet = files["samples"][0] if files["samples"] else None
    reporter = Reporter(notice=log.info, warning=log.warning, spelling=analysis_key)
    inputs = [Path(path) for paths in files.values() for path in paths]
    _clear(folder, kind, inputs)
    with staged(folder, True, inputs, kind) as scratch:
        table = files["table"][0]
        write(analyse(table, ReadSettings(**reading, samples=sheet), settings, reporter), scratch)


def _clear(folder: Path, kind: str, inputs: Sequence[Path]) -> None:
    """Remove earlier results, of this kind and of any whose HDF5 file is here.

    Snakemake has removed the report and the edges, from which `staged` would tell their command.
    """
    earlier = [each for each, (stored, *_) in RESULTS.items() if (folder / stored).is_file()]
    for path in {folder / name for each in (kind, *earlier) for name in RESULTS[each]}:
        if path.is_file() and not any(map(path.samefile, inputs)):
            path.unlink()
