"""From a table as it was read to the checked input of an analysis with several conditions."""

from collections.abc import Sequence
from contextlib import suppress

from lvgg.analysis.loading import (
    begin_preparing,
    prepared_sources,
    split_names,
    with_annotations,
    without_ignored,
)
from lvgg.analysis.reporter import Reporter
from lvgg.analysis.settings import ConditionSettings
from lvgg.data.design import Conditions, conditions_of
from lvgg.data.provenance import Provenance
from lvgg.data.table import Table
from lvgg.errors import InputError, Message, Setting
from lvgg.fitting.training import TrainingData
from lvgg.io.detect.names import are_row_numbers
from lvgg.io.parsed import ParsedTable
from lvgg.utils.wording import counted, listed

_CONDITION = Setting("condition")


def prepared_by_condition(
    parsed: ParsedTable,
    settings: ConditionSettings,
    reporter: Reporter,
    *,
    fewest: int,
    missing_filled: bool,
) -> tuple[TrainingData, Provenance, Conditions]:
    """As `prepared_data`, but gaps, constancy and variance are judged within the conditions.

    Each condition gets its own means, so a shift between them is no variance that a model sees.
    """
    parsed = with_annotations(parsed, [settings.condition], "condition")
    parsed = without_ignored(parsed, [settings.condition])
    sources, samples = begin_preparing(parsed, settings, reporter)
    labelled = parsed.table.take_variables([])
    conditions = _conditions(labelled, labelled.take_samples(samples), settings, fewest)
    reporter.notice(f"Conditions, in order: {_sizes(conditions)}.")
    data, provenance = prepared_sources(
        sources, samples, conditions, settings, reporter, missing_filled=missing_filled
    )
    return data, provenance, conditions


def _conditions(
    as_read: Table, kept: Table, settings: ConditionSettings, fewest: int
) -> Conditions:
    """Only the samples that were kept count, and need a label."""
    name = settings.condition
    labels = kept.annotation(name)
    if bare := [sample for sample, label in zip(kept.index, labels, strict=True) if not label]:
        raise InputError(
            _CONDITION,
            f" {listed([name])} has no label for {counted(len(bare), 'sample')} "
            f"({listed(bare, 3)}): give each a condition, or ",
            _leaving_out(as_read),
        )
    if lost := sorted(set(as_read.annotation(name)) - {"", *labels}):
        raise InputError(
            f"every sample of the condition {listed(lost[:1])} is empty: ", _leaving_out(as_read)
        )
    order = [_label(text, labels) for text in split_names(settings.order, labels)]
    return conditions_of(name, kept, fewest=fewest, order=order or None)


def _leaving_out(table: Table) -> str:
    """Samples that the reader had to number have no name to be ignored by."""
    if are_row_numbers(table.index):
        return "take those samples out of the table"
    return Message("leave those samples out with ", Setting("ignore"))


def _label(text: str, labels: Sequence[str]) -> str:
    """A number may be spelt otherwise than its label, as 1.0 for 1."""
    for label in () if text in labels else labels:
        with suppress(ValueError):
            if float(label) == float(text):
                return label
    return text


def _sizes(conditions: Conditions) -> str:
    each = zip(conditions.names, conditions.sizes, strict=True)
    return ", ".join(f"{listed([name])} ({counted(size, 'sample')})" for name, size in each)
