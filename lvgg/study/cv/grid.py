"""Cross-validated scores over a grid of penalties, and the choice among them."""

import csv
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from lvgg.errors import InputError
from lvgg.utils.files import PathLike, write_tsv


@dataclass(frozen=True)
class GridPoint:
    """One pair of penalties. `nloglike`, `rank` and `nonzeros` are means over the folds."""

    lambda1: float
    lambda2: float
    nloglike: float
    standard_error: float
    rank: float
    nonzeros: float
    max_gap: float
    folds: int
    unconverged: int


@dataclass(frozen=True)
class Choice:
    """`extend` says where the grid ends at the best point, such as "smaller lambda1"."""

    best: GridPoint
    extend: tuple[str, ...]

    def cautions(self) -> list[str]:
        notes = []
        if self.extend:
            directions = ", ".join(self.extend)
            notes.append(f"the best penalties lie on the grid's edge: extend it to {directions}")
        if self.best.unconverged:
            notes.append(
                f"the best penalties rest on {self.best.unconverged} of {self.best.folds} fits "
                "that did not converge: raise max_iter or tol"
            )
        return notes


def choose(grid: Sequence[GridPoint]) -> Choice:
    """The lowest score. A tie goes to the larger penalties, which give the simpler model."""
    best = min(grid, key=lambda point: (point.nloglike, -point.lambda1, -point.lambda2))
    extend = []
    for name in ("lambda1", "lambda2"):
        value, axis = getattr(best, name), [getattr(point, name) for point in grid]
        if min(axis) == max(axis):
            continue
        if value == min(axis):
            extend.append(f"smaller {name}")
        if value == max(axis):
            extend.append(f"larger {name}")
    return Choice(best, tuple(extend))


def write_grid(grid: Sequence[GridPoint], path: PathLike) -> None:
    write_tsv(path, [field.name for field in fields(GridPoint)], map(astuple, grid))


def read_grid(path: PathLike) -> list[GridPoint]:
    try:
        with Path(path).open(encoding="utf-8", newline="") as text:
            grid = [_point(row) for row in csv.DictReader(text, delimiter="\t")]
    except (csv.Error, KeyError, TypeError, ValueError):
        grid = []
    if not grid:
        raise InputError(f"{path} is damaged: delete it and run again")
    return grid


def _point(row: dict[str, str]) -> GridPoint:
    folds, unconverged = int(row.pop("folds")), int(row.pop("unconverged"))
    measures = {name: float(value) for name, value in row.items()}
    return GridPoint(**measures, folds=folds, unconverged=unconverged)
