"""The files that a tested network leaves in its folder."""

import math
from pathlib import Path
from typing import Any

from lvgg.analysis.infer import Inference
from lvgg.report.export import named_pairs, write_tables
from lvgg.report.tested.page import write_report
from lvgg.storage.results import save_network


def write_results(analysis: Inference, folder: Path) -> None:
    save_network(analysis.network, folder / "network.h5")
    write_tables(analysis, folder, top_pairs=named_pairs(analysis.top_pairs, analysis.table))
    write_report(analysis, folder / "report.html", figures=folder / "figures")


def summary(analysis: Inference) -> dict[str, Any]:
    """What `--json` prints. JSON has no infinity, so that is the text "inf"."""
    network, covariates = analysis.network, analysis.details.covariates
    fields = "n_samples n_variables fdr n_edges rank null_width"
    return {
        **{name: getattr(network, name) for name in fields.split()},
        "covariates": [{"name": each.name, "categories": each.levels} for each in covariates],
        "gap": "inf" if network.fit.gap == math.inf else network.fit.gap,
        "converged": network.fit.converged,
        "warnings": list(analysis.warnings),
    }
