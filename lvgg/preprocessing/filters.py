"""Dropping the variables that are too often missing, constant, rare or of low variance."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import compress
from numbers import Real

import numpy as np

from lvgg.data.design import Conditions
from lvgg.data.provenance import Dropped, Prevalence
from lvgg.data.table import Table, impute
from lvgg.errors import InputError, Message, Setting
from lvgg.preprocessing import transforms
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

# Expression is mostly noise below these levels.
_LEAST = {"counts": 10, "tpm": 1}
_UNITS = {"counts": "reads", "tpm": "per million"}
_USUAL_SHARE, _SPARSE_SHARE = 0.5, 0.2
_FEWEST_SAMPLES = 3

logger = logging.getLogger(__name__)


@dataclass(eq=False)
class VariableFilter:
    """Narrows a table step by step, with a record of what goes. `kept` marks what is still in."""

    table: Table
    kept: Array = field(init=False)
    dropped: list[Dropped] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.kept = np.ones(len(self.table.columns), bool)

    def drop(self, marked: Array, reason: str, words: str | None = None) -> None:
        """Drop the `marked`, with a warning if `words` are to follow "dropped 3 variables with"."""
        gone = marked & self.kept
        if not gone.any():
            return
        self.kept = self.kept & ~gone
        ids, shown = tuple(compress(self.table.columns, gone)), self.table.display_names
        self.dropped.append(Dropped(reason, ids, shown and tuple(compress(shown, gone))))
        if words is not None:
            warn(f"dropped {counted(len(ids), 'variable')} with ", words, f": {listed(ids, 3)}")

    def drop_within(
        self, conditions: Conditions, marked: Sequence[Array], reason: str, *words: str
    ) -> None:
        """Drop what is marked in any condition, with a warning that names those conditions."""
        where = list(compress(conditions.names, (np.any(each & self.kept) for each in marked)))
        within = Message(*words, f" within a condition ({listed(where, 3)})")
        self.drop(np.any(marked, axis=0), reason, within)

    def count(self, reason: str) -> int:
        return sum(len(each.ids) for each in self.dropped if each.reason == reason)


def check_prevalence(given: object) -> None:
    is_share = isinstance(given, Real) and not isinstance(given, bool) and 0 <= float(given) <= 1
    if not is_share and given != "auto":
        raise InputError(
            Setting("min_prevalence"), f" must be auto or a share from 0 to 1, not {given!r}"
        )


def hardly_seen(
    values: Array, kind: str, given: float | str, groups: Sequence[Array]
) -> tuple[Array, Prevalence | None]:
    """The variables that fail in any of the `groups` of samples, and the rule, if there is one.

    `values` are as read, and of this `kind` of scale. A missing one counts neither way.
    """
    if given == 0 or (given == "auto" and kind in ("ratings", "other")):
        return np.zeros(values.shape[1], bool), None
    seen = values > 0 if kind == "signed intensities" else np.abs(values) > 0
    least, is_sparse = _LEAST.get(kind, 0), kind in ("taxa", "shares")
    if least:
        expressed = values >= least * _depths(values)[:, None]
        # In single cells and other shallow libraries, one read is all that most genes can show.
        is_sparse = bool(np.sum(expressed.mean(axis=0) >= 0.5) < 0.1 * np.sum(seen.any(axis=0)))
        seen, least = (seen, 0) if is_sparse else (expressed, least)
    if kind == "logs":
        if given == "auto" and (values < 0).any():
            return np.zeros(values.shape[1], bool), None
        is_sparse = bool(np.mean(seen) < 0.2)
    share = _usual_share(is_sparse, groups) if given == "auto" else float(given)
    rare = np.zeros(values.shape[1], bool)
    measured = ~np.isnan(values)
    for members in groups:
        rare |= seen[members].sum(axis=0) < share * measured[members].sum(axis=0) - 1e-9
    return rare, Prevalence(share, least, _UNITS[kind] if least else "", len(groups) > 1)


def _depths(values: Array) -> Array:
    """Each sample's total over the median total."""
    totals = np.sum(values, axis=1, where=~np.isnan(values))
    usual = np.median(totals[totals > 0]) if (totals > 0).any() else 1
    return np.where(totals > 0, totals / usual, 1)


def _usual_share(is_sparse: bool, groups: Sequence[Array]) -> float:
    """The share for auto. Among few samples, a fifth would let in what was seen once or twice."""
    if not is_sparse:
        return _USUAL_SHARE
    return min(_USUAL_SHARE, max(_SPARSE_SHARE, _FEWEST_SAMPLES / min(map(len, groups))))


def most_variable(table: Table, top: int | None, then: Iterable[str] = ()) -> Table:
    """Keep at most `top` variables, of highest variance, in the table's order.

    A missing value counts as the mean. `then` are the transforms that even out the variances,
    and so have to wait for this choice.
    """
    everyone = [np.arange(len(table.index))]
    kept = highest_variance(table, np.ones(len(table.columns), bool), top, everyone)
    if not kept.all():
        table = table.take_variables(np.flatnonzero(kept))
    return standardise_within(table, tuple(then), everyone)


def highest_variance(table: Table, among: Array, top: int | None, groups: Sequence[Array]) -> Array:
    """Mark the `top` of the variables that `among` marks, by their variance within the groups."""
    positions = np.flatnonzero(among)
    if top is None or top >= len(positions):
        return among
    variance = np.zeros(len(among))
    for members, part in _parts(table, groups):
        variance += len(members) / len(table.index) * impute(part).values.var(axis=0)
    best = positions[np.argsort(-variance[positions], kind="stable")[:top]]
    logger.info("kept %d variables, of variance %.3g to %.3g", top, *variance[best[[-1, 0]]])
    return np.isin(np.arange(len(among)), best)


def standardise_within(table: Table, names: Sequence[str], groups: Sequence[Array]) -> Table:
    """Apply these transforms to each group of samples on its own."""
    if not names:
        return table
    values = np.empty(table.values.shape)
    for members, part in _parts(table, groups):
        values[members] = reduce(transforms.apply, names, part).values
    return table.with_values(values)


def _parts(table: Table, groups: Sequence[Array]) -> Iterator[tuple[Array, Table]]:
    """Each group with its samples. A single group has them all, and needs no copy."""
    for members in groups:
        yield members, table if len(groups) == 1 else table.take_samples(members)
