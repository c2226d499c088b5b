"""The one way from a table and its settings to a checked data set.

The commands, the Python functions and the study all call `prepare`, so a step or a check that is
added here holds for each of them.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, Self

import numpy as np

from lvgg.data.convert import as_table, attribute, history_of
from lvgg.data.dataset import Dataset
from lvgg.data.design import Conditions, conditions_of, group_numbers
from lvgg.data.provenance import Provenance, joined_provenance
from lvgg.data.table import Table
from lvgg.errors import InputError, Message, Setting, message_of
from lvgg.io.detect.names import are_row_numbers
from lvgg.io.parsed import ParsedTable, notice_symmetry
from lvgg.preprocessing import checks
from lvgg.preprocessing.join import joined, side_by_side, with_prefix
from lvgg.preprocessing.recipe import Recipe, follow_recipe, samples_with_values
from lvgg.utils.arrays import Array
from lvgg.utils.checks import is_anndata
from lvgg.utils.wording import counted, listed

_REPEATED = re.compile(r" \(\d+\)$")
_CONDITION = Setting("condition")


@dataclass(frozen=True, eq=False)
class Source:
    """One table, and how to prepare it. With no `recipe`, its variables and values stay as given.

    `name` tells it from the tables that it is joined with.
    """

    parsed: ParsedTable
    recipe: Recipe | None = None
    name: str | None = None

    @classmethod
    def of_samples(cls, samples: Any, *, allow_missing: bool = False) -> Self:
        """Take a user's n x p table in Python. It is copied, since a result keeps it."""
        table = as_table(samples, "the samples", allow_missing=allow_missing)
        return cls(parsed_frame(samples, table.with_values(table.values.copy(order="K"))))

    @classmethod
    def of_covariance(cls, matrix: Any, n_samples: int | None = None) -> Self:
        """Take a user's p x p matrix in Python."""
        parsed = parsed_frame(matrix, as_table(matrix, "the covariance"), n_samples or 0)
        single = not is_anndata(matrix) and np.asarray(matrix).dtype == np.float32
        return cls(replace(parsed, single=single))


def parsed_frame(given: Any, table: Table, covariance_samples: int | None = None) -> ParsedTable:
    """A user's `table` as if it had been read, with what the `attrs` of `given` say of its file."""
    file, history = attribute(given, "source"), history_of(given, table)
    format, scale = str(file.get("format", "")), file.get("scale")
    parsed = ParsedTable(table, format, "", covariance_samples=covariance_samples, scale=scale)
    if history is None:
        return parsed
    variables, ignored = history.provenance.variables or "", history.provenance.ignored
    return replace(
        parsed, variables=variables, ignored=ignored, source=history.source, history=history
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """What a method wants to know of the samples. Each is as for `lvgg.compare`.

    For a table that has a recipe they are names, as a command takes them: a text of `covariates` or
    `order` may hold several with commas, and a variable that is named becomes an annotation.
    Conditions are wanted if `fewest`, the least size of one, is set.
    """

    covariates: Any = None
    groups: Any = None
    conditions: Any = None
    order: Iterable[Any] | None = None
    fewest: int | None = None

    @property
    def labelling(self) -> tuple[str, ...]:
        """Every name that these may mean, for `ReadSettings`. Only the table can tell which."""
        names = [self.groups, self.conditions]
        for text in map(str, self.covariates or ()):
            names += [text, *map(str.strip, text.split(","))]
        return tuple(filter(None, names))


NO_DESIGN = Design()


def prepare(
    sources: Sequence[Source],
    design: Design = NO_DESIGN,
    *,
    missing_filled: bool = False,
    notice: Callable[[str], object] = lambda _: None,
) -> Dataset:
    """Join the tables, set the design's columns aside, follow each recipe, and check the result.

    Missing values stay. `missing_filled` says that the method takes each as its variable's mean.
    `notice` is given a line on each step.
    """
    first = sources[0].parsed
    whole, owners = _joined(sources, notice)
    if sources[0].recipe is not None:
        whole, design = _with_design_aside(whole, design)
    notice(f"Read {whole.account if len(sources) == 1 else _joined_account(sources, whole)}.")
    own = _each_table(sources, whole, owners)
    samples = _samples(own)
    conditions = _conditions(whole.table, samples, design, from_text=sources[0].recipe is not None)
    if conditions is not None:
        notice(f"Conditions, in order: {_sizes(conditions)}.")

    tables, records = [], []
    for source, original, about in own:
        with about():
            table, record = _prepared(source, samples, conditions)
        lost = original.n_samples - whole.n_samples
        record = replace(record, title=source.name, n_unmatched=lost, missing_filled=missing_filled)
        if (history := source.parsed.history) is not None:
            record = history.followed_by(record) if source.recipe else history.continued(record)
        if summary := record.summary():
            which = "" if source.name is None else f" {listed([source.name], quote=False)}"
            notice(f"Prepared{which}: {summary}.")
        tables.append(table)
        records.append(record)
    data = Dataset(
        table=side_by_side(tables),
        provenance=joined_provenance(records),
        source=first.source,
        warnings=() if first.history is None else first.history.warnings,
        conditions=conditions,
        kept_samples=samples,
        single=first.single,
    )
    return data if first.is_covariance else _checked(data, design)


def _prepared(
    source: Source, samples: Array, conditions: Conditions | None
) -> tuple[Table, Provenance]:
    """One table's part of the data set. A sum is sought before a transform can hide it."""
    parsed = source.parsed
    if not parsed.is_covariance:
        parsed.notice_suspects()
        names = parsed.table.columns if parsed.table.named else ()
        checks.notice_labels([name for name in names if name not in parsed.suspects])
        checks.notice_totals(parsed.table, samples)
    if source.recipe is None:
        return parsed.table, parsed.provenance
    return follow_recipe(parsed, source.recipe, samples, conditions)


def _checked(data: Dataset, design: Design) -> Dataset:
    """Run the checks that need the prepared values, and add the covariates and groups."""
    table, groups = data.table, design.groups
    if groups is None:
        checks.notice_trends(table)
    elif not isinstance(groups, str):
        groups = group_numbers(groups, table)
    notice_symmetry(table.values)
    if data.provenance.missing_filled and data.provenance.n_missing:
        checks.notice_shared_missing(table)
    if design.covariates is None:
        return replace(data, groups=groups)
    # Imported late, because it needs pandas and a fit does not.
    from lvgg.preprocessing.covariates import known_effects

    known, covariates = known_effects(design.covariates, table)
    return replace(data, groups=groups, known=known, covariates=covariates)


def _joined(
    sources: Sequence[Source], notice: Callable[[str], object]
) -> tuple[ParsedTable, dict[str, int]]:
    """All tables as one, with the position in `sources` of each variable's own table."""
    if len(sources) == 1:
        return sources[0].parsed, {}
    for source in sources:
        notice(f"{listed([str(source.name)], quote=False)}: {source.parsed.account}.")
    table = joined({str(each.name): each.parsed.table for each in sources})
    numbers = (number for number, each in enumerate(sources) for _ in each.parsed.table.columns)
    owners = dict(zip(table.columns, numbers, strict=True))
    return ParsedTable(table, "", sources[0].parsed.variables), owners


def _joined_account(sources: Sequence[Source], whole: ParsedTable) -> str:
    p, n = counted(len(whole.table.columns), "variable", "d"), whole.n_samples
    return f"{len(sources)} tables, which join to {p} \N{MULTIPLICATION SIGN} {n} samples"


# A table with the samples, ids and annotations of the whole, that table as it was read, and the
# context within which a warning or an error says that it is about this table.
_Part = tuple[Source, ParsedTable, Callable[[], AbstractContextManager[None]]]


def _each_table(
    sources: Sequence[Source], whole: ParsedTable, owners: dict[str, int]
) -> list[_Part]:
    if len(sources) == 1:
        return [(replace(sources[0], parsed=whole), whole, nullcontext)]
    parts: list[_Part] = []
    for number, source in enumerate(sources):
        own = [at for at, name in enumerate(whole.table.columns) if owners[name] == number]
        # A table may have held nothing but covariates.
        if own:
            parsed = replace(source.parsed, table=whole.table.take_variables(own))
            about = partial(with_prefix, f"in {listed([str(source.name)])}, ", is_later=number > 0)
            parts.append((replace(source, parsed=parsed), source.parsed, about))
    return parts


def _samples(parts: Sequence[_Part]) -> Array:
    """The positions of the samples that have values in every table."""
    found = []
    for source, _, about in parts:
        with about():
            found.append(samples_with_values(source.parsed, source.recipe))
    if not found or not len(samples := reduce(np.intersect1d, found)):
        raise InputError("no sample has values in every table")
    return samples


def _with_design_aside(parsed: ParsedTable, design: Design) -> tuple[ParsedTable, Design]:
    """Turn each column that the design names into an annotation, before any transform counts it."""
    known = {*parsed.table.annotations, *parsed.table.columns}
    covariates = _split_names(design.covariates or (), known)
    named = {
        "groups": [] if design.groups is None else [design.groups],
        "covariates": covariates,
        "condition": [] if design.conditions is None else [design.conditions],
    }
    for setting, names in named.items():
        for name in names:
            parsed = _with_annotation(parsed, name, setting)
    _check_roles(design, covariates)
    used = {name for names in named.values() for name in names}
    parsed = replace(parsed, ignored=tuple(name for name in parsed.ignored if name not in used))
    return parsed, replace(design, covariates=covariates or None)


def _with_annotation(parsed: ParsedTable, name: str, setting: str) -> ParsedTable:
    if parsed.is_covariance:
        raise InputError(Setting(setting), " needs the samples, and a covariance has none")
    try:
        return parsed.with_annotation(name)
    except InputError as error:
        advice = _where_to_find(name, parsed)
        raise InputError("for ", Setting(setting), ", ", message_of(error), advice) from None


def _where_to_find(name: str, parsed: ParsedTable) -> Message:
    table = parsed.table
    # The first column names the rows, and the reader numbers the names that repeat.
    rows = table.columns if parsed.variables == "rows" else table.index
    if 2 * sum(_REPEATED.search(row) is not None for row in rows) > len(rows):
        return Message(". If it is the first column, set ", Setting("labels"), " to none")
    if table.annotations or parsed.ignored or name in table.index:
        return Message()
    return Message(". A sample sheet can add it: see ", Setting("samples"))


def _check_roles(design: Design, covariates: Sequence[str]) -> None:
    if design.conditions is None:
        return
    both = f"{listed([design.conditions])} is the ", _CONDITION, ", so leave it out of "
    if design.conditions in covariates:
        raise InputError(
            *both, Setting("covariates"), ": each condition's own means are taken out anyway"
        )
    if design.conditions == design.groups:
        raise InputError(
            *both, Setting("groups"), ", which is for replicates or series within a condition"
        )


def _split_names(given: Iterable[object], known: Collection[str]) -> list[str]:
    """The names in some texts, each of which is a known name or else several with commas."""
    names = []
    for text in map(str, given):
        if text in known:
            names.append(text)
        else:
            names += [part.strip() for part in text.split(",") if part.strip()] or [text]
    return names


def _conditions(
    table: Table, samples: Array, design: Design, *, from_text: bool
) -> Conditions | None:
    """The conditions of the `samples` that are kept. The others need no label."""
    if design.fewest is None:
        return None
    if not from_text:
        return conditions_of(design.conditions, table, fewest=design.fewest, order=design.order)
    name, kept = design.conditions, table.take_variables([]).take_samples(samples)
    labels = kept.annotation(name)
    if bare := [sample for sample, label in zip(kept.index, labels, strict=True) if not label]:
        raise InputError(
            _CONDITION,
            f" {listed([name])} has no label for {counted(len(bare), 'sample')} "
            f"({listed(bare, 3)}): give each a condition, or ",
            _leaving_out(table),
        )
    if lost := sorted(set(table.annotation(name)) - {"", *labels}):
        raise InputError(
            f"every sample of the condition {listed(lost[:1])} is empty: ", _leaving_out(table)
        )
    order = [_label(text, labels) for text in _split_names(design.order or (), labels)]
    return conditions_of(name, kept, fewest=design.fewest, order=order or None)


def _leaving_out(table: Table) -> str:
    """Advice on leaving samples out. Those that the reader had to number cannot be named."""
    if are_row_numbers(table.index):
        return "take those samples out of the table"
    return Message("leave those samples out with ", Setting("ignore"))


def _label(text: str, labels: Sequence[str]) -> str:
    """The label that a text means. A number may be spelt otherwise, as 1.0 for 1."""
    for label in () if text in labels else labels:
        with suppress(ValueError):
            if float(label) == float(text):
                return label
    return text


def _sizes(conditions: Conditions) -> str:
    each = zip(conditions.names, conditions.sizes, strict=True)
    return ", ".join(f"{listed([name])} ({counted(size, 'sample')})" for name, size in each)
