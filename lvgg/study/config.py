"""Checking the workflow's config against its schema."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from lvgg.analysis.registry import COMMANDS, kind_of, names_in, refusals
from lvgg.datasets.sources import source_of
from lvgg.errors import InputError, spelt
from lvgg.io.formats.registry import FORMATS
from lvgg.io.settings import JOINED, READING, ReadSettings
from lvgg.joint import KINDS
from lvgg.model.criterion import CRITERIA
from lvgg.preprocessing.transforms import names_of
from lvgg.solvers import NAMES
from lvgg.study.fingerprint import files_behind
from lvgg.study.spelling import analysis_key
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings

_ANALYSIS_FILES = ("table", "samples", "weights", "terms")
_CHOICES = {
    "solver": NAMES,
    "format": FORMATS,
    "criterion": CRITERIA,
    "command": tuple(COMMANDS),
    "joint": KINDS,
}
_PAPERS_STAGES = ("table1", "table2", "figure1", "recovery", "cv")
_TESTED_WITHOUT_CV = 1000
# A sample sheet's header is among its first rows, perhaps below a title.
_SHEET_TOP = 5


def checked_config(config: Mapping[str, Any], schema_path: PathLike) -> dict[str, Any]:
    """The config with defaults filled in and one spelling for each number.

    Raises one InputError that lists every mistake, each under the name of its key.
    """
    schema = read_schema(schema_path)
    settings: dict[str, Any] = _canonical(config, schema, schema["$defs"])
    errors = Draft202012Validator(schema).iter_errors(settings)
    mistakes = list(dict.fromkeys(line for error in errors for line in _explained(error)))
    mistakes = mistakes or [*_unusable(settings), *_misplaced(settings["analysis"] or {})]
    if mistakes:
        raise InputError("\n  ".join(["the config cannot be used:", *mistakes]))
    if _is_analysis_alone(settings, schema):
        settings["infer"] = None
    return settings


def read_schema(path: PathLike) -> dict[str, Any]:
    """The schema, with the choices and the keys of a joined table, which the library knows."""
    schema: dict[str, Any] = yaml.safe_load(Path(path).read_text(encoding="utf-8"))
    for kind, names in _CHOICES.items():
        schema["$defs"][kind].update(enum=[*names, None], title=f"one of {', '.join(names)}")
    keys = schema["properties"]["analysis"]["properties"]
    keys["join"]["items"]["properties"].update({key: keys[key] for key in JOINED})
    return schema


def source_options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `source_of`."""
    data = settings["data"]
    keywords = {key: data[key] for key in ("sha256", "member", "format", "cache")}
    return {"name_or_path": data["source"], **keywords}


def solver_options(
    settings: Mapping[str, Any], solver: str, *, synthetic: bool = False
) -> dict[str, Any]:
    """The keywords of `lvgg.fit` for one solver, without the settings of any other."""
    fit = settings["fit"]
    options = {"solver": solver, "tol": fit["tol"], "max_iter": fit["max_iter"]}
    mu = (settings["synthetic"] if synthetic else fit)["mu"]
    return {**options, "mu": mu} if solver == "split-bregman" else options


def reading_options(section: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `ReadSettings`, from `data` or `analysis`, except the sample sheet's path."""
    keys = (key for key in READING if key != "samples")
    return {key: section[key] for key in keys if section.get(key) is not None}


def infer_options(settings: Mapping[str, Any]) -> dict[str, Any] | None:
    """The keywords of `infer_stage`, or None if that stage is skipped."""
    infer, cv = settings["infer"], settings["cv"]
    if infer is None:
        return None
    return {**infer, "p": infer["p"] or (cv["p"] if cv else _TESTED_WITHOUT_CV)}


def describing_columns(settings: Mapping[str, Any]) -> list[str]:
    """The covariates and groups of `infer` that may be columns of the table, and so no variables.

    Those of the sample sheet or of `data.ignore` are not, so that trying one reruns no other stage.
    """
    infer, data = settings["infer"] or {}, settings["data"]
    if not infer.get("covariates") and not infer.get("groups"):
        return []
    # Imported late, because most studies need neither.
    from lvgg.io.side_file import side_rows
    from lvgg.preprocessing.prepare import Design

    names = set(Design(covariates=infer["covariates"], groups=infer["groups"]).labelling)
    names -= set(ReadSettings(**reading_options(data)).ignore)
    if data["samples"]:
        with suppress(InputError, OSError), collected_warnings():  # a job explains it better
            top = islice(side_rows(data["samples"], 2), _SHEET_TOP)
            names -= {cell for row in top for cell in row.cells}
    return sorted(names)


def analysis_kind(settings: Mapping[str, Any]) -> str:
    """The analysis's key in `KINDS`."""
    given = _given(settings["analysis"])
    return kind_of(given.get("command", "fit"), given)


def analysis_options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of its kind's settings that are given, except those that name files."""
    wanted = names_in(analysis_kind(settings)) - set(_ANALYSIS_FILES)
    given = sorted(_given(settings["analysis"]).items())
    return {key: value for key, value in given if key in wanted}


def analysis_files(settings: Mapping[str, Any]) -> dict[str, list[str]]:
    analysis = settings["analysis"] or {}
    joined = [each["table"] for each in analysis.get("join") or []]
    return {**_named_files(analysis, _ANALYSIS_FILES), "join": joined}


def input_files(settings: Mapping[str, Any]) -> list[Path]:
    """Every file that a run reads and does not make."""
    named = (path for _, path in _user_files(settings))
    return files_behind(source_of(**source_options(settings)).path, *named)


def _given(section: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that have a value. A config that is laid over another takes one back with null."""
    return {key: value for key, value in section.items() if value not in (None, [])}


def _misplaced(analysis: Mapping[str, Any]) -> Iterator[str]:
    """The keys that its command cannot honour. The schema gives every analysis a seed of 0."""
    given = {key: value for key, value in _given(analysis).items() if (key, value) != ("seed", 0)}
    for message in refusals(given.get("command", "fit"), given):
        yield spelt(message, analysis_key)


def _is_analysis_alone(settings: Mapping[str, Any], schema: dict[str, Any]) -> bool:
    """Whether only an analysis is meant. A config older than `infer` cannot turn that off."""
    defaults = _canonical({}, schema["properties"]["infer"], schema["$defs"])
    others = any(settings[stage] for stage in _PAPERS_STAGES)
    return bool(settings["analysis"]) and not others and settings["infer"] == defaults


def _named_files(section: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, list[str]]:
    given = {key: section.get(key) or [] for key in keys}
    return {key: [paths] if isinstance(paths, str) else paths for key, paths in given.items()}


def _user_files(settings: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each path besides `data.source`, after the name of its setting."""
    biology = _named_files(settings["biology"], ("terms", "complexes"))
    data = _named_files(settings["data"], ("samples",))
    sections = {"data": data, "biology": biology, "analysis": analysis_files(settings)}
    for section, files in sections.items():
        yield from ((f"{section}.{key}", path) for key, paths in files.items() for path in paths)


def _unusable(settings: Mapping[str, Any]) -> Iterator[str]:
    """The mistakes that a schema cannot see."""
    try:
        source_of(**source_options(settings))
    except InputError as error:
        yield f"data.source: {error}"
    biology, figure = settings["biology"], settings["figure1"]
    sections = [(name, settings[name] or {}) for name in ("data", "normalise", "analysis")]
    sections += [("analysis.join", each) for each in (settings["analysis"] or {}).get("join") or []]
    for name, section in sections:
        try:
            ReadSettings(**reading_options(section))
            names_of(section.get("transform"))
        except InputError as error:
            yield f"{name}.{error}"
    for key, path in _user_files(settings):
        may_be_folder = key in ("analysis.table", "analysis.join")
        place = Path(path).expanduser()
        if not place.is_file() and not (may_be_folder and place.is_dir()):
            yield f"{key}: {path!r} is not a file"
    if (biology["terms"] or biology["complexes"]) and not settings["cv"]:
        yield "biology checks the network that cv chooses, so cv must not be null"
    if figure and not (figure["synthetic"] or figure["genes"]):
        yield "figure1 has nothing to time: set figure1.synthetic or figure1.genes, or make it null"


def _canonical(value: Any, schema: dict[str, Any], definitions: dict[str, Any]) -> Any:
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    kinds = schema.get("type", [])
    # Snakemake's --config hands over every nested value as text.
    if "null" in kinds and value in (None, "null"):
        return None
    if "boolean" in kinds and isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    if "object" in kinds and (value is None or isinstance(value, Mapping)):
        known = schema["properties"]
        defaults = {key: rule["default"] for key, rule in known.items() if "default" in rule}
        return {
            str(key): _canonical(item, known.get(key, {}), definitions)
            for key, item in {**defaults, **(value or {})}.items()
        }
    if "array" in kinds and isinstance(value, list | tuple | str | int | float | Mapping):
        items = value if isinstance(value, list | tuple) else [value]
        rules = schema.get("prefixItems", []) + [schema.get("items", {})] * len(items)
        return [_canonical(*pair, definitions) for pair in zip(items, rules, strict=False)]
    if "number" in kinds or "integer" in kinds:
        return _number(value, whole="integer" in kinds)
    return value


def _number(value: Any, *, whole: bool) -> Any:
    """The value as a number, since YAML reads 1e-5 as text. The schema refuses all else."""
    if isinstance(value, bool) or (whole and isinstance(value, int)):
        return value
    try:
        number = math.inf if value == ".inf" else float(value)
    except (OverflowError, TypeError, ValueError):
        return value
    if math.isnan(number):
        return "nan"
    return int(number) if whole and number.is_integer() else number


def _explained(error: ValidationError) -> Iterator[str]:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in error.absolute_path)
    place = "".join(steps).removeprefix(".")
    prefix = f"{place}." if place else ""
    if error.validator == "additionalProperties":
        known = list(error.schema["properties"])
        for key in (key for key in error.instance if key not in known):
            close = get_close_matches(key.lower(), known, n=1)
            hint = f"did you mean {prefix}{close[0]}?" if close else f"use {', '.join(known)}"
            yield f"{prefix}{key} is not a setting: {hint}"
    elif error.validator == "required":
        for key in error.validator_value:
            if key not in error.instance:
                yield f"{prefix}{key} is missing"
    else:
        wanted = error.schema.get("title", "a section of settings")
        yield f"{place} must be {wanted}, not {error.instance!r}"
