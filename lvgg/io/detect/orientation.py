"""Which way a plain table runs, from all the evidence, and whether that leaves a doubt.

The clues are the first heading, the names on each side, where the text lies, the shape and the
values. Each is a number of points: positive for variables in rows, and negative for columns. A
table with neutral names, whose samples differ more than its variables, can fool them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lvgg.data.annotations import are_lineages
from lvgg.errors import Message, Setting
from lvgg.io.detect import names as naming
from lvgg.io.detect.name_kinds import DECISIVE, FAINT, FAIR, SLIGHT, STRONG, like_variables
from lvgg.io.detect.unmeasured import find_codes
from lvgg.io.grid import Fields, Grid
from lvgg.utils.arrays import Array
from lvgg.utils.wording import listed

# A table with fewer rows or columns is too small to analyse the wrong way round unawares.
_FEWEST_LINES = 4
# Fewer values give no clue, and more rows or columns are thinned, to save time.
_FEWEST_VALUES, _MOST_LINES = 24, 400
_UNITS = re.compile(r"units?\b|line \d|q2:", re.IGNORECASE)


@dataclass(frozen=True)
class Orientation:
    """Whether the variables are in "rows" or "columns", with a warning if that is in doubt.

    `is_turned` says that the evidence overruled the convention for such a table.
    """

    variables: str
    doubt: Message | None = None
    is_turned: bool = False


def find_orientation(grid: Grid) -> Orientation:
    """Weigh the clues to which way the table runs against the convention for such a table.

    It takes more evidence to leave the convention than to confirm it. In doubt, it holds.
    """
    convention = _convention(grid)
    sign = 1 if convention == "rows" else -1
    written = [sign * clue for clue in _written_clues(grid)]
    clues = [*written, sign * _level_clue(grid.values)]
    if max(map(abs, written)) < FAIR:
        clues.append(sign * _shape_clue(grid))
    pro, contra = sum(max(clue, 0) for clue in clues), sum(max(-clue, 0) for clue in clues)
    if _outweighs(pro, contra, SLIGHT) or (not contra and min(grid.values.shape) < _FEWEST_LINES):
        return Orientation(convention)
    other = "columns" if convention == "rows" else "rows"
    # The values and the shape alone never turn a table, nor is one with no names turned.
    if _outweighs(contra, pro, STRONG) and min(written) < 0 and grid.rows and grid.columns:
        return Orientation(other, is_turned=True)
    return Orientation(convention, _doubt(grid, convention, other))


def _outweighs(points: int, others: int, margin: int) -> bool:
    return points - others >= margin and points >= 1.5 * others


def _doubt(grid: Grid, taken: str, other: str) -> Message:
    def side(name: str) -> str:
        names = grid.rows if name == "rows" else grid.columns
        return f"the {name} ({listed(names, 3) if names else 'which have no names'})"

    return Message(
        f"it is not clear which way the table runs. By default {side(taken)} are the variables "
        f"and {side(other)} the samples, but the {taken} may be samples: set ",
        Setting("variables"),
        f' to "{taken}" if the default is right, or else to "{other}"',
    )


def _convention(grid: Grid) -> str:
    """Where a table of this kind usually has its variables.

    Genes go down the side, and so do the observations of a data frame or a time series.
    """
    if grid.rows is None:
        return grid.convention or "columns"
    if naming.heads_genes(grid.corner):
        return "rows"
    numbered = all(re.fullmatch(r"[\d.,-]+", name) for name in grid.rows)
    observations = (
        naming.are_dates(grid.rows)
        or naming.are_row_numbers(grid.rows)
        or naming.are_accessions(grid.rows)
        or _has_sample_fields(grid)
        or (numbered and (naming.heads_times(grid.corner) or naming.heads_samples(grid.corner)))
    )
    return "columns" if observations else "rows"


def _has_sample_fields(grid: Grid) -> bool:
    """Whether a column such as `batch` describes the rows as samples.

    It must hold text or a few codes, since a sample may be called `treatment`.
    """
    named = [at for at, name in enumerate(grid.columns or ()) if naming.describes_samples(name)]
    coded = (len(np.unique(grid.values[:, at])) <= min(5, len(grid.values) / 4) for at in named)
    texts = (name for name in grid.beside if name not in grid.late)
    return any(map(naming.describes_samples, texts)) or any(coded)


def _written_clues(grid: Grid) -> Iterator[int]:
    """The clues in the table's text: its names, its annotations and its corner."""
    down = like_variables(grid.rows) if grid.rows else 0
    yield down
    yield -like_variables(grid.columns) if grid.columns else 0
    beside = {name: cells for name, cells in grid.beside.items() if name not in grid.late}
    groups_above = max(_about_samples(grid.above), SLIGHT if _has_row_of_classes(grid) else 0)
    yield groups_above
    yield -STRONG if _has_sample_fields(grid) else -_about_samples(beside)
    yield _about_variables(beside) - _about_variables(grid.above)
    yield _corner_clue(grid, heads_header=down >= FAIR or groups_above >= SLIGHT)


def _has_row_of_classes(grid: Grid) -> bool:
    """Whether a row next to the header gives the samples' classes, in words or in numbers.

    A row of units would look alike.
    """
    if any(_has_groups(cells) for name, cells in grid.above.items() if not _UNITS.match(name)):
        return True
    is_labelled = naming.heads_individuals(grid.corner)
    return 0 in find_codes(grid.rows or [], grid.values, is_labelled)


def _has_groups(cells: list[str]) -> bool:
    """Whether the cells fall into a few groups, of two or more on average."""
    return 2 <= len(set(cells) - {""}) <= len(cells) / 2


def _corner_clue(grid: Grid, heads_header: bool) -> int:
    """The clue in the heading of the rows' names.

    `Sample` may head the header's row and not the first column, as MetaboAnalyst has it.
    """
    if naming.heads_genes(grid.corner):
        return DECISIVE
    if naming.heads_compounds(grid.corner):
        return FAIR
    if naming.heads_times(grid.corner) and not heads_header:
        return -FAIR
    if naming.heads_individuals(grid.corner) and not heads_header:
        return -SLIGHT if grid.corner.lower() in ("sample", "samples") else -STRONG
    if grid.rows is None:
        return 0 if grid.convention else -SLIGHT
    return -SLIGHT if naming.are_row_numbers(grid.rows) else 0


def _about_samples(fields: Fields) -> int:
    """How surely the texts along one side describe samples."""
    # Genes and metabolites have classes too.
    if any(naming.heads_trait(name) and not naming.heads_classes(name) for name in fields):
        return FAIR
    for name, cells in fields.items():
        if _has_groups(cells) and (naming.heads_classes(name) or like_variables(cells) < 0):
            return SLIGHT
    return 0


def _about_variables(fields: Fields) -> int:
    """How surely the texts along one side describe variables."""
    described = (naming.describes_variables(name) or are_lineages(fields[name]) for name in fields)
    return FAIR if any(described) else 0


def _shape_clue(grid: Grid) -> int:
    """The clue in the numbers of rows and columns.

    Few studies have thousands of samples, but a survey or a sensor has thousands of rows.
    """
    n_rows, n_columns = grid.values.shape
    if n_columns >= max(500, 3 * n_rows):
        return -SLIGHT
    if grid.rows is None or naming.are_row_numbers(grid.rows) or n_rows < max(500, 3 * n_columns):
        return 0
    return FAINT if grid.rows[0].isdigit() else SLIGHT


def _level_clue(values: Array) -> int:
    """The clue in whether the rows' means or the columns' explain more of the values.

    A variable keeps its level across samples, far more than a sample does across variables.
    """
    if min(values.shape) < 2 or values.size < _FEWEST_VALUES:
        return 0
    some = values[:: len(values) // _MOST_LINES + 1, :: values.shape[1] // _MOST_LINES + 1]
    seen = ~np.isnan(some)
    distinct, position, count = np.unique(some[seen], return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return 0
    # Ranks serve for counts, intensities and logs alike.
    ranks = (np.cumsum(count) - count / 2)[position]
    scores = (ranks - ranks.mean()) / ranks.std()
    of_rows, of_columns = (_share_explained(scores, lines) for lines in np.nonzero(seen))
    more, less = max(of_rows, of_columns), min(of_rows, of_columns)
    # Ratios and centred values have no levels, and correlation alone gives their samples some.
    is_centred = 0.3 < np.mean(some[seen] < 0) < 0.7
    if more < max(0.7 if is_centred else 0.1, 3 * less):
        return 0
    points = FAIR if more > 0.4 else SLIGHT
    return points if of_rows > of_columns else -points


def _share_explained(scores: Array, lines: Array) -> float:
    """The share of the variance that the lines' means explain, or 0 if chance would do as much."""
    sizes = np.bincount(lines)
    sums = np.bincount(lines, scores)[sizes > 0]
    share = float((sums**2 / sizes[sizes > 0]).sum()) / len(scores)
    # By chance, n times the share is about chi-squared, with one degree less than there are lines.
    degrees = len(sums) - 1
    chance = degrees / len(scores)
    if share <= chance + 4 * np.sqrt(2 * degrees) / len(scores):
        return 0.0
    return (share - chance) / (1 - chance)
