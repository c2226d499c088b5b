"""All that is public is in the Python reference and documented, and its examples are true."""

import dataclasses
import doctest
import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest
from matplotlib import pyplot

import lvgg
from docs.site.public import own_methods, public_methods, public_names
from tests.release.record import DEEP_NAMES, samples

LISTED = {name: resolve_name(name) for name in public_names(Path(__file__).parents[1])}
CLASSES = {name: thing for name, thing in LISTED.items() if inspect.isclass(thing)}
ESTIMATORS = (lvgg.LatentGraphicalLasso, lvgg.LatentGraphicalLassoCV)
RESULTS = {name: kind for name, kind in CLASSES.items() if dataclasses.is_dataclass(kind)}
FUNCTIONS = [thing for thing in LISTED.values() if not inspect.isclass(thing)]
# The estimators share most of their methods.
METHODS = dict.fromkeys(
    inspect.unwrap(getattr(kind, name))
    for kind in CLASSES.values()
    for name in public_methods(kind)
)
CALLABLES = [*FUNCTIONS, *METHODS]


def name_of(thing):
    return thing.__qualname__


def section(thing, title):
    """The text under a heading of the docstring, or "" if it has no such heading."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True)).get(title, "")


def described(thing, title):
    """The names in a section that have an indented description below them."""
    entries = re.findall(r"^(\w+(?:, \w+)*)(?: : .+)?\n {4}\S", section(thing, title), re.MULTILINE)
    return [name for entry in entries for name in entry.split(", ")]


def test_the_reference_lists_all_that_is_exported_or_was_released():
    exported = {f"lvgg.{name}" for name in lvgg.__all__ if name not in ("__version__", "plot")}
    assert {name for name in LISTED if name.count(".") == 1} == exported
    inner = {name for name in LISTED if name not in exported and name not in CLASSES}
    assert inner == {name.replace(":", ".") for name in DEEP_NAMES}
    assert {f"lvgg.plot.{name}" for name in lvgg.plot.__all__} <= inner


@pytest.mark.parametrize("thing", [*CLASSES.values(), *CALLABLES], ids=name_of)
def test_a_docstring_opens_with_one_line_of_purpose(thing):
    purpose = inspect.getdoc(thing).partition("\n\n")[0]
    assert re.fullmatch(r"[A-Z].+\.", purpose)


@pytest.mark.parametrize("thing", [*ESTIMATORS, *CALLABLES], ids=name_of)
def test_every_parameter_is_described_once(thing):
    parameters = set(inspect.signature(thing).parameters) - {"self"}
    assert sorted(described(thing, "Parameters")) == sorted(parameters)


@pytest.mark.parametrize("function", CALLABLES, ids=name_of)
def test_what_is_returned_is_described(function):
    returns_something = inspect.signature(function).return_annotation is not None
    assert bool(section(function, "Returns")) == returns_something


@pytest.mark.parametrize("kind", RESULTS.values(), ids=name_of)
def test_every_attribute_of_a_result_is_described_once(kind):
    members = {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
    attributes = {name for name in members if name[0] != "_"} - set(own_methods(kind))
    listed = described(kind, "Attributes") or described(kind, "Parameters")
    assert sorted(listed) == sorted(attributes)


@pytest.mark.parametrize("kind", ESTIMATORS, ids=name_of)
def test_every_fitted_attribute_of_an_estimator_is_described(kind):
    fitted = {name for name in vars(kind(0.2, 0.5).fit(samples())) if name.endswith("_")}
    shared = described(lvgg.LatentGraphicalLasso, "Attributes")
    assert {*shared, *described(kind, "Attributes")} == fitted


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("thing", [*ESTIMATORS, *RESULTS.values(), *CALLABLES], ids=name_of)
def test_an_example_runs_on_its_own_and_prints_what_it_says(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = section(thing, "Examples")
    example = doctest.DocTestParser().get_doctest(text, {}, name_of(thing), None, 0)
    report = []
    outcome = doctest.DocTestRunner().run(example, out=report.append)
    pyplot.close("all")
    assert (outcome.attempted > 0, report) == (True, [])
