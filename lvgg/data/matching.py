"""Which row of a user's series or data frame belongs to each sample."""

from collections import Counter
from typing import TYPE_CHECKING, TypeVar

from lvgg.errors import InputError, Message, Setting
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed

if TYPE_CHECKING:
    import pandas as pd

_Rows = TypeVar("_Rows", "pd.Series", "pd.DataFrame")


def in_order_of(samples: tuple[str, ...], given: _Rows, setting: str, *, strict: bool) -> _Rows:
    """Match by name if both sides have names, and otherwise leave the rows as they are.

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
