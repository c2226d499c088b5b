"""Adding the annotations in a sample sheet to a table, with an account of how they were matched."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from lvgg.data.parsed import ParsedTable
from lvgg.data.readers.fields import annotations_of
from lvgg.data.readers.grid import Fields, add_field
from lvgg.data.readers.names import are_row_numbers
from lvgg.data.readers.sample_names import SampleNames
from lvgg.data.readers.sample_rows import SampleRows, read_sample_rows
from lvgg.data.settings import ReadSettings
from lvgg.data.table import Table
from lvgg.errors import InputError, Setting, message_of
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

_Annotations = Mapping[str, tuple[str, ...]]


def with_sample_sheet(parsed: ParsedTable, path: PathLike, settings: ReadSettings) -> ParsedTable:
    """Rows are matched to samples by name. A sample that has no row gets "" for each column."""
    table = parsed.table
    try:
        samples = SampleNames(table.index)
        sheet = read_sample_rows(Path(path).expanduser(), samples, settings.encoding)
        added = _for_samples(sheet, _columns(sheet, settings), table.index)
    except InputError as error:
        _check_orientation(parsed, path, settings)
        raise InputError(f"the sample sheet {path}: ", message_of(error)) from None
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"the sample sheet {path} cannot be read: {cause}") from None
    _notice_unmatched(path, sheet, table.index)
    _notice_replaced(path, table, added)
    note = _note(sheet, table.index, list(added))
    table = replace(table, annotations={**table.annotations, **added})
    return replace(parsed, table=table, notes=(*parsed.notes, note))


def _check_orientation(parsed: ParsedTable, path: PathLike, settings: ReadSettings) -> None:
    """A sheet that names most of the variables shows that the table was read the wrong way."""
    variables = parsed.table.columns
    try:
        sheet = read_sample_rows(Path(path).expanduser(), SampleNames(variables), settings.encoding)
    except InputError:
        return
    named = list(sheet.matches)
    if 2 * len(named) > len(variables) and not SampleNames(parsed.table.index).match(named):
        other = "columns" if parsed.variables == "rows" else "rows"
        raise InputError(
            f"the sample sheet {path} names what were read as the table's variables "
            f"({listed(variables, 3)}). If those are its samples, set ",
            Setting("variables"),
            f" to {other}",
        ) from None


def _columns(sheet: SampleRows, settings: ReadSettings) -> _Annotations:
    """Each annotation, with a text for each row of the sheet."""
    fields: Fields = {}
    for at, heading in enumerate(sheet.headings):
        cells = [row.cells[at] for row in sheet.rows]
        if at != sheet.key and (heading or (any(cells) and not are_row_numbers(cells))):
            add_field(fields, heading or f"column {at + 1}", cells)
    if not fields:
        raise InputError("it has the samples' names, but no other column")
    return annotations_of(fields, settings.missing, None, sheet.separator, settings.decimal)


def _for_samples(
    sheet: SampleRows, columns: _Annotations, samples: tuple[str, ...]
) -> _Annotations:
    wanted = set(sheet.matches.values())
    row_of: dict[str, int] = {}
    for at, row in enumerate(sheet.rows):
        name = row.cells[sheet.key]
        if name in wanted and row_of.setdefault(name, at) != at:
            _check_same(sheet, columns, row_of[name], at)
    rows = [row_of[sheet.matches[each]] if each in sheet.matches else None for each in samples]
    return {
        heading: tuple("" if at is None else texts[at] for at in rows)
        for heading, texts in columns.items()
    }


def _check_same(sheet: SampleRows, columns: _Annotations, first: int, second: int) -> None:
    for heading, texts in columns.items():
        if texts[first] != texts[second]:
            one, other = sheet.rows[first], sheet.rows[second]
            raise InputError(
                f"lines {one.line} and {other.line} are both for {one.cells[sheet.key]!r}, but "
                f"differ in {heading!r} ({listed([texts[first], texts[second]])}): keep one row "
                "for each sample"
            )


def _notice_unmatched(path: PathLike, sheet: SampleRows, samples: tuple[str, ...]) -> None:
    used = set(sheet.matches.values())
    bare = [sample for sample in samples if sample not in sheet.matches]
    spare = [row.cells[sheet.key] for row in sheet.rows if row.cells[sheet.key] not in used]
    found = []
    if bare:
        found.append(
            f"no row for {counted(len(bare), 'sample')} ({listed(bare, 5)}), whose annotations "
            "are left empty"
        )
    if spare:
        found.append(f"{counted(len(spare), 'row')} with no sample ({listed(spare, 5)})")
    if found:
        warn(f"the sample sheet {path} has {', and '.join(found)}")


def _notice_replaced(path: PathLike, table: Table, added: _Annotations) -> None:
    for name, texts in added.items():
        before = table.annotations.get(name, texts)
        changed = [at for at, text in enumerate(before) if text and text != texts[at]]
        if changed:
            at = changed[0]
            warn(
                f"the sample sheet {path} replaces the table's {name!r}, which differs for "
                f"{counted(len(changed), 'sample')}: {table.index[at]!r} had {before[at]!r} and "
                f"now has {texts[at]!r}"
            )


def _note(sheet: SampleRows, samples: tuple[str, ...], added: list[str]) -> str:
    matched = [sample for sample in samples if sample in sheet.matches]
    respelt = [sample for sample in matched if sheet.matches[sample] != sample]
    note = f"sample sheet matched {len(matched)} of {counted(len(samples), 'sample', 'd')}"
    if sheet.key:
        note += f" by {listed([sheet.headings[sheet.key] or f'column {sheet.key + 1}'])}"
    if respelt:
        example = f"{listed([sheet.matches[respelt[0]]])} for {listed(respelt[:1])}"
        note += f" ({len(respelt)} spelt otherwise, such as {example})"
    return f"{note} and added {listed(added, quote=False)}"
