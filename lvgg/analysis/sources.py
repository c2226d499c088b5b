"""Reading the table of an analysis, with any others that are joined to it."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from lvgg.analysis.reporter import Reporter
from lvgg.analysis.settings import JOINED, PREPARATION, ConditionSettings, InferSettings, Settings
from lvgg.errors import InputError, Setting, spelt
from lvgg.io.opening import looks_binary
from lvgg.io.parsed import ParsedTable
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings
from lvgg.preprocessing.join import joined
from lvgg.preprocessing.prepare import Recipe
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings, warn
from lvgg.utils.wording import counted, duration, listed

_TEXT_BYTES_A_SECOND = 22e6


@dataclass(frozen=True, eq=False)
class Source:
    """One table, and how to prepare it. `name` is None if there is no other."""

    parsed: ParsedTable
    recipe: Recipe
    name: str | None = None
    is_first: bool = True
    n_unmatched: int = 0

    def speaking(self, reporter: Reporter) -> AbstractContextManager[None]:
        """Within this, a warning or an error says which table it is about."""
        if self.name is None:
            return nullcontext()
        return _reworded(f"in {listed([self.name])}, ", reporter, is_first=self.is_first)


@dataclass(frozen=True, eq=False)
class JoinedTable(ParsedTable):
    """`owners` has the position in `sources` of each variable's table."""

    sources: tuple[Source, ...] = ()
    owners: Mapping[str, int] = field(default_factory=dict)

    @property
    def account(self) -> str:
        p, n = counted(len(self.table.columns), "variable", "d"), len(self.table.index)
        return f"{len(self.sources)} tables, which join to {p} \N{MULTIPLICATION SIGN} {n} samples"


def read_tables(
    path: PathLike, reading: ReadSettings, settings: Settings, reporter: Reporter
) -> ParsedTable:
    recipe = _recipe(settings)
    if not settings.join:
        return _read(path, reading, settings, reporter)
    if reading.covariance_samples is not None:
        raise InputError(Setting("join"), " needs the samples, and a covariance has none")
    with _reworded("", reporter, is_first=False):
        others = [_own_settings(given, settings) for given in settings.join]
    names = _names([path, *(given["table"] for given in settings.join)])
    sources = [Source(_read(path, reading, settings, reporter), recipe, names[0])]
    for name, given, (own_reading, own) in zip(names[1:], settings.join, others, strict=True):
        with _reworded("", reporter, is_first=False, before_warnings=f"in {listed([name])}, "):
            parsed = _read(given["table"], own_reading, settings, reporter)
        sources.append(Source(parsed, own, name, is_first=False))
    for source in sources:
        reporter.notice(f"{listed([str(source.name)], quote=False)}: {source.parsed.account}.")
    table = joined({name: each.parsed.table for name, each in zip(names, sources, strict=True)})
    numbers = (number for number, each in enumerate(sources) for _ in each.parsed.table.columns)
    return JoinedTable(
        table,
        "",
        sources[0].parsed.variables,
        sources=tuple(sources),
        owners=dict(zip(table.columns, numbers, strict=True)),
    )


def sources_of(parsed: ParsedTable, settings: Settings) -> list[Source]:
    """Each table on its own again, with the samples, ids and annotations of the whole."""
    if not isinstance(parsed, JoinedTable):
        return [Source(parsed, _recipe(settings))]
    whole, sources = parsed.table, []
    for number, source in enumerate(parsed.sources):
        own = [at for at, name in enumerate(whole.columns) if parsed.owners[name] == number]
        # A table may have held nothing but covariates.
        if own:
            part = replace(source.parsed, table=whole.take_variables(own))
            lost = source.parsed.n_samples - len(whole.index)
            sources.append(replace(source, parsed=part, n_unmatched=lost))
    return sources


def _recipe(settings: Settings) -> Recipe:
    return Recipe(**{name: getattr(settings, name) for name in PREPARATION})


def _own_settings(given: Mapping[str, Any], settings: Settings) -> tuple[ReadSettings, Recipe]:
    """What is not given has the command's default, whatever was asked for the first table."""
    defaults = {each.name: each.default for each in fields(settings) if each.name in PREPARATION}
    own = {key: value for key, value in given.items() if key != "table" and value is not None}
    reading = {key: value for key, value in own.items() if key not in PREPARATION}
    preparing: dict[str, Any] = {name: own.get(name, defaults[name]) for name in PREPARATION}
    return ReadSettings(**reading), Recipe(**preparing)


def _names(paths: list[PathLike]) -> list[str]:
    """As little of each path as tells the tables apart."""
    files = [Path(path) for path in paths]
    stems = [file.name.lstrip(".").partition(".")[0] for file in files]
    for names in (stems, [file.name for file in files], [file.parent.name for file in files]):
        if len(set(names) - {""}) == len(names):
            return names
    return [f"{stem} {number}" for number, stem in enumerate(stems, 1)]


def _read(
    path: PathLike, reading: ReadSettings, settings: Settings, reporter: Reporter
) -> ParsedTable:
    """Tests never run on a table that may be the wrong way round."""
    _announce_size(path, reporter)
    parsed = read_file(path, replace(reading, labelling=_labelling(settings)))
    if parsed.doubt and isinstance(settings, InferSettings):
        raise InputError(f"{path}: ", parsed.doubt)
    if parsed.doubt:
        warn(parsed.doubt)
    return parsed


def _labelling(settings: Settings) -> tuple[str, ...]:
    """Only the table can tell whether a covariate with commas is one name or several."""
    names = [] if settings.groups is None else [settings.groups]
    if isinstance(settings, ConditionSettings):
        names.append(settings.condition)
    if isinstance(settings, InferSettings):
        for text in map(str, settings.covariates):
            names += [text, *map(str.strip, text.split(","))]
    return tuple(filter(None, names))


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


@contextmanager
def _reworded(
    start: str, reporter: Reporter, *, is_first: bool, before_warnings: str | None = None
) -> Iterator[None]:
    """A later table's settings are spelt as parts of `join`."""
    spelling = partial(_spelling, reporter, is_first)
    warnings: list[str] = []
    try:
        with collected_warnings(warnings.append, spelling):
            yield
    except InputError as error:
        raise InputError(start, spelt(error, spelling)) from None
    finally:
        for text in warnings:
            warn(before_warnings or start, text)


def _spelling(reporter: Reporter, is_first: bool, setting: str) -> str:
    return reporter.spelling(setting if is_first or setting not in JOINED else f"join.{setting}")
