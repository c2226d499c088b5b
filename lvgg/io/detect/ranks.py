"""Tables in which some variables are sums of others, as a genus is of its species."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from lvgg.errors import InputError, Setting
from lvgg.io.grid import Grid
from lvgg.io.settings import ReadSettings
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted, listed

_RANKS = ("kingdom", "phylum", "class", "order", "family", "genus", "species", "strain")
_BY_LETTER = dict(zip("kpcofgst", _RANKS, strict=True)) | {"d": "domain"}
_PREFIX = re.compile(r"([dkpcofgst])__?(?=[^_])")
# HUMAnN gives a function's total, and then the part of each species.
_STRATUM = re.compile(r"(g__.*\.)?s__.*|unclassified")
_UNASSIGNED = re.compile(r"(READS_)?UNMAPPED|UNINTEGRATED|UNGROUPED")
_PREFERRED = ("total", "species", *_RANKS[5::-1], "domain", "strain")


def keep_one_rank(grid: Grid, settings: ReadSettings) -> None:
    """Lineages may name the rows or the columns, and are the variables either way."""
    level = settings.level and settings.level.lower()
    if level == "all" or settings.covariance_samples is not None:
        return
    sides = (("rows", grid.rows, grid.values), ("columns", grid.columns, grid.values.T))
    for side, names, values in sides:
        ranks = _nested_ranks(names or [], values)
        if names and ranks:
            _keep(grid, side, names, ranks, level)
            return
    if level and not any(_all_of_rank(names, level) for _, names, _ in sides):
        raise InputError(Setting("level"), " is set, but its variables are not of several ranks")


def _all_of_rank(names: list[str] | None, level: str) -> bool:
    ranks = {_prefixed_rank(re.split("[|;]", name)[-1].strip()) for name in names or ()}
    return ranks - {None} == {level}


def _prefixed_rank(name: str) -> str | None:
    prefix = _PREFIX.match(name)
    return _BY_LETTER[prefix[1]] if prefix else None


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
    function, stratified, _ = name.partition("|")
    if _UNASSIGNED.fullmatch(function):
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


def _keep(grid: Grid, side: str, names: list[str], ranks: list[str], level: str | None) -> None:
    present = [rank for rank in dict.fromkeys(ranks) if rank]
    rank = _chosen(present, level)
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


def _chosen(present: list[str], level: str | None) -> str:
    """Without prefixes, the parts of a lineage are taken to run from the kingdom down."""
    if level is None:
        numbered = (f"level {depth}" for depth in range(_RANKS.index("species") + 1, 0, -1))
        return next((rank for rank in (*_PREFERRED, *numbered) if rank in present), present[0])
    spellings = [level, _BY_LETTER.get(level), f"level {level}", level == "sgb" and "strain"]
    if level in _RANKS:
        spellings.append(f"level {_RANKS.index(level) + 1}")
    for rank in present:
        if rank in spellings:
            return rank
    choices = [rank.removeprefix("level ") for rank in present]
    raise InputError(
        Setting("level"), f" must be one of {listed([*choices, 'all'], 12)}, not {level!r}"
    )
