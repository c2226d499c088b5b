"""Every public name is documented, and its example prints what it says."""

import doctest
import inspect
from pkgutil import resolve_name

import pytest

from tests.release.record import signatures

PUBLIC = [name for name in signatures() if not name.endswith("Warning")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_says_what_is_returned_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = inspect.unwrap(resolve_name(name))
    text = inspect.getdoc(thing)
    assert inspect.isclass(thing) or "\nReturns\n-------\n" in text
    scope = dict(vars(inspect.getmodule(thing)))
    example = doctest.DocTestParser().get_doctest(text, scope, name, None, 0)
    report = []
    outcome = doctest.DocTestRunner().run(example, out=report.append)
    assert (outcome.attempted > 0, report) == (True, [])
