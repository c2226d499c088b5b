"""Numbers in a plain table that are not measurements: doses, codes, ids and limits of detection."""

import numpy as np

from lvgg.data.annotations import are_lineages, is_lineage
from lvgg.io.detect import names as naming
from lvgg.io.detect.name_kinds import STRONG, like_variables
from lvgg.io.detect.orientation import Orientation, edges, find_codes, is_running
from lvgg.io.grid import Grid
from lvgg.utils.arrays import Array


def set_unmeasured_aside(grid: Grid, orientation: Orientation, columns_chosen: bool) -> list[str]:
    """Make annotations of what is surely not data, and return the variables that may not be.

    A data frame's columns are of all kinds, and a user may want `sex` in the network. So where the
    custom puts the variables in columns, only a leading column of classes is taken out.
    """
    is_labelled = naming.heads_individuals(grid.corner)
    if orientation.variables == "rows":
        _move_rows(grid, find_codes(grid.rows or [], grid.values, is_labelled))
        if not columns_chosen:
            _move_columns(grid, naming.figures_of_variables(grid.columns or []))
        return _suspects(grid.rows or [], grid.values)
    _move_rows(grid, naming.figures_of_variables(grid.rows or []))
    if columns_chosen:
        return []
    names = grid.columns or []
    codes = find_codes(names, grid.values.T, is_labelled and orientation.is_turned)
    if not orientation.is_turned:
        codes = [at for at in codes if at == 0 and naming.heads_classes(names[at])]
    _move_columns(grid, codes)
    names = grid.columns or []
    suspects = dict.fromkeys(_suspects(names, grid.values.T) + _among_taxa(names))
    # Preparing warns of groups, also in a table that came from no file.
    return [name for name in suspects if not naming.heads_groups(name)]


def _suspects(names: list[str], lines: Array) -> list[str]:
    codes = set(find_codes(names, lines))
    among_molecules = bool(names) and like_variables(names) >= STRONG
    suspects = []
    for at in edges(len(names)):
        name, line = names[at], lines[at]
        is_id = naming.heads_codes(name) and not (line % 1 > 0).any()
        is_stray = among_molecules and naming.heads_trait(name)
        if at in codes or is_id or is_stray or is_running(line):
            suspects.append(name)
    return suspects


def _among_taxa(names: list[str]) -> list[str]:
    """The columns, such as `pH`, that stand beside lineages."""
    if not are_lineages(names):
        return []
    others = (name for name in names if not is_lineage(name))
    return [name for name in others if not name.lower().startswith(("other", "un"))]


def _move_rows(grid: Grid, positions: list[int]) -> None:
    names = grid.rows or []
    if 0 < len(positions) < len(names):
        for at in positions:
            grid.set_row_aside(at, names[at])
            grid.ignored.append(names[at])
        grid.keep_rows(np.isin(range(len(names)), positions, invert=True).tolist())


def _move_columns(grid: Grid, positions: list[int]) -> None:
    names = grid.columns or []
    if 0 < len(positions) < len(names):
        for at in positions:
            grid.set_column_aside(at, names[at])
            grid.ignored.append(names[at])
        grid.keep_columns(np.isin(range(len(names)), positions, invert=True).tolist())
