"""What the workflow's report says beyond its network: the study of Ye et al."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from lvgg.analysis.record import Analysis
from lvgg.data.table import Table
from lvgg.model.result import Fit
from lvgg.report.numbers import number
from lvgg.store import Summary, TimedOut
from lvgg.study.cv.grid import GridPoint, choose
from lvgg.study.normalise import Account
from lvgg.study.report import published
from lvgg.study.report.tables import Trial, comparison_table, fits_table
from lvgg.utils.wording import counted


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    """The section for an empty or absent part is left out.

    `fits` are those of Table 2. `network` was fitted to `samples`, with the penalties of the first
    split. `tables` holds any of figure1, recovery, complexes and enrichment, and `figures` holds
    SVG images of the first two.
    """

    source: str
    reading: Account
    transform: Sequence[str] = ()
    synthetic_fits: Sequence[Summary | TimedOut] = ()
    fits: Sequence[Summary | TimedOut] = ()
    grids: Mapping[Trial, Sequence[GridPoint]] = field(default_factory=dict)
    refits: Mapping[Trial, Summary] = field(default_factory=dict)
    network: Fit | None = None
    samples: Table | None = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def account(self) -> list[str]:
        read = self.reading
        size = f"{counted(read.n_variables, 'variable')} in {counted(read.n_samples, 'sample')}"
        sentences = [f"We read {size} from {self.source}."]
        if read.too_incomplete:
            dropped = counted(read.too_incomplete, "variable")
            sentences.append(f"We dropped {dropped} with too many missing values.")
        if read.constant:
            sentences.append(f"We dropped {counted(read.constant, 'constant variable')}.")
        if transforms := [name for name in self.transform if name != "none"]:
            sentences.append(f"The values were transformed ({', then '.join(transforms)}).")
        if read.missing_share:
            sentences.append(
                f"Missing values ({100 * read.missing_share:.2g}% of the table) were filled with "
                "their variable's mean."
            )
        if read.from_log_base and read.to_log_base and read.from_log_base != read.to_log_base:
            sentences.append(
                f"Logarithms were converted from base {number(read.from_log_base)} to base "
                f"{number(read.to_log_base)}."
            )
        usable = read.n_variables - read.too_incomplete - read.constant
        if self.network is not None and self.network.n_variables < usable:
            kept = counted(self.network.n_variables, "variable")
            sentences.append(f"The network is that of the {kept} of highest variance.")
        return sentences

    @property
    def warnings(self) -> list[str]:
        return [f"{note[0].upper()}{note[1:]}." for note in self.reading.warnings] + [
            f"Split {split}, {model.upper()}: {note}."
            for (split, model), grid in self.grids.items()
            for note in choose(grid).cautions()
        ]

    def analysis(self) -> Analysis | None:
        if self.network is None or self.samples is None:
            return None
        points = self.grids[1, "lvgg"]
        grid = pd.DataFrame(points)
        return Analysis(
            fit=self.network,
            source=self.source,
            samples=self.samples.frame(),
            account=self.account,
            criterion=f"{points[0].folds}-fold cross-validation on the first split's training part",
            grid=grid.assign(score=grid.nloglike, converged=grid.unconverged == 0),
            enrichment=self.tables.get("enrichment"),
        )


def study_sections(study: Study) -> dict[str, Any]:
    """What study.html needs."""
    table3 = comparison_table(study.grids, study.refits)
    return {
        **_tally(study),
        "reading": study.reading,
        "published": published,
        "figures": study.figures,
        "tables": {name: table.to_dict("records") for name, table in study.tables.items()},
        "table1": fits_table(study.synthetic_fits).to_dict("records"),
        "table2": fits_table(study.fits).to_dict("records"),
        "table3": table3.to_dict("records"),
        "means": table3.mean(numeric_only=True).to_dict(),
        "surfaces": {trial: _surface(grid) for trial, grid in study.grids.items()},
    }


def _tally(study: Study) -> dict[str, Any]:
    """Of the fits behind Tables 1 to 3, cross-validation included."""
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
