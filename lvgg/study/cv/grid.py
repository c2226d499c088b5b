"""Cross-validated scores over a grid of penalties, and the choice among them."""

import csv
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from lvgg.errors import InputError, Message, Setting
from lvgg.selection.grid import edge_cautions, way_to_extend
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
class GridChoice:
    """The best point of a grid, and whether the grid should go further.

    `extend` says where the grid ends at the best point, such as "smaller lambda1".
    """

    best: GridPoint
    extend: tuple[str, ...]

    def cautions(self) -> list[str]:
        notes = edge_cautions(self.extend)
        if self.best.unconverged:
            notes.append(
                Message(
                    f"the best penalties rest on {self.best.unconverged} of {self.best.folds} fits "
                    "that did not converge: raise ",
                    Setting("max_iter"),
                    " or ",
                    Setting("tol"),
                )
            )
        return notes


def choose(grid: Sequence[GridPoint]) -> GridChoice:
    """The point of lowest score. A tie goes to the larger penalties, for the simpler model."""
    best = min(grid, key=lambda point: (point.nloglike, -point.lambda1, -point.lambda2))
    ways = [
        way_to_extend("lambda1", best.lambda1, [point.lambda1 for point in grid], best.rank),
        way_to_extend("lambda2", best.lambda2, [point.lambda2 for point in grid], best.rank),
    ]
    return GridChoice(best, tuple(filter(None, ways)))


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
