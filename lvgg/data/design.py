"""The design of a study: covariates, and each sample's group and condition."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from lvgg.data.table import Table
from lvgg.errors import InputError, Message, Setting
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

if TYPE_CHECKING:
    import pandas as pd

_Rows = TypeVar("_Rows", "pd.Series", "pd.DataFrame")

_SETTING = Setting("conditions")
# One number with text on either side. A hyphen after a letter is no minus sign.
_NUMBERED = re.compile(r"(|\D*?[^\d.])((?:(?<!\w)-)?\d+(?:\.\d+)?(?:e[-+]\d+)?)(\D*)")


def in_order_of(samples: tuple[str, ...], given: _Rows, setting: str, *, strict: bool) -> _Rows:
    """Put the rows in the samples' order if both sides have names, or else leave them.

    Unless `strict`, names that do not match give a warning, if there is a row for each sample.
    """
    rows = tuple(map(str, given.index))
    if rows == samples:
        return given
    unnamed = _are_positions(samples) or _are_positions(rows)
    if unnamed and sorted(rows) == sorted(samples):
        # One side was sorted, or both were and one lost its index. Nothing tells which.
        warn(
            Message(
                Setting(setting),
                " is matched to the samples by position, but their row numbers are in different "
                "orders. To match by number, call sort_index() on both",
            )
        )
        return given
    counts = Counter(rows)
    unmatched = [name for name in samples if counts[name] != 1]
    if not unmatched and not _are_positions(samples):
        position = {name: at for at, name in enumerate(rows)}
        return given.iloc[[position[name] for name in samples]]
    if unnamed:
        return given
    lack = f" has no single row named {listed(unmatched, 3)}"
    if strict or len(rows) != len(samples):
        raise InputError(Setting(setting), f"{lack}. To match by position, reset its index")
    warn(Message(Setting(setting), f"{lack}, so it is matched to the samples by position"))
    return given


def _are_positions(names: tuple[str, ...]) -> bool:
    return names == tuple(map(str, range(len(names))))


def group_numbers(groups: Any, table: Table) -> Array:
    """Each sample's group, numbered from 0. With no groups, each sample is its own.

    `groups` has a label for each sample, or is the name of one of the table's annotations.
    """
    if groups is None:
        return np.arange(len(table.index))
    import pandas as pd

    advice = "give each sample a label, which is its own if it has no replicate"
    return np.asarray(pd.factorize(sample_labels(groups, table, "groups", advice))[0])


def sample_labels(given: Any, table: Table, setting: str, advice: str) -> "pd.Series":
    """One label for each of the table's samples. `advice` ends the error about a missing one."""
    import pandas as pd

    n = len(table.index)
    if isinstance(given, str):
        given = [text or None for text in table.annotation(given)]
    if isinstance(given, pd.DataFrame):
        if given.shape[1] != 1:
            raise InputError(Setting(setting), f" must be one column, but has {given.shape[1]}")
        given = given.iloc[:, 0]
    if isinstance(given, pd.Series):
        given = in_order_of(table.index, given, setting, strict=False)
    labels = pd.Series(list(given) if checks.is_listing(given) else [], dtype=object)
    if len(labels) != n:
        raise InputError(
            Setting(setting), f" must have a label for each of {n} samples, but has {len(labels)}"
        )
    if len(unlabelled := np.flatnonzero(labels.isna())):
        names = listed([table.index[position] for position in unlabelled], 3)
        raise InputError(
            Setting(setting),
            f" has no label at position {unlabelled[0]}, and in all for "
            f"{counted(len(unlabelled), 'sample')} ({names}): {advice}",
        )
    return labels


@dataclass(frozen=True, eq=False)
class Conditions:
    """The conditions, and which of them each sample is in.

    `numbers` has each sample's position in `names`. `ordered` is False if the names merely
    stand as the samples first showed them. `annotation` is the one that they came from.
    """

    names: tuple[str, ...]
    numbers: Array
    ordered: bool
    annotation: str | None = None

    @property
    def members(self) -> list[Array]:
        """The positions of each condition's samples."""
        return [np.flatnonzero(self.numbers == number) for number in range(len(self.names))]

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(len(members) for members in self.members)


def conditions_of(
    given: Any, table: Table, *, fewest: int, order: Iterable[Any] | None = None
) -> Conditions:
    """Find the conditions from a label for each sample, or from the name of an annotation.

    With no `order`, it is that of an ordered categorical, or of the numbers in labels that
    differ in nothing else, such as day2 and day10, or else that of first appearance.
    """
    advice = "give each sample a condition, or leave it out of the table"
    labels = [_text(label) for label in sample_labels(given, table, "conditions", advice)]
    seen = list(dict.fromkeys(labels))
    if len(seen) < 2:
        raise InputError(_SETTING, f" has the one label {seen[0]!r}: it needs at least two")
    known = _stated(order, seen) if order is not None else _implied(given, seen)
    place = {name: number for number, name in enumerate(known or seen)}
    numbers, annotation = (
        np.array([place[each] for each in labels]),
        given if isinstance(given, str) else None,
    )
    conditions = Conditions(tuple(place), numbers, bool(known), annotation)
    _check_sizes(conditions, fewest)
    return conditions


def _text(label: Any) -> str:
    """A label as text. A column of whole numbers is often read as floats."""
    whole = isinstance(label, float | np.floating) and float(label).is_integer()
    return str(int(label) if whole else label)


def _stated(order: Iterable[Any], seen: list[str]) -> list[str]:
    names = [_text(name) for name in order] if checks.is_listing(order) else []
    if sorted(names) != sorted(seen):
        raise InputError(
            Setting("order"),
            f" must name each condition once ({listed(seen)}), but has "
            f"{listed(names) if names else repr(order)}",
        )
    return names


def _implied(given: Any, seen: list[str]) -> list[str] | None:
    categories = getattr(getattr(given, "dtype", None), "categories", None)
    if categories is not None and given.dtype.ordered:
        return [name for name in map(_text, categories) if name in seen]
    parts = {name: match for name in seen if (match := _NUMBERED.fullmatch(name))}
    if len(parts) < len(seen) or len({match.group(1, 3) for match in parts.values()}) > 1:
        return None
    return sorted(seen, key=lambda name: float(parts[name].group(2)))


def _check_sizes(conditions: Conditions, fewest: int) -> None:
    sizes = dict(zip(conditions.names, conditions.sizes, strict=True))
    small = [name for name, size in sizes.items() if size < fewest]
    if not small:
        return
    others = (
        f", and {len(small) - 1:,} more of the {len(sizes):,} are too small" if small[1:] else ""
    )
    raise InputError(
        f"each condition needs at least {fewest} samples, but {small[0]!r} has "
        f"{counted(sizes[small[0]], 'sample')}{others}: merge conditions, leave those samples "
        "out, or change ",
        _SETTING,
    )


@dataclass(frozen=True)
class Covariate:
    """A known cause that was taken out. `levels` is None for a number."""

    name: str
    levels: int | None
