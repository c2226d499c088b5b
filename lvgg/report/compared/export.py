"""The files that a comparison of conditions leaves in its folder."""

from pathlib import Path
from typing import Any

from lvgg.analysis.compare import Comparison
from lvgg.report.compared.page import write_report
from lvgg.report.compared.wording import kind_counts
from lvgg.report.conditions.export import condition_summaries, write_tables
from lvgg.report.export import json_fields, named_pairs
from lvgg.storage.results import save_changes


def write_results(analysis: Comparison, folder: Path) -> None:
    save_changes(analysis.changes, folder / "changes.h5")
    top_pairs = named_pairs(analysis.top_pairs, analysis.table)
    write_tables(analysis, folder, top_pairs=top_pairs, factors=analysis.changes.factors())
    write_report(analysis, folder / "report.html", figures=folder / "figures")


def summary(analysis: Comparison) -> dict[str, Any]:
    """What `--json` prints."""
    changes, covariates = analysis.changes, analysis.parts[0].details.covariates
    return {
        "conditions": condition_summaries(analysis),
        "n_samples": sum(changes.n_samples),
        **json_fields(changes, "n_variables fdr n_edges null_width"),
        "changes": kind_counts(analysis.edges),
        "n_differing_factors": int(changes.factors()["differs"].sum()),
        "covariates": [{"name": each.name, "categories": each.levels} for each in covariates],
        "converged": all(network.fit.converged for network in changes.networks),
        "warnings": list(analysis.warnings),
    }
