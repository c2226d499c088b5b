"""The help is where each flag is described."""

import re
import shlex

import pytest

from lvgg.cli import compare, fit, infer
from lvgg.model.criterion import CRITERIA
from lvgg.preprocessing.transforms import TRANSFORMS

COMMANDS = {"infer": infer, "compare": compare, "fit": fit}


@pytest.fixture(params=COMMANDS)
def command(request):
    return COMMANDS[request.param]


def test_every_flag_is_described_in_whole_sentences(command):
    helps = {action.dest: action.help or "" for action in command.parser()._actions}
    del helps["help"]
    assert len(helps) > 30
    assert [name for name, text in helps.items() if not re.fullmatch(r"[A-Z].+ .+\.", text)] == []


def test_the_help_mentions_only_flags_that_the_command_has(command):
    parser = command.parser()
    flags = {flag for action in parser._actions for flag in action.option_strings}
    assert set(re.findall(r"--[a-z0-9-]+", parser.format_help())) == flags - {"-h"}


@pytest.mark.parametrize("columns", [50, 63, 80, 120])
def test_no_line_ends_inside_a_name(command, columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    assert re.findall(r"\S+-$", command.parser().format_help(), re.MULTILINE) == []


def test_the_examples_parse(command):
    for line in command.EXAMPLES.splitlines():
        assert command.parser().parse_args(shlex.split(line)[2:]).out


def test_every_transform_and_criterion_has_a_line():
    explained = re.findall(r"^    (\S+)  +\w", fit.parser().format_help(), re.MULTILINE)
    assert sorted(explained) == sorted([*TRANSFORMS, *CRITERIA])
