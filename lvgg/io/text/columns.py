"""The part that each column plays: the rows' names, an annotation, or data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import compress

from lvgg.data.annotations import is_lineage
from lvgg.errors import InputError, Setting
from lvgg.io.detect import names as naming
from lvgg.io.grid import unknown_name
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import CellKind, tidy
from lvgg.io.text.layout import Head, Layout
from lvgg.utils.notices import warn

# More columns than this that match no pattern are other data, and not facts about the rows.
MOST_KEPT_ASIDE = 100


@dataclass(frozen=True)
class ColumnRoles:
    """The columns' names, and which of them name the rows, hold text, or hold data.

    `names` has "" for a column that the header leaves blank. The columns in `empty` showed nothing
    in the head, and are taken for data until they show text.
    """

    names: list[str]
    labels: int | None
    texts: list[int]
    data: list[int]
    empty: set[int]

    def title(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"


def known_columns(
    head: Head, layout: Layout, data: Sequence[int], settings: ReadSettings
) -> ColumnRoles:
    """The columns that the format names, as far as the settings leave them."""
    names = head.headers(layout.header or 0)
    labels: int | None = layout.labels
    if settings.labels is not None:
        if settings.labels not in (*names, "none"):
            raise unknown_name("labels", settings.labels, "column", names)
        labels = names.index(settings.labels) if settings.labels in names else None
    ignored = {at for at in data if names[at] in settings.ignore}
    kept = [at for at in data if at not in ignored and at != labels]
    if not kept:
        raise InputError("no column of numbers is left in it")
    return ColumnRoles(names, labels, sorted({*layout.texts, *ignored} - {labels}), kept, set())


def find_columns(head: Head, layout: Layout, settings: ReadSettings) -> ColumnRoles:
    """Tell each column's role from its heading and its first cells, and from the settings."""
    body = [
        at
        for at in range(layout.first_row, len(head.rows))
        if at not in layout.annotation_rows and not head.is_remark(at)
    ]
    if not body:
        raise InputError("it has a header, but no rows below it")
    body = [
        at
        for at in body
        if CellKind.NUMBER in head.kinds[at] and not naming.is_summary(head.rows[at].cells[0])
    ] or body
    names = _names(head, layout, body)
    width = len(names)
    counts: list[Counter[CellKind]] = [Counter() for _ in names]
    for at in body:
        for count, kind in zip(counts, head.kinds[at], strict=False):
            count[kind] += 1
    worded = {
        each for each in range(width) if counts[each][CellKind.WORD] > counts[each][CellKind.NUMBER]
    }
    titles = [name or f"column {each + 1}" for each, name in enumerate(names)]
    ignored = {each for each, title in enumerate(titles) if title in settings.ignore}

    def cells(column: int) -> list[str]:
        rows = (head.rows[at].cells for at in body)
        return [tidy(row[column]) if column < len(row) else "" for row in rows]

    texts = set(range(min(layout.first_column, width))) | ignored
    if not layout.only_numbers:
        texts |= worded
    labels: int | None = layout.labels
    if layout.variables is None and (end := _end_of_taxa(names)):
        texts |= {0, *range(end, width)}
        worded -= set(range(end, width))
        labels = 0
    elif layout.variables is None:
        used = [each for each in range(width) if names[each] or any(cells(each))]
        first = used[0] if used else 0
        if layout.header is not None and settings.labels != "none":
            if first not in worded and naming.are_labels(names[first], cells(first)):
                texts.add(first)
            if settings.covariance_samples is None:
                texts |= {each for each in used if _holds_ids(names[each], each, cells(each))}
                # Ids and classes may mix numbers and text, as 0, 1 and QC do.
                mixed = {
                    each for each in used if counts[each][CellKind.WORD] and _is_key(names[each])
                }
                texts, worded = texts | mixed, worded - mixed
        if settings.format is None and width > 2 and names[1].lower() in ("name", "description"):
            texts.add(1)
        offered = {each: cells(each) for each in sorted(texts - ignored)}
        labels = _labels(names, offered, first, width)
    if settings.labels is not None and settings.labels not in (*titles, "none"):
        raise unknown_name("labels", settings.labels, "column", titles)
    if settings.labels is not None:
        labels = titles.index(settings.labels) if settings.labels in titles else None
    data = [each for each in range(width) if each not in texts and each != labels]
    if settings.columns:
        chosen = matching([titles[each] for each in data], settings.columns)
        if chosen.count(False) <= MOST_KEPT_ASIDE:
            texts |= set(data) - set(compress(data, chosen))
        data = list(compress(data, chosen))
        worded = {each for each in worded if _matches(titles[each], settings.columns)}
    for each in sorted((worded & texts) - ignored - {labels}):
        found = counts[each]
        is_wanted = each < layout.first_column or titles[each] in settings.labelling
        if not is_wanted and 4 * found[CellKind.NUMBER] >= found[CellKind.WORD]:
            warn(
                f"column {titles[each]!r} has some numbers but more text, so it is left out. If "
                "the text stands for missing values, add it to ",
                Setting("missing"),
            )
    if not data:
        raise InputError(
            "no column of numbers is left in it: check ",
            Setting("separator"),
            ", ",
            Setting("header"),
            " and ",
            Setting("ignore"),
        )
    empty = {each for each in data if not counts[each][CellKind.NUMBER]}
    return ColumnRoles(names, labels, sorted(texts - {labels}), data, empty)


def _names(head: Head, layout: Layout, body: list[int]) -> list[str]:
    """The header's names, each above its column, or "" for each column if there is no header."""
    rows = [head.rows[at].cells for at in body]
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    if layout.header is None:
        return [""] * max(map(len, rows))
    names = head.names(layout.header)
    if names[0] == "#" and len(names) == usual + 1:
        return names[1:]
    if re.match(r"# ?[^\W\d]", names[0]):
        names[0] = names[0].lstrip("# ")
    # pandas gives this name to a column that had none.
    names = ["" if re.fullmatch(r"Unnamed: \d+", name) else name for name in names]
    # R leaves out the cell above the rows' names. A separator at the end of each row looks alike.
    one_short = usual == len(names) + 1 and layout.variables is None
    if one_short and any(tidy(row[-1 if names[-1] else -2]) for row in rows if len(row) == usual):
        if naming.heads_genes(names[0]) and head.kinds[body[0]][1] is CellKind.NUMBER:
            return names
        return ["", *names]
    return names


def _labels(names: list[str], texts: dict[int, list[str]], first: int, width: int) -> int | None:
    """The column that names the rows: the first if it is not data, or else the best one of text."""
    if first in texts:
        genes = (each for each in texts if naming.heads_genes(names[each]))
        return next(genes, first) if naming.are_row_numbers(texts[first]) else first
    merits = {
        each: (
            naming.are_dates(cells),
            naming.heads_genes(names[each]) or naming.heads_ids(names[each]),
            len(set(cells)) == len(cells) and all(cells),
            each == width - 1,
        )
        for each, cells in texts.items()
    }
    fit = [each for each, merit in merits.items() if any(merit[:3])]
    return max(fit, key=merits.__getitem__, default=None)


def _end_of_taxa(names: list[str]) -> int:
    """Where the samples' metadata begin in the table of a QIIME 2 bar plot, or 0 if it is none."""
    taxa = [each for each, name in enumerate(names) if ";" in name or is_lineage(name)]
    if names[0].lower() != "index" or taxa[:1] != [1]:
        return 0
    end = taxa[-1] + 1
    return end + 1 if names[end : end + 1] in (["Other"], ["Others"]) else end


def _is_key(heading: str) -> bool:
    """Whether this is a usual heading for ids or classes."""
    return naming.heads_codes(heading) or naming.heads_classes(heading)


def _holds_ids(heading: str, column: int, cells: list[str]) -> bool:
    """Whether a column that looks like numbers is one of identifiers."""
    if not heading:
        return naming.are_row_numbers(cells)
    if (
        column == 1
        and naming.heads_genes(heading)
        and any(c[:1].isalpha() and c != "NA" for c in cells)
    ):
        return naming.are_labels(heading, cells)
    return naming.heads_ids(heading) and all(cell.isdigit() or cell in ("", "NA") for cell in cells)


def matching(names: Sequence[str], patterns: Sequence[str]) -> list[bool]:
    """Whether each name matches. A pattern that matches none is an error."""
    for pattern in patterns:
        if not any(_matches(name, [pattern]) for name in names):
            raise unknown_name("columns", pattern, "column of numbers", names)
    return [_matches(name, patterns) for name in names]


def _matches(name: str, patterns: Sequence[str]) -> bool:
    """Whether the name matches a pattern, or is one.

    A heading such as `glucose [mM]` is no pattern for itself, but may be given all the same.
    """
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in patterns)
