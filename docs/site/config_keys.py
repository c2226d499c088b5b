"""Fills the page of config keys from the schema, with the defaults that a run would have."""

import math
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import yaml
from commands import PARSERS, groups_of
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from lvgg.analysis.registry import KINDS
from lvgg.cli.init import CONFIGS, SNAKEFILE
from lvgg.cli.main import flag
from lvgg.study.config import checked_config, read_schema

SCHEMA = SNAKEFILE.parent / "schemas/config.schema.yaml"
Rule = dict[str, Any]


def add_keys(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "docs/reference/config":
        source[0] = "\n\n".join([source[0], *_sections()])


def _sections() -> Iterator[str]:
    schema, config = read_schema(SCHEMA), {}
    for path in (SNAKEFILE.with_name("defaults.yaml"), CONFIGS / "config.yaml"):
        config |= yaml.safe_load(path.read_text(encoding="utf-8"))
    defaults = checked_config(config, SCHEMA)
    for name, section in schema["properties"].items():
        yield f"## {name}"
        yield section["description"]
        if defaults[name] is None:
            yield "This section is `null` by default."
        for key, rule in section["properties"].items():
            if name == "analysis":
                facts = [*_analysis_default(key, section), *_flag_link(key)]
            else:
                facts = list(_default(defaults[name][key], rule))
            yield _entry(f"{name}.{key}", rule, schema["$defs"], facts)
            for inner in rule.get("items", {}).get("required", []):
                inner_rule = rule["items"]["properties"][inner]
                yield _entry(f"{name}.{key}[].{inner}", inner_rule, schema["$defs"], ["Required."])


def _entry(key: str, rule: Rule, definitions: Rule, facts: list[str]) -> str:
    kind = _resolved(rule, definitions)
    values = kind["title"]
    if "enum" in (item := _resolved(kind.get("items", {}), definitions)):
        values += f", each {item['title']}"
    line = " ".join([f"**Type:** {values}.", *facts])
    return f"`{key}`\n: {rule['description']}\\\n  {line}"


def _resolved(rule: Rule, definitions: Rule) -> Rule:
    return definitions[rule["$ref"].rpartition("/")[2]] if "$ref" in rule else rule


def _default(value: Any, rule: Rule) -> Iterator[str]:
    yield f"**Default:** {_code(value)}."
    # A study's own config/config.yaml replaces ours, and the schema fills in what that leaves out.
    if "default" not in rule:
        yield "Your own `config/config.yaml` must give it."
    elif rule["default"] != value:
        yield f"It is {_code(rule['default'])} if your own `config/config.yaml` leaves it out."


def _analysis_default(key: str, section: Rule) -> Iterator[str]:
    """The schema leaves these defaults to the commands."""
    if key in section["required"]:
        yield "Required."
    commands: dict[str, list[str]] = {}
    for command in PARSERS:
        kinds = ("joint", "fit") if command == "fit" else (command,)
        known = {each.name: each.default for kind in kinds for each in fields(KINDS[kind].settings)}
        if key in known:
            value = known[key] if isinstance(known[key], str | int | float | tuple) else None
            commands.setdefault(_code(None if value == () else value), []).append(command)
    if len(commands) > 1:
        each = (f"{value} for {' and '.join(names)}" for value, names in commands.items())
        yield f"**Default:** {', and '.join(each)}."
    elif commands and "`null`" not in commands:
        yield f"**Default:** {next(iter(commands))}."


def _flag_link(key: str) -> Iterator[str]:
    labels = {
        command: group.label
        for command in PARSERS
        for group in groups_of(command)
        if flag(key) in (each.name for each in group.flags)
    }
    if labels:
        links = ", ".join(f"[{command}](#{label})" for command, label in labels.items())
        yield f"**Flag:** `{flag(key)}` of {links}."


def _code(value: Any) -> str:
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=math.inf)
    return f"`{text.strip()[1:-1]}`"


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("source-read", add_keys)
    return {"parallel_read_safe": True}
