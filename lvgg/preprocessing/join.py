"""Setting tables of the same samples side by side."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from lvgg.data.table import Table
from lvgg.errors import InputError, Message, Setting, message_of
from lvgg.io.detect.names import SampleNames, are_row_numbers
from lvgg.io.settings import JOINED
from lvgg.utils.names import unique
from lvgg.utils.notices import reworded_warnings, warn
from lvgg.utils.wording import counted, listed


def joined(tables: Mapping[str, Table]) -> Table:
    """The samples that all `tables` have, named and ordered as in the first.

    An id, a symbol or an annotation that an earlier table has too gets its table's name after it.
    """
    shared = _shared_samples(tables)
    ids: list[str] = []
    shown: list[str] = []
    annotations: dict[str, tuple[str, ...]] = {}
    for name, table in shared.items():
        ids += _apart(table.columns, ids, name)
        shown += _apart(table.display_names or table.columns, shown, name)
        for heading, texts in table.annotations.items():
            pairs = list(zip(annotations.get(heading, texts), texts, strict=True))
            if all(old == new or not old or not new for old, new in pairs):
                annotations[heading] = tuple(old or new for old, new in pairs)
            else:
                annotations[f"{heading} ({name})"] = texts
    return replace(
        side_by_side(list(shared.values())),
        columns=unique(ids),
        display_names=None if shown == ids else tuple(shown),
        annotations=annotations,
    )


def side_by_side(tables: Sequence[Table]) -> Table:
    """Join tables whose samples already agree. The annotations are those of the first."""
    if len(tables) == 1:
        return tables[0]
    ids = tuple(name for table in tables for name in table.columns)
    shown = tuple(name for table in tables for name in table.display_names or table.columns)
    return Table(
        np.hstack([table.values for table in tables]),
        tables[0].index,
        ids,
        None if shown == ids else shown,
        tables[0].annotations,
    )


@contextmanager
def with_prefix(start: str, *, is_later: bool, errors: bool = True) -> Iterator[None]:
    """Say which table each warning is about, and each error too, unless those name it themselves.

    A table that `is_later` has its own settings, which a message then names as parts of `join`.
    """

    def reworded(message: Message, start: str = start) -> Message:
        return Message(
            start, *map(_of_later_table if is_later else lambda part: part, message.parts)
        )

    try:
        with reworded_warnings(reworded):
            yield
    except InputError as error:
        raise InputError(reworded(message_of(error), start if errors else "")) from None


def _of_later_table(part: str) -> str:
    return Setting(f"join.{part}") if isinstance(part, Setting) and part in JOINED else part


def _apart(names: Sequence[str], earlier: Sequence[str], table: str) -> list[str]:
    taken = set(earlier)
    return [f"{name} ({table})" if name in taken else name for name in names]


def _shared_samples(tables: Mapping[str, Table]) -> dict[str, Table]:
    for name, table in tables.items():
        if repeated := [sample for sample, count in Counter(table.index).items() if count > 1]:
            raise InputError(
                f"{listed([name])} has several samples called {listed(repeated[:1])}, so they "
                "cannot be matched to another table's"
            )
    first = next(iter(tables))
    matches = {name: _matches(tables, first, name) for name in tables}
    samples = [each for each in tables[first].index if all(each in m for m in matches.values())]
    if len(samples) < 2:
        raise InputError(f"the tables share {counted(len(samples), 'sample')}, which is too few")
    if sum(are_row_numbers(table.index) for table in tables.values()) > 1:
        warn("the samples have numbers and no names, so the tables are joined by their order")
    shared = {}
    for name, table in tables.items():
        place = {sample: position for position, sample in enumerate(table.index)}
        shared[name] = table.take_samples([place.pop(matches[name][each]) for each in samples])
        if place:
            warn(
                f"left out {counted(len(place), 'sample')} of {listed([name])} that another table "
                f"lacks: {listed(list(place), 5)}"
            )
    return shared


def _matches(tables: Mapping[str, Table], first: str, other: str) -> dict[str, str]:
    """For each sample of the first table, its name in the other."""
    ours, theirs = tables[first], tables[other]
    if first == other:
        return {sample: sample for sample in ours.index}
    found = SampleNames(ours.index).match(theirs.index)
    if len(found) >= 2:
        return found
    crossed = {
        other: len(SampleNames(ours.index).match(theirs.columns)),
        first: len(SampleNames(theirs.index).match(ours.columns)),
    }
    turned = max(crossed, key=crossed.__getitem__)
    hint = f". The variables of {listed([turned])} match, so it may be the wrong way round"
    raise InputError(
        f"{listed([other])} ({listed(theirs.index, 3)}) and {listed([first])} "
        f"({listed(ours.index, 3)}) share {counted(len(found), 'sample')}",
        hint if crossed[turned] >= 2 else "",
    )
