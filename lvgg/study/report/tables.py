"""The study's tables, and the published ones that the page sets beside them.

`docs/workflow.md` defines the columns that their names do not explain.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from lvgg.errors import InputError
from lvgg.selection.grid import way_to_extend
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
    *("cpu_seconds", "wall_seconds", "threads", "converged"),
    *("nonzero_share", "timed_out", "method"),
]
_RECOVERY_MEANS = ["lambda1", "lambda2", "precision", "recall", "f1", "rank", "angle"]

# The figures that Ye et al. print (arXiv:1110.3076).
PUBLISHED = {
    # Synthetic data with p = 3000: lambda1, lambda2, objective, rank, share of non-zeros.
    "table1": [
        (0.0025, 0.21, -5642.6678, 8, 0.0556),
        (0.0025, 0.22, -5642.4894, 3, 0.0558),
        (0.0027, 0.21, -5619.2744, 16, 0.0414),
        (0.0027, 0.22, -5619.0194, 6, 0.0417),
    ],
    # 3000 genes: lambda1, lambda2, objective, rank, non-zeros.
    "table2": [
        (0.01, 0.05, -9793.3451, 88, 34),
        (0.01, 0.1, -9607.8482, 60, 134),
        (0.02, 0.05, -8096.2115, 79, 0),
        (0.02, 0.1, -8000.9047, 56, 0),
    ],
    # 1000 genes, a row for each split: LVGG's rank, non-zeros and NLoglike, then SGG's last two.
    "table3": [
        (48, 30, -2191.3, 24734, -1728.8),
        (47, 64, -2322.7, 28438, -1994.1),
        (50, 58, -2669.9, 35198, -2526.3),
        (52, 64, -2534.6, 30768, -2282.5),
        (48, 0, -2924.0, 29880, -2841.4),
        (51, 52, -2707.1, 28754, -2642.6),
        (45, 0, -2873.3, 30374, -2801.4),
        (49, 0, -2765.5, 31884, -2536.7),
        (48, 54, -2352.0, 29752, -2087.2),
        (47, 0, -2922.9, 29760, -2843.5),
    ],
}


def _method_name(solver: str) -> str:
    return _METHODS.get(solver, solver)


def fits_table(fits: Iterable[Summary | TimedOut]) -> pd.DataFrame:
    """One row for each fit, as in Tables 1 and 2 of Ye et al."""
    rows = [
        {
            "p": fit.n_variables,
            "solver": fit.solver,
            "lambda1": fit.lambda1,
            "lambda2": fit.lambda2,
            "method": _method_name(fit.solver),
            **_measures(fit),
        }
        for fit in fits
    ]
    # The missing values that a stopped fit leaves would turn the counts into floats.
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
                        "method": _method_name(solver),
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
    return table.assign(method=[_method_name(refits[split, "lvgg"].solver) for split in rows])


def recovery_table(records: pd.DataFrame) -> pd.DataFrame:
    """For each size and model, the means over the seeds at the grid point of highest mean F1.

    The choice uses the truth, so it shows the best that each model can do. Rank and angle play no
    part in it, and a tie goes to the larger penalties.
    """
    rows = []
    for (p, n, model), trials in records.groupby(["p", "n", "model"]):
        scores = trials.groupby(["c1", "c2"]).f1.mean()
        _, (c1, c2) = max(zip(scores, scores.index, strict=True))
        best = trials[(trials.c1 == c1) & (trials.c2 == c2)]
        rows.append(
            {
                "p": p,
                "n": n,
                "model": model,
                "c1": c1,
                "c2": c2,
                **best[_RECOVERY_MEANS].mean(),
                "true_rank": best.true_rank.max(),
                "rank_found": int((best["rank"] == best.true_rank).sum()),
                "replicates": len(best),
                "unconverged": int((~best.converged).sum()),
                "on_grid_edge": _on_grid_edge(c1, c2, best["rank"].mean(), trials),
            }
        )
    return pd.DataFrame(rows)


def _on_grid_edge(c1: float, c2: float, rank: float, trials: pd.DataFrame) -> bool:
    first = way_to_extend("lambda1", c1, set(trials.c1), rank)
    return bool(first or way_to_extend("lambda2", c2, set(trials.c2), rank))


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a table as TSV, with an empty cell for a missing value."""
    cells = table.astype(object).where(table.notna(), None)
    write_tsv(path, table.columns, cells.itertuples(index=False, name=None))


def read_results(path: PathLike) -> pd.DataFrame:
    """Read what `write_table` wrote, with text such as "NA" left as text."""
    try:
        return pd.read_csv(
            path, sep="\t", keep_default_na=False, na_values=[""], float_precision="round_trip"
        )
    except ValueError as error:
        raise InputError(f"{path} is damaged ({error}): delete it and run again") from None
