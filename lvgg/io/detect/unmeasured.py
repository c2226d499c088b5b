"""What in a table is no measurement, and so is dropped or becomes an annotation.

There are three kinds. A variable may be the sum of others, as a genus is of its species. A row may
be a tally, a total or a footnote. And the numbers in a plain table may be doses, codes, ids or
limits of detection.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from lvgg.data.annotations import are_lineages, is_lineage
from lvgg.errors import InputError, Setting
from lvgg.io.detect import names as naming
from lvgg.io.detect.name_kinds import STRONG, like_variables
from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

# A shorter run of consecutive numbers may be chance, and a variable with more levels is no factor.
_SHORTEST_RUN, _MOST_LEVELS = 8, 12
# How far from either end codes are looked for. More takes longer, and suspects more true variables.
_END_LINES = 30

# The tallies of unassigned reads that HTSeq and STAR put among the genes.
_READ_TALLIES = re.compile(
    r"__(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|N_(unmapped|multimapping|noFeature|ambiguous)"
)

_RANKS = ("kingdom", "phylum", "class", "order", "family", "genus", "species", "strain")
_RANK_BY_LETTER = dict(zip("kpcofgst", _RANKS, strict=True)) | {"d": "domain"}
_RANK_PREFIX = re.compile(r"([dkpcofgst])__?(?=[^_])")
# HUMAnN gives a function's total, and then the part of each species.
_STRATUM = re.compile(r"(g__.*\.)?s__.*|unclassified")
_UNASSIGNED_FUNCTION = re.compile(r"(READS_)?UNMAPPED|UNINTEGRATED|UNGROUPED")
_PREFERRED_RANKS = ("total", "species", *_RANKS[5::-1], "domain", "strain")


def keep_one_rank(grid: Grid, settings: ReadSettings) -> None:
    """Keep one taxonomic rank of a table that has several, or the totals of HUMAnN's strata.

    Lineages may name the rows or the columns, and are the variables either way.
    """
    level = settings.level and settings.level.lower()
    if level == "all" or settings.covariance_samples is not None:
        return
    sides = (("rows", grid.rows, grid.values), ("columns", grid.columns, grid.values.T))
    for side, names, values in sides:
        ranks = _nested_ranks(names or [], values)
        if names and ranks:
            _keep_rank(grid, side, names, ranks, level)
            return
    if level and not any(_all_of_rank(names, level) for _, names, _ in sides):
        raise InputError(Setting("level"), " is set, but its variables are not of several ranks")


def _all_of_rank(names: list[str] | None, level: str) -> bool:
    ranks = {_prefixed_rank(re.split("[|;]", name)[-1].strip()) for name in names or ()}
    return ranks - {None} == {level}


def _prefixed_rank(name: str) -> str | None:
    prefix = _RANK_PREFIX.match(name)
    return _RANK_BY_LETTER[prefix[1]] if prefix else None


def _nested_ranks(names: Sequence[str], values: Array) -> list[str] | None:
    """The rank of each name, or "" if it has none, provided that some contain others."""
    for mark in "|;":
        children = _children(names, mark)
        if not children:
            continue
        last = [name.rpartition(mark)[2].strip() for name in names]
        prefixed = [_prefixed_rank(name) for name in last]
        below = [at for each in children.values() for at in each]
        # A pathway's total is not the sum of its strata, so only the names can show them.
        of_functions = mark == "|" and not any(prefixed[at] for at in children)
        if of_functions and all(_STRATUM.fullmatch(last[at]) for at in below):
            return [_stratum(name) for name in names]
        # QIIME's `k__Bacteria;p__Firmicutes` holds only the reads that were not placed lower.
        has_ranks = 2 * sum(prefixed[at] is not None for at in below) > len(below)
        if not _are_sums(children, values, exactly=not (has_ranks and mark == "|")):
            continue
        if has_ranks:
            return [rank or "" for rank in prefixed]
        return [f"level {name.count(mark) + 1}" for name in names]
    return None


def _children(names: Sequence[str], mark: str) -> dict[int, list[int]]:
    """For each name that others extend by one part, the positions of those."""
    position = {name: at for at, name in enumerate(names)}
    children = defaultdict(list)
    for at, name in enumerate(names):
        parent = name.rpartition(mark)[0].rstrip()
        if parent and parent in position:
            children[position[parent]].append(at)
    return children


def _stratum(name: str) -> str:
    """The rank of HUMAnN's row: a function's "total", a "species" of it, or "" if unassigned."""
    function, stratified, _ = name.partition("|")
    if _UNASSIGNED_FUNCTION.fullmatch(function):
        return ""
    return "species" if stratified else "total"


def _are_sums(children: dict[int, list[int]], values: Array, exactly: bool) -> bool:
    """Whether most parents hold their children, to within rounding. Some may hold more."""
    holds, equals = [], []
    for parent, below in children.items():
        whole, parts = np.nan_to_num(values[parent]), np.nansum(values[below], axis=0)
        if parts.any():
            close = np.isclose(whole, parts, rtol=0.01, atol=0.001 * np.abs(parts).max())
            holds.append((close | (whole > parts)).all())
            equals.append(close.all())
    if not holds:
        return False
    if not exactly:
        # Logs of shares are no sums, but a clade with one member still equals it.
        return bool(np.mean(holds) >= 0.5 or any(equals))
    return bool(np.mean(holds) >= 0.9 and np.mean(equals) >= 0.5)


def _keep_rank(
    grid: Grid, side: str, names: list[str], ranks: list[str], level: str | None
) -> None:
    """Drop the rows or columns of all ranks but the chosen one, and note that."""
    present = [rank for rank in dict.fromkeys(ranks) if rank]
    rank = _chosen_rank(present, level)
    kept = [each == rank for each in ranks]
    for at, name in enumerate(names):
        # What has no rank, such as the unclassified share, describes the samples.
        if not ranks[at] and not re.search("[|;]", name):
            (grid.set_row_aside if side == "rows" else grid.set_column_aside)(at, name)
            grid.ignored.append(name)
    (grid.keep_rows if side == "rows" else grid.keep_columns)(kept)
    grid.variables = side
    others = sum(each not in ("", rank) for each in ranks)
    what = "the totals" if rank == "total" else rank if " " in rank else f"the {rank} level"
    grid.notes.append(f"kept {what}, and dropped {counted(others, 'variable')} of other levels")


def _chosen_rank(present: list[str], level: str | None) -> str:
    """The rank that the setting `level` asks for, or else the most useful that is present.

    Without prefixes, the parts of a lineage are taken to run from the kingdom down.
    """
    if level is None:
        numbered = (f"level {depth}" for depth in range(_RANKS.index("species") + 1, 0, -1))
        return next(
            (rank for rank in (*_PREFERRED_RANKS, *numbered) if rank in present), present[0]
        )
    spellings = [level, _RANK_BY_LETTER.get(level), f"level {level}", level == "sgb" and "strain"]
    if level in _RANKS:
        spellings.append(f"level {_RANKS.index(level) + 1}")
    for rank in present:
        if rank in spellings:
            return rank
    choices = [rank.removeprefix("level ") for rank in present]
    raise InputError(
        Setting("level"), f" must be one of {listed([*choices, 'all'], 12)}, not {level!r}"
    )


def drop_tallies_and_totals(grid: Grid) -> None:
    """Drop the tallies of unassigned reads, and the footnotes and totals below the table."""
    if grid.rows is None:
        return
    kept = [not _READ_TALLIES.fullmatch(name) for name in grid.rows]
    end = len(kept)
    while end > 1 and " " in grid.rows[end - 1] and np.isnan(grid.values[end - 1]).all():
        end -= 1
    last = end
    while end > 2 and naming.is_summary(grid.rows[end - 1]):
        end -= 1
    kept[last:] = [False] * (len(kept) - last)
    for at in range(end, last):
        kept[at] = not _summarises(grid.values[at], grid.values[:end])
        if kept[at]:
            warn(
                f"the row {grid.rows[at]!r} is not the sum or the mean of those above, so it is "
                "read as data. If it is not data, add it to ",
                Setting("ignore"),
            )
    for at, name in enumerate(grid.rows):
        if not kept[at]:
            grid.ignored.append(name)
            if not np.isnan(grid.values[at]).all():
                grid.set_row_aside(at, name)
    grid.keep_rows(kept)


def _summarises(row: Array, above: Array) -> bool:
    """Whether the row is empty, or mostly the sum or the mean of those above it."""
    shown = ~np.isnan(row)
    sums = np.nansum(above, axis=0)
    means = sums / np.maximum((~np.isnan(above)).sum(axis=0), 1)
    # A summary is often printed with fewer digits than it has.
    close = [np.isclose(row, each, rtol=0.01, atol=0.051)[shown] for each in (sums, means)]
    return not shown.any() or max(each.mean() for each in close) > 0.5


def set_unmeasured_aside(
    grid: Grid, variables: str, *, is_turned: bool, columns_chosen: bool
) -> list[str]:
    """Make annotations of what is surely not data, and return the variables that may not be.

    A data frame's columns are of all kinds, and a user may want `sex` in the network. So where the
    convention puts the variables in columns, only a leading column of classes is taken out.
    `is_turned` says that the evidence overruled the convention.
    """
    is_labelled = naming.heads_individuals(grid.corner)
    if variables == "rows":
        _move_rows(grid, find_codes(grid.rows or [], grid.values, is_labelled))
        if not columns_chosen:
            _move_columns(grid, naming.figures_of_variables(grid.columns or []))
        return _suspects(grid.rows or [], grid.values)
    _move_rows(grid, naming.figures_of_variables(grid.rows or []))
    if columns_chosen:
        return []
    names = grid.columns or []
    codes = find_codes(names, grid.values.T, is_labelled and is_turned)
    if not is_turned:
        codes = [at for at in codes if at == 0 and naming.heads_classes(names[at])]
    _move_columns(grid, codes)
    names = grid.columns or []
    suspects = dict.fromkeys(_suspects(names, grid.values.T) + _among_taxa(names))
    # Preparing warns of groups, also in a table that came from no file.
    return [name for name in suspects if not naming.heads_groups(name)]


def find_codes(names: list[str], lines: Array, is_labelled: bool = False) -> list[int]:
    """The positions of the variables that are codes for a factor of the design.

    Such a variable has a factor's name, and its few levels or its order. In MetaboAnalyst's layouts
    the classes follow the samples' names, under any heading, so if the table `is_labelled` the
    first variable may be one too.
    """
    codes = []
    for at in _near_the_ends(len(names)):
        line = lines[at]
        if naming.heads_trait(names[at]):
            is_code = _has_levels(line) or _counts_up(np.sort(line))
        else:
            is_code = is_labelled and at == 0 and _stands_out(lines[:_END_LINES])
        if is_code:
            codes.append(at)
    return codes


def _near_the_ends(count: int) -> list[int]:
    """The positions near either end of `count` rows or columns.

    Facts about the samples stand before or after the measurements, not among them.
    """
    return [*range(min(_END_LINES, count)), *range(max(_END_LINES, count - _END_LINES), count)]


def _stands_out(lines: Array) -> bool:
    """Whether the first has a few whole levels, each repeated, and the others are continuous."""
    first, others = lines[0], lines[1:]
    if not (_has_levels(first) and (first % 1 == 0).all()):
        return False
    is_balanced = np.unique(first, return_counts=True)[1].min() > 1
    return is_balanced and bool((others % 1 > 0).any()) and not any(map(_has_levels, others))


def _has_levels(line: Array) -> bool:
    given = line[~np.isnan(line)]
    return 1 < len(np.unique(given)) <= min(len(given) / 2, _MOST_LEVELS)


def _counts_up(line: Array) -> bool:
    """Whether the values are a long run of consecutive whole numbers."""
    return len(line) >= _SHORTEST_RUN and line[0] % 1 == 0 and bool((np.diff(line) == 1).all())


def _suspects(names: list[str], lines: Array) -> list[str]:
    """The variables that may be codes or ids, on too little evidence to take them out."""
    codes = set(find_codes(names, lines))
    among_molecules = bool(names) and like_variables(names) >= STRONG
    suspects = []
    for at in _near_the_ends(len(names)):
        name, line = names[at], lines[at]
        is_id = naming.heads_codes(name) and not (line % 1 > 0).any()
        is_stray = among_molecules and naming.heads_trait(name)
        if at in codes or is_id or is_stray or _counts_up(line):
            suspects.append(name)
    return suspects


def _among_taxa(names: list[str]) -> list[str]:
    """The columns, such as `pH`, that stand beside lineages."""
    if not are_lineages(names):
        return []
    others = (name for name in names if not is_lineage(name))
    return [name for name in others if not name.lower().startswith(("other", "un"))]


def _move_rows(grid: Grid, positions: list[int]) -> None:
    """Turn these rows into annotations, unless that would leave no data."""
    names = grid.rows or []
    if 0 < len(positions) < len(names):
        for at in positions:
            grid.set_row_aside(at, names[at])
            grid.ignored.append(names[at])
        grid.keep_rows(np.isin(range(len(names)), positions, invert=True).tolist())


def _move_columns(grid: Grid, positions: list[int]) -> None:
    """Turn these columns into annotations, unless that would leave no data."""
    names = grid.columns or []
    if 0 < len(positions) < len(names):
        for at in positions:
            grid.set_column_aside(at, names[at])
            grid.ignored.append(names[at])
        grid.keep_columns(np.isin(range(len(names)), positions, invert=True).tolist())
