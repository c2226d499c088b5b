"""Fills the page of flags from the commands' own parsers.

The three analysis commands share most flags, so each is described where it first appears.
"""

import argparse
import io
import re
import textwrap
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from functools import cache

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from lvgg.cli import compare, fit, infer
from lvgg.cli.main import COMMANDS, main

PARSERS = {
    "infer": infer.parser(),
    "compare": compare.parser(),
    "fit": fit.parser(),
}


@dataclass(frozen=True)
class Flag:
    name: str
    usage: str
    help: str


@dataclass(frozen=True)
class Group:
    """`label` is what a link to its heading names."""

    label: str
    title: str
    description: str
    flags: list[Flag]


def add_commands(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "docs/reference/commands":
        blocks = [block for command in COMMANDS for block in _command(command)]
        source[0] = "\n\n".join([source[0], *blocks])


@cache
def groups_of(command: str) -> list[Group]:
    # argparse has no public way to list a parser's flags.
    positional, general, *named = PARSERS[command]._action_groups
    parts = [("input and output", "", positional._group_actions + general._group_actions)]
    parts += [(each.title or "", each.description or "", each._group_actions) for each in named]
    return [
        Group(
            label=re.sub(r"\W+", "-", f"{command} {title}"),
            title=title.capitalize(),
            description=description,
            flags=[_flag(action) for action in actions if action.dest != "help"],
        )
        for title, description, actions in parts
    ]


def _flag(action: argparse.Action) -> Flag:
    usage = argparse.HelpFormatter("lvgg")._format_action_invocation(action)
    return Flag((action.option_strings or [usage])[0], usage, action.help or "")


def _command(command: str) -> Iterator[str]:
    yield f"## lvgg {command}"
    if command not in PARSERS:
        yield _verbatim(_printed_help(command))
        return
    parser = PARSERS[command]
    yield _verbatim(parser.usage or "")
    yield from _paragraphs(parser.description or "")
    earlier_commands = list(PARSERS)[: list(PARSERS).index(command)]
    earlier = [group for each in earlier_commands for group in groups_of(each)]
    for group in groups_of(command):
        yield from _group(group, earlier)
    yield "### Messages, JSON and examples"
    yield from _paragraphs(parser.epilog or "")


def _group(group: Group, earlier: list[Group]) -> Iterator[str]:
    yield f"({group.label})=\n### {group.title}"
    first = next((each for each in earlier if each.title == group.title), None)
    if first is None or first.description != group.description:
        yield from _paragraphs(group.description)
    shared = [flag for flag in group.flags if first and flag in first.flags]
    if first and shared:
        names = ", ".join(f"`{flag.name}`" for flag in shared)
        yield f"See [above](#{first.label}) for {names}."
    for flag in group.flags:
        if flag not in shared:
            yield f"`{flag.usage}`\n: {_markdown(flag.help)}"


def _printed_help(command: str) -> str:
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        main([command, "--help"])
    return text.getvalue()


def _paragraphs(text: str) -> Iterator[str]:
    """As in the help, an indented block keeps its lines."""
    for block in filter(None, text.split("\n\n")):
        if block.startswith(" "):
            yield _verbatim(textwrap.dedent(block))
        else:
            yield _markdown(block[0].upper() + block[1:])


def _verbatim(text: str) -> str:
    return f"```text\n{text.rstrip()}\n```"


def _markdown(text: str) -> str:
    escaped = re.sub(r"[*_<\[\\]", r"\\\g<0>", " ".join(text.split()))
    return re.sub(r"--[a-z][a-z0-9=-]*", r"`\g<0>`", escaped)


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("source-read", add_commands)
    return {"parallel_read_safe": True}
