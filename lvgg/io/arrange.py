"""From a `Grid` to a `ParsedTable` of samples by variables.

The settings that choose rows and columns are applied first. Then the missing values are settled,
the table is turned if need be, and its annotations and symbols are taken from the text around it.
"""

import re
from collections.abc import Sequence

import numpy as np

from lvgg.data.annotations import (
    annotation_texts,
    are_lineages,
    display_names,
    heads_symbols,
    is_lineage,
    last_rank,
)
from lvgg.data.table import Table
from lvgg.errors import InputError, Setting
from lvgg.io.detect import names as naming
from lvgg.io.detect.name_kinds import symbols_within
from lvgg.io.detect.orientation import Orientation, find_orientation
from lvgg.io.detect.unmeasured import drop_tallies_and_totals, set_unmeasured_aside
from lvgg.io.grid import Fields, Grid, add_field, unknown_name
from lvgg.io.parsed import ParsedTable, notice_symmetry
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import annotations_of, code_value
from lvgg.io.text.columns import MOST_KEPT_ASIDE, matching
from lvgg.utils.arrays import Array
from lvgg.utils.names import unique
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

# A smaller share of blanks is more likely to be missing values than zeros that were left out.
_MANY_BLANKS = 0.05
# Counts reach down to a few reads, and whole-numbered intensities do not.
_FEW_READS = 50
# Ratings and codes end here.
_TOP_SCORE = 10
_RANKS = ("domain", "kingdom", "phylum", "class", "order", "family", "genus", "species")


def arrange(grid: Grid, settings: ReadSettings) -> ParsedTable:
    """The grid as a table of samples by variables, or as a covariance. The grid is changed."""
    _drop_ignored(grid, settings.ignore)
    if settings.columns:
        _keep_matching(grid, settings.columns)
    if settings.covariance_samples is None:
        drop_tallies_and_totals(grid)
    if not grid.values.size:
        raise InputError("no values are left in it")
    _settle_missing(grid, settings)
    if settings.covariance_samples is not None:
        return _covariance(grid, settings.covariance_samples)
    orientation = _orientation(grid, settings)
    variables, suspects = orientation.variables, []
    if grid.variables is None:
        suspects = set_unmeasured_aside(
            grid, variables, is_turned=orientation.is_turned, columns_chosen=bool(settings.columns)
        )
    rows, columns = map(_named, (grid.rows, grid.columns), grid.values.shape)
    if variables == "rows":
        values, samples, names = grid.values.T, columns, rows
        _notice_annotations(columns)
    else:
        values, samples, names = grid.values, rows, columns
    naming.notice_mangled(names)
    notice_symmetry(values)
    _notice_code(grid.values)
    ids = unique(names)
    fields = _sample_fields(grid, variables)
    annotations = annotations_of(fields, settings.missing, grid.decimal, grid.separator)
    shown = _shown_names(grid, variables, names, ids)
    _note_symbol_field(grid, ids, shown, grid.beside if variables == "rows" else grid.above)
    return ParsedTable(
        Table(values, tuple(samples), ids, shown, annotations),
        grid.format,
        variables,
        tuple(grid.ignored),
        tuple(grid.notes),
        scale=grid.scale,
        doubt=orientation.doubt,
        suspects=tuple(suspects),
    )


def _named(names: list[str] | None, count: int) -> list[str]:
    """The names, with its number from 1 for a row or a column that has none."""
    return [name or str(number) for number, name in enumerate(names or [""] * count, 1)]


def _drop_ignored(grid: Grid, ignore: tuple[str, ...]) -> None:
    """Set aside the rows and columns that the setting `ignore` names.

    Text and sheets have lost theirs already, before those cells could fail as numbers.
    """
    left = [name for name in ignore if name not in (*grid.ignored, grid.corner)]
    if not left:
        return
    rows, columns = grid.rows or [], _named(grid.columns, grid.values.shape[1])
    for name in left:
        if name not in columns and name not in rows:
            raise unknown_name("ignore", name, "column or row", [*grid.ignored, *columns, *rows])
    for at, name in enumerate(columns):
        if name in left:
            grid.set_column_aside(at, name)
    grid.keep_columns([name not in left for name in columns])
    for at, name in enumerate(rows):
        if name in left:
            grid.set_row_aside(at, name)
    grid.keep_rows([name not in left for name in rows])
    grid.ignored += left


def _keep_matching(grid: Grid, patterns: tuple[str, ...]) -> None:
    """Keep only the columns that match a pattern of the setting `columns`.

    Text and sheets have lost the others already, before those cells could fail as numbers.
    """
    names = _named(grid.columns, grid.values.shape[1])
    kept = matching(names, patterns)
    if kept.count(False) <= MOST_KEPT_ASIDE:
        for at in np.flatnonzero(~np.array(kept)).tolist():
            grid.set_column_aside(at, names[at])
            grid.ignored.append(names[at])
    grid.columns = names
    grid.keep_columns(kept)
    grid.notes.append(f"only the columns {listed(patterns)}")


def _settle_missing(grid: Grid, settings: ReadSettings) -> None:
    """Decide which codes, zeros and blanks are missing values, and which blanks are zeros.

    Each setting is about the cells as the file has them, so a filled blank stays zero.
    """
    values = grid.values
    codes = [code for code in map(code_value, settings.missing) if code is not None]
    zeros_are_missing = (
        grid.zeros_are_missing if settings.zeros is None else settings.zeros == "missing"
    )
    blanks = grid.blanks
    if blanks is None and settings.blanks == "zero":
        blanks = np.isnan(values)
    for code in codes:
        values[values == code] = np.nan
    if zeros_are_missing and (zeros := values == 0).any():
        values[zeros] = np.nan
        grid.notes.append(f"{counted(int(zeros.sum()), 'zero')} read as missing")
    if blanks is None or settings.blanks == "missing" or not blanks.any():
        return
    reason = ""
    if settings.blanks is None:
        if zeros_are_missing or 0 in codes or settings.covariance_samples:
            return
        # A row or a column with no number at all was not measured.
        seen = ~np.isnan(values)
        blanks = blanks & seen.any(axis=0) & seen.any(axis=1, keepdims=True)
        if grid.scale not in (None, "counts") or not _lack_their_zeros(values, blanks):
            return
        reason = ", since these are counts with no 0"
    values[blanks] = 0
    grid.notes.append(f"{counted(int(blanks.sum()), 'blank')} read as zero{reason}")


def _lack_their_zeros(values: Array, blanks: Array) -> bool:
    """Whether the values are counts, with many blanks where the zeros should be."""
    if blanks.mean() < _MANY_BLANKS or blanks.sum() < _TOP_SCORE / 2:
        return False
    least = np.fmin.reduce(values, axis=None)
    if not 0 < least <= _FEW_READS or any((row % 1 > 0).any() for row in values):
        return False
    # Blood pressure and age are whole numbers too, but a variable that has blanks for zeros comes
    # near zero itself. Either side may be the variables, so both must.
    for axis in (0, 1):
        lows, highs = np.fmin.reduce(values, axis), np.fmax.reduce(values, axis)
        near_zero = (lows <= np.maximum(highs / 3, 3))[blanks.any(axis)]
        if near_zero.mean() < 0.5:
            return False
    given = values[~np.isnan(values)]
    # Among small counts the least is the most frequent, which is not so of ratings.
    mostly_least = np.mean(given == least) > 0.3
    return bool(np.quantile(given, 1 if mostly_least else 0.9) > _TOP_SCORE)


def _covariance(grid: Grid, n_samples: int) -> ParsedTable:
    """The grid as a covariance matrix.

    One triangle is enough, and the rows may come in another order than the columns.
    """
    values, beside = grid.values, grid.beside
    rows, columns = map(_named, (grid.rows, grid.columns), values.shape)
    if len(rows) != len(columns):
        raise InputError(
            Setting("covariance_samples"),
            f" is set, so it must be a square matrix, but it has {len(rows)} "
            f"rows and {len(columns)} columns of numbers",
        )
    if grid.rows and grid.columns and rows != columns:
        if sorted(rows) == sorted(set(columns)):
            position = {name: at for at, name in enumerate(rows)}
            order = [position[name] for name in columns]
            values, rows = values[order], columns
            beside = {name: [cells[at] for at in order] for name, cells in beside.items()}
        elif naming.are_row_numbers(rows):
            rows = columns
        # R respells a header's names, as in X1.a for 1-a.
        for row, column in zip(rows, columns, strict=True):
            if re.sub(r"^X|\W", "", row) != re.sub(r"^X|\W", "", column):
                raise InputError(
                    f"a covariance needs the same names down and across, but the row {row!r} is "
                    f"where the column {column!r} is"
                )
    names = unique(rows if grid.rows else columns)
    values = np.where(np.isnan(values), values.T, values)
    if np.isnan(values).any():
        i, j = np.argwhere(np.isnan(values))[0]
        raise InputError(f"the covariance of {names[i]!r} and {names[j]!r} is missing")
    naming.notice_mangled(names)
    table = Table(values, names, names, display_names(names, beside))
    _note_symbol_field(grid, names, table.display_names, beside)
    return ParsedTable(
        table, grid.format, "columns", tuple(grid.ignored), tuple(grid.notes), n_samples
    )


def _orientation(grid: Grid, settings: ReadSettings) -> Orientation:
    stated = settings.variables or grid.variables
    return Orientation(stated) if stated else find_orientation(grid)


def _sample_fields(grid: Grid, variables: str) -> Fields:
    """The texts that describe the samples."""
    if variables == "rows":
        return grid.above
    # The column that names the rows may be a date or a group.
    fields = {grid.corner: grid.rows} if grid.corner and grid.rows else {}
    for name, cells in grid.beside.items():
        add_field(fields, name, cells)
    return fields


def _shown_names(
    grid: Grid, variables: str, names: Sequence[str], ids: tuple[str, ...]
) -> tuple[str, ...] | None:
    """The variables' symbols or taxa, or None if there is nothing better to show than their ids.

    `names` are as the file has them, and `ids` are those made distinct.
    """
    fields = grid.beside if variables == "rows" else grid.above
    if grid.shown:
        found = [grid.shown.get(name, "") for name in names]
    else:
        are_symbols = variables == "rows" and heads_symbols(grid.corner)
        if not are_symbols and (symbols := display_names(ids, fields)):
            return symbols
        found = _taxa(names, fields) or symbols_within(names)
    shown = tuple(name or id for name, id in zip(found, ids, strict=False))
    return shown if shown and shown != ids else None


def _taxa(names: Sequence[str], fields: Fields) -> list[str]:
    """Each variable's lowest named rank, or nothing if the variables are not taxa.

    It comes from lineages in the names or in one field, or from a field for each rank.
    """
    ranks = {heading.lower(): cells for heading, cells in fields.items()}
    columns = [annotation_texts(ranks[rank]) for rank in _RANKS if rank in ranks]
    # One heading alone, such as `class` or `family`, may be about metabolites or genes.
    if len(columns) > 2 and not are_lineages(names):
        return [last_rank(";".join(parts)) for parts in zip(*columns, strict=True)]
    for texts in (names, *fields.values()):
        if are_lineages(texts):
            return [last_rank(text) if is_lineage(text) else "" for text in texts]
    return []


def _note_symbol_field(
    grid: Grid, ids: tuple[str, ...], shown: tuple[str, ...] | None, fields: Fields
) -> None:
    """Note which field gave the names to show, and take it off the list of what was ignored."""
    for name, cells in fields.items():
        if shown and name in grid.ignored and display_names(ids, {name: cells}) == shown:
            grid.ignored.remove(name)
            grid.notes.append(f"symbols from {listed([name], quote=False)}")
            return


def _notice_annotations(samples: list[str]) -> None:
    """Warn of samples whose names, such as `length`, suggest a fact about the genes."""
    if suspects := [name for name in samples if naming.heads_annotation(name)]:
        warn(
            f"read as samples: {listed(suspects)}. If one describes the genes, add it to ",
            Setting("ignore"),
        )


def _notice_code(values: Array) -> None:
    """Warn of a likely code for a missing value.

    That is a negative whole number that recurs, far below every other value.
    """
    some = values[:: values.size // 1_000_000 + 1]
    lowest = np.fmin.reduce(some, axis=None)
    others = some[some > lowest]
    recurs = lowest <= -9 and lowest.is_integer() and np.count_nonzero(some == lowest) > 2
    if recurs and others.size and others.min() > lowest / 4:
        warn(
            f"{lowest:g} recurs, far below all other values. If it stands for a missing value, add "
            "it to ",
            Setting("missing"),
        )
