"""The study's tables. `docs/workflow.md` defines the columns that their names do not explain."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from lvgg.errors import InputError
from lvgg.storage.fits import Summary, TimedOut
from lvgg.study.cv.grid import GridPoint, choose
from lvgg.utils.files import PathLike, write_tsv

# A split's number and a model, "lvgg" or "sgg".
SplitModel = tuple[int, str]

_METHODS = {
    "auto": "lvgg (auto)",
    "split-bregman": "SBLVGG",
    "logdet-ppa": "LogdetPPA (re-implementation)",
}
_FIT_COLUMNS = [
    *("p", "solver", "lambda1", "lambda2", "objective", "gap", "rank", "nonzeros", "iterations"),
    *(
        "cpu_seconds",
        "wall_seconds",
        "threads",
        "converged",
        "nonzero_share",
        "timed_out",
        "method",
    ),
]


def method_name(solver: str) -> str:
    return _METHODS.get(solver, solver)


def fits_table(fits: Iterable[Summary | TimedOut]) -> pd.DataFrame:
    """One row for each fit, as in Tables 1 and 2 of Ye et al."""
    rows = [
        {
            "p": fit.n_variables,
            "solver": fit.solver,
            "lambda1": fit.lambda1,
            "lambda2": fit.lambda2,
            "method": method_name(fit.solver),
            **_measures(fit),
        }
        for fit in fits
    ]
    # The gaps that a stopped fit leaves would turn the counts into floats.
    counts = dict.fromkeys(["rank", "nonzeros", "iterations", "threads"], "Int64")
    return pd.DataFrame(rows, columns=_FIT_COLUMNS).astype(counts)


def _measures(fit: Summary | TimedOut) -> dict[str, Any]:
    if isinstance(fit, TimedOut):
        return {"cpu_seconds": fit.time_limit, "converged": False, "timed_out": True}
    return {
        "objective": fit.objective,
        "gap": fit.gap,
        "rank": fit.rank,
        "nonzeros": 2 * fit.n_edges,  # both triangles, as Ye et al. count them
        "nonzero_share": 2 * fit.n_edges / max(fit.n_variables * (fit.n_variables - 1), 1),
        "iterations": fit.n_iter,
        "cpu_seconds": fit.cpu_time,
        "wall_seconds": fit.wall_time,
        "threads": fit.threads,
        "converged": fit.converged,
        "timed_out": False,
    }


def timing_table(panels: Mapping[str, Iterable[Summary | TimedOut]]) -> pd.DataFrame:
    """The points of Figure 1. A stopped fit counts as its limit, which makes a mean too low."""
    rows = []
    for data, fits in panels.items():
        for p, same_size in fits_table(fits).groupby("p"):
            baseline = _mean_time(same_size[same_size.solver == "split-bregman"])
            for solver, group in same_size.groupby("solver", sort=False):
                rows.append(
                    {
                        "data": data,
                        "p": p,
                        "solver": solver,
                        "cpu_seconds": group.cpu_seconds.mean(),
                        "relative_time": _mean_time(group) / baseline,
                        "max_gap": group.gap.max(),
                        "threads": group.threads.fillna(1).max(),
                        "fits": len(group),
                        "timed_out": group.timed_out.sum(),
                        "unconverged": (~group.converged & ~group.timed_out).sum(),
                        "method": method_name(solver),
                    }
                )
    return pd.DataFrame(rows)


def _mean_time(fits: pd.DataFrame) -> float:
    return math.nan if fits.timed_out.any() else float(fits.cpu_seconds.mean())


def grids_table(grids: Mapping[SplitModel, Sequence[GridPoint]]) -> pd.DataFrame:
    """One row for each split, model and pair of penalties."""
    rows = []
    for (split, model), grid in grids.items():
        best = choose(grid).best
        for point in grid:
            rows.append({"split": split, "model": model, **asdict(point), "chosen": point is best})
    return pd.DataFrame(rows)


def comparison_table(
    grids: Mapping[SplitModel, Sequence[GridPoint]], refits: Mapping[SplitModel, Summary]
) -> pd.DataFrame:
    """One row for each split with the models side by side, as in Table 3 of Ye et al.

    A model has converged if its refit has, and every fold's fit at the chosen penalties.
    """
    rows: dict[int, dict[str, Any]] = {}
    for (split, model), fit in refits.items():
        choice = choose(grids[split, model])
        cells = {
            "lambda1": fit.lambda1,
            "lambda2": fit.lambda2,
            "rank": fit.rank,
            "nonzeros": 2 * fit.n_edges,
            "nloglike": fit.held_out_score,
            "gap": fit.gap,
            "converged": fit.converged and not choice.best.unconverged,
            "on_grid_edge": bool(choice.extend),
        }
        if model == "sgg":
            del cells["lambda2"], cells["rank"]
        row = rows.setdefault(split, {"split": split})
        row.update({f"{model}_{name}": value for name, value in cells.items()})
    table = pd.DataFrame(rows.values())
    return table.assign(method=[method_name(refits[split, "lvgg"].solver) for split in rows])


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """A value that does not exist is an empty cell."""
    cells = table.astype(object).where(table.notna(), None)
    write_tsv(path, table.columns, cells.itertuples(index=False, name=None))


def read_results(path: PathLike) -> pd.DataFrame:
    """What `write_table` wrote, with text such as "NA" left as text."""
    try:
        return pd.read_csv(
            path, sep="\t", keep_default_na=False, na_values=[""], float_precision="round_trip"
        )
    except ValueError as error:
        raise InputError(f"{path} is damaged ({error}): delete it and run again") from None
