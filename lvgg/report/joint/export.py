"""The files that a joint fit leaves in its folder."""

from pathlib import Path
from typing import Any

from lvgg.analysis.joint import JointAnalysis
from lvgg.report.conditions.export import condition_summaries, write_tables
from lvgg.report.export import json_fields
from lvgg.report.history import criterion_phrase
from lvgg.report.joint.page import write_report
from lvgg.report.joint.steps import counts_of
from lvgg.storage.results import save_joint


def write_results(analysis: JointAnalysis, folder: Path) -> None:
    save_joint(analysis.joint, folder / "joint.h5")
    write_tables(analysis, folder, penalties=analysis.grid)
    write_report(analysis, folder / "report.html", figures=folder / "figures")


def summary(analysis: JointAnalysis) -> dict[str, Any]:
    """What `--json` prints."""
    fields = "n_variables penalty lambda1 lambda2 coupling objective gap n_edges converged"
    counts = counts_of(analysis)
    each = zip(condition_summaries(analysis), counts, strict=True)
    return {
        "conditions": [{**condition, "n_edges": own["edges"]} for condition, own in each],
        "n_samples": analysis.data.n_samples,
        **json_fields(analysis.joint, fields),
        "n_shared": counts[0]["shared"],
        "criterion": None if analysis.criterion is None else criterion_phrase(analysis.criterion),
        "warnings": list(analysis.warnings),
    }
