"""What the workflow's report says beyond its network: the study of Ye et al."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from lvgg.data.provenance import Provenance
from lvgg.errors import spelt
from lvgg.inference.network import Network, details_of
from lvgg.model.base import record_of, variables_of, with_record
from lvgg.model.result import Fit
from lvgg.report.page import write_page
from lvgg.report.sections.files import folders_beside
from lvgg.storage.fits import Summary, TimedOut
from lvgg.study.cv.grid import GridPoint, choose
from lvgg.study.infer import Outcome
from lvgg.study.normalise import Account
from lvgg.study.report.tables import PUBLISHED, SplitModel, comparison_table, fits_table
from lvgg.study.spelling import study_key
from lvgg.utils.files import PathLike


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    """All that the study found. The section for an empty or absent part is left out.

    `fits` are those of Table 2. `network` was fitted to all samples, with the penalties of the
    first split. `tables` holds any of figure1, recovery, complexes and enrichment, and `figures`
    holds SVG images of the first two.
    """

    source: str
    reading: Account
    transform: Sequence[str] = ()
    synthetic_fits: Sequence[Summary | TimedOut] = ()
    fits: Sequence[Summary | TimedOut] = ()
    grids: Mapping[SplitModel, Sequence[GridPoint]] = field(default_factory=dict)
    refits: Mapping[SplitModel, Summary] = field(default_factory=dict)
    network: Fit | None = None
    tested: Outcome | None = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def provenance(self) -> Provenance:
        if self.network is not None:
            return record_of(self.network).data.provenance
        return self.reading.provenance(self.source, self.transform, None)

    @property
    def warnings(self) -> list[str]:
        of_data = [f"{note[0].upper()}{note[1:]}." for note in self.reading.warnings]
        # The tests prepare the same file, and so repeat what was said of it.
        told = self.tested.warnings if self.tested else ()
        cautions = [note for note in told if note not in self.reading.warnings]
        of_grids = [
            f"Split {split}, {model.upper()}: {spelt(note, study_key)}."
            for (split, model), grid in self.grids.items()
            for note in choose(grid).cautions()
        ]
        return [*of_data, *(f"Tested network: {note}." for note in cautions), *of_grids]


def write_study(
    study: Study, path: PathLike, *, figures: PathLike | None = None, rows: int = 25
) -> None:
    """Write the network's page, with the study's findings and section added to it."""
    network, terms = study.network, study.tables.get("enrichment")
    if network is not None and terms is not None:
        network = with_record(network, enrichment=terms.to_dict("list"))
    write_page(
        network,
        path,
        figures=figures,
        rows=rows,
        template=Path(__file__).with_suffix(".html"),
        source=study.source,
        provenance=study.provenance,
        warnings=study.warnings,
        files=folders_beside(path),
        study=_sections(study) | {"both": two_networks(study.tested, study.network, rows)},
    )


def _sections(study: Study) -> dict[str, Any]:
    """What study.html needs."""
    table3 = comparison_table(study.grids, study.refits)
    return {
        **_tally(study),
        "reading": study.reading,
        "published": PUBLISHED,
        "figures": study.figures,
        "tables": {name: table.to_dict("records") for name, table in study.tables.items()},
        "table1": fits_table(study.synthetic_fits).to_dict("records"),
        "table2": fits_table(study.fits).to_dict("records"),
        "table3": table3.to_dict("records"),
        "means": table3.mean(numeric_only=True).to_dict(),
        "surfaces": {key: _surface(grid) for key, grid in study.grids.items()},
    }


def _tally(study: Study) -> dict[str, Any]:
    """The counts of the fits behind Tables 1 to 3, cross-validation included."""
    points = [point for grid in study.grids.values() for point in grid]
    fits = (*study.synthetic_fits, *study.fits, *study.refits.values())
    finished = [fit for fit in fits if isinstance(fit, Summary)]
    unconverged = len(fits) - sum(fit.converged for fit in finished)
    gaps = [fit.gap for fit in finished] + [point.max_gap for point in points]
    return {
        "n_fits": len(fits) + sum(point.folds for point in points),
        "n_unconverged": unconverged + sum(point.unconverged for point in points),
        "max_gap": max(gaps, default=0.0),
    }


def _surface(grid: Sequence[GridPoint]) -> dict[str, Any]:
    return {
        "best": choose(grid).best,
        "lambda1": sorted({point.lambda1 for point in grid}),
        "lambda2": sorted({point.lambda2 for point in grid}),
        "points": {(point.lambda1, point.lambda2): point for point in grid},
    }


def two_networks(tested: Outcome | None, fit: Fit | None, rows: int) -> dict[str, Any] | None:
    """The tested network beside the cross-validated one. With no edge, its best pairs are leads."""
    if tested is None or tested.network is None:
        return None
    network, details = tested.network, details_of(tested.network)
    edges, table = network.edges(), variables_of(network)
    best = edges.head(rows) if len(edges) else network.top(rows)
    chosen = set() if fit is None else set(_pairs(fit.edges()))
    return {
        "outcome": tested,
        "record": record_of(network),
        "symbols": dict(zip(table.columns, table.symbols, strict=True)),
        "network": network,
        "n_pairs": details.n_pairs,
        "covariates": [covariate.name for covariate in details.covariates],
        "fit": fit,
        "n_shared": len(chosen.intersection(_pairs(edges))),
        "n_testable": _count_testable(chosen, network),
        "best": best.assign(chosen=[pair in chosen for pair in _pairs(best)]).to_dict("records"),
    }


def _pairs(edges: pd.DataFrame) -> list[frozenset[str]]:
    return [frozenset(pair) for pair in zip(edges["source"], edges["target"], strict=True)]


def _count_testable(pairs: set[frozenset[str]], network: Network) -> int:
    names = set(network.names or ())
    return sum(pair <= names for pair in pairs)
