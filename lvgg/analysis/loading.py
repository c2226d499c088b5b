"""What every analysis does around its own method: reading, preparing, and testing gene sets."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from lvgg.analysis.reporter import ENRICHMENT, PREPARING, READING, Reporter
from lvgg.analysis.settings import InferSettings, Settings
from lvgg.biology.gene_sets import GeneSets, read_each
from lvgg.errors import InputError, Setting
from lvgg.fitting.training import TrainingData
from lvgg.io.opening import looks_binary
from lvgg.io.parsed import ParsedTable
from lvgg.io.read import read_file
from lvgg.io.settings import PREPARATION, ReadSettings
from lvgg.model.base import R, models_of, with_models, with_record, with_warnings
from lvgg.preprocessing.join import with_prefix
from lvgg.preprocessing.prepare import Design, Source, prepare
from lvgg.preprocessing.recipe import Recipe
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings, warn
from lvgg.utils.wording import duration, listed

_TEXT_BYTES_A_SECOND = 22e6


def analysed(
    path: PathLike,
    reading: ReadSettings,
    settings: Settings,
    reporter: Reporter,
    design: Design,
    method: Callable[[TrainingData], R],
) -> R:
    """Read and prepare a user's file, run `method` on it, and add the terms and the warnings."""
    # Tests take missing values as they are, and never run on a table that may be turned round.
    tested = isinstance(settings, InferSettings)
    with collected_warnings(reporter.warning, reporter.spelling) as warnings:
        gene_sets = read_each(settings.terms)
        reporter.begin(READING)
        reading = replace(reading, labelling=design.labelling)
        sources = _sources(path, reading, settings, reporter, strict=tested)
        reporter.begin(PREPARING)
        data = prepare(sources, design, missing_filled=not tested, notice=reporter.notice)
        training = TrainingData.of(data, repair=settings.repair)
        # Terms that match no variable would otherwise be refused only after minutes of work.
        gene_sets = [terms.for_table(data.table) for terms in gene_sets]
        for terms in gene_sets:
            terms.membership(data.table.columns)
        result = method(training)
        if gene_sets:
            reporter.begin(ENRICHMENT)
            result = _with_enrichment(result, gene_sets)
    return with_warnings(result, warnings)


def _with_enrichment(result: R, gene_sets: Sequence[GeneSets]) -> R:
    # Imported late, because scipy.stats is slow to load.
    from lvgg.biology.enrichment import enriched_in_each

    models = [
        with_record(model, enrichment=enriched_in_each(model, gene_sets).to_dict("list"))
        for model in models_of(result)
    ]
    return with_models(result, models)


def _sources(
    path: PathLike, reading: ReadSettings, settings: Settings, reporter: Reporter, *, strict: bool
) -> list[Source]:
    """The table and any that are joined to it, each with its recipe."""
    recipe = Recipe(**{name: getattr(settings, name) for name in PREPARATION})
    if not settings.join:
        return [Source(_read(path, reading, reporter, strict), recipe)]
    if reading.covariance_samples is not None:
        raise InputError(Setting("join"), " needs the samples, and a covariance has none")
    with with_prefix("", is_later=True):
        others = [_own_settings(given, settings) for given in settings.join]
    first, *names = _names([path, *(given["table"] for given in settings.join)])
    sources = [Source(_read(path, reading, reporter, strict), recipe, first)]
    for name, given, (own_reading, own) in zip(names, settings.join, others, strict=True):
        own_reading = replace(own_reading, labelling=reading.labelling)
        with with_prefix(f"in {listed([name])}, ", is_later=True, errors=False):
            sources.append(Source(_read(given["table"], own_reading, reporter, strict), own, name))
    return sources


def _own_settings(given: Mapping[str, Any], settings: Settings) -> tuple[ReadSettings, Recipe]:
    """A joined table's settings. The rest are the command's defaults, and not the first table's."""
    defaults = {each.name: each.default for each in fields(settings) if each.name in PREPARATION}
    own = {key: value for key, value in given.items() if key != "table" and value is not None}
    reading = {key: value for key, value in own.items() if key not in PREPARATION}
    preparing: dict[str, Any] = {name: own.get(name, defaults[name]) for name in PREPARATION}
    return ReadSettings(**reading), Recipe(**preparing)


def _names(paths: list[PathLike]) -> list[str]:
    """A name for each table: as little of its path as tells it from the others."""
    files = [Path(path) for path in paths]
    stems = [file.name.lstrip(".").partition(".")[0] for file in files]
    for names in (stems, [file.name for file in files], [file.parent.name for file in files]):
        if len(set(names) - {""}) == len(names):
            return names
    return [f"{stem} {number}" for number, stem in enumerate(stems, 1)]


def _read(path: PathLike, reading: ReadSettings, reporter: Reporter, strict: bool) -> ParsedTable:
    """Read one table. If `strict`, a doubt about which way it runs is an error."""
    _announce_size(path, reporter)
    parsed = read_file(path, reading)
    if parsed.doubt and strict:
        raise InputError(f"{path}: ", parsed.doubt)
    if parsed.doubt:
        warn(parsed.doubt)
    return parsed


def _announce_size(path: PathLike, reporter: Reporter) -> None:
    file = Path(path).expanduser()
    with suppress(OSError, InputError):  # the reader explains it better
        size = file.stat().st_size
        if (seconds := size / _TEXT_BYTES_A_SECOND) > 5:
            as_text = f", which as plain text takes about {duration(seconds)}"
            reporter.notice(
                f"Reading {size / 1e6:,.0f} MB{'' if looks_binary(file) else as_text}. "
                "The cost of the rest depends on the table's shape."
            )
