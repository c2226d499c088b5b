"""From a user's file to the checked input, as every command does it."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from lvgg.analysis.reporter import PREPARING, READING, Reporter
from lvgg.analysis.settings import InferSettings, Settings
from lvgg.analysis.sources import Source, read_tables, sources_of
from lvgg.data.design import Conditions
from lvgg.data.provenance import Provenance, joined_provenance
from lvgg.errors import InputError, Message, Setting, message_of
from lvgg.fitting.training import TrainingData
from lvgg.io.parsed import ParsedTable
from lvgg.io.settings import ReadSettings
from lvgg.preprocessing.checks import notice_trends
from lvgg.preprocessing.join import side_by_side
from lvgg.preprocessing.prepare import prepare, samples_with_values
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike
from lvgg.utils.wording import listed

_REPEATED = re.compile(r" \(\d+\)$")


def read_table(
    path: PathLike, reading: ReadSettings, settings: Settings, reporter: Reporter
) -> ParsedTable:
    reporter.begin(READING)
    groups = [] if settings.groups is None else [settings.groups]
    return with_annotations(read_tables(path, reading, settings, reporter), groups, "groups")


def with_annotations(parsed: ParsedTable, names: Iterable[str], setting: str) -> ParsedTable:
    for name in names:
        if parsed.is_covariance:
            raise InputError(Setting(setting), " needs the samples, and a covariance has none")
        try:
            parsed = parsed.with_annotation(name)
        except InputError as error:
            advice = _where_to_find(name, parsed)
            raise InputError("for ", Setting(setting), ", ", message_of(error), advice) from None
    return parsed


def _where_to_find(name: str, parsed: ParsedTable) -> Message:
    table = parsed.table
    # The first column names the rows, and the reader numbers the names that repeat.
    rows = table.columns if parsed.variables == "rows" else table.index
    if 2 * sum(_REPEATED.search(row) is not None for row in rows) > len(rows):
        return Message(". If it is the first column, set ", Setting("labels"), " to none")
    if table.annotations or parsed.ignored or name in table.index:
        return Message()
    return Message(". A sample sheet can add it: see ", Setting("samples"))


def with_covariates(
    parsed: ParsedTable, settings: InferSettings
) -> tuple[ParsedTable, list[str] | None]:
    names = split_names(settings.covariates, {*parsed.table.annotations, *parsed.table.columns})
    parsed = with_annotations(parsed, names, "covariates")
    return without_ignored(parsed, [*names, settings.groups]), names or None


def without_ignored(parsed: ParsedTable, used: Collection[str | None]) -> ParsedTable:
    """A column that the analysis uses is not reported as ignored."""
    return replace(parsed, ignored=tuple(name for name in parsed.ignored if name not in used))


def split_names(given: Iterable[object], known: Collection[str]) -> list[str]:
    """Each text is one name or, if it is not a known one, several with commas."""
    names = []
    for text in map(str, given):
        if text in known:
            names.append(text)
        else:
            names += [part.strip() for part in text.split(",") if part.strip()] or [text]
    return names


def prepared_data(
    parsed: ParsedTable, settings: Settings, reporter: Reporter, *, missing_filled: bool
) -> tuple[TrainingData, Provenance]:
    """`missing_filled` says whether the method takes a missing value as its mean."""
    sources, samples = begin_preparing(parsed, settings, reporter)
    return prepared_sources(
        sources, samples, None, settings, reporter, missing_filled=missing_filled
    )


def begin_preparing(
    parsed: ParsedTable, settings: Settings, reporter: Reporter
) -> tuple[list[Source], Array]:
    """The tables, and the positions of the samples that have values in all of them."""
    reporter.notice(f"Read {parsed.account}.")
    reporter.begin(PREPARING)
    sources, found = sources_of(parsed, settings), []
    for source in sources:
        with source.speaking(reporter):
            found.append(samples_with_values(source.parsed, source.recipe))
    if not found or not len(samples := reduce(np.intersect1d, found)):
        raise InputError("no sample has values in every table")
    return sources, samples


def prepared_sources(
    sources: Sequence[Source],
    samples: Array,
    conditions: Conditions | None,
    settings: Settings,
    reporter: Reporter,
    *,
    missing_filled: bool,
) -> tuple[TrainingData, Provenance]:
    tables, records = [], []
    for source in sources:
        with source.speaking(reporter):
            prepared = prepare(source.parsed, source.recipe, samples, conditions)
        record = replace(
            prepared.provenance,
            title=source.name,
            n_unmatched=source.n_unmatched,
            missing_filled=missing_filled,
        )
        if summary := record.summary():
            which = "" if source.name is None else f" {listed([source.name], quote=False)}"
            reporter.notice(f"Prepared{which}: {summary}.")
        tables.append(prepared.table)
        records.append(record)
    table, provenance = side_by_side(tables), joined_provenance(records)
    if provenance.is_covariance:
        data = TrainingData.of_covariance(table, provenance.n_samples, repair=settings.repair)
        return data, provenance
    if settings.groups is None:
        notice_trends(table)
    return TrainingData.of_samples(table, allow_missing=True), provenance
