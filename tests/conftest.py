import gc
import os
import signal
from pathlib import Path

import pytest

# The files and folders whose tests take longest. They go first, so that no worker ends long after
# the others.
LONG = (
    "tests/test_workflow.py",
    "tests/workflow/",
    "tests/cli/",
    "tests/report/",
    "tests/test_docs.py",
    "tests/test_docstrings.py",
    "tests/selection/",
    "tests/study/",
    "tests/release/",
    "tests/inference/",
    "tests/joint/",
)


def pytest_configure():
    # A shell's background job ignores Ctrl-C, and so would the processes that tests interrupt.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # One file of tests in the browser stays among the everyday ones.
    for item in items:
        if "browser" in item.fixturenames and item.path.name != "test_browser.py":
            item.add_marker(pytest.mark.slow)

    def place(item):
        places = (at for at, start in enumerate(LONG) if item.nodeid.startswith(start))
        return next(places, len(LONG))

    items.sort(key=place)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    # The libraries' objects live to the end, so a search for garbage among them is wasted, both
    # while they are imported and afterwards.
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_addoption(parser):
    parser.addoption("--full-sweep", action="store_true", help="solve every problem of the sweep")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public files that the project tests against but does not ship."""
    folder = os.environ.get("LVGG_SHARED_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("LVGG_SHARED_DATA does not name the folder of public data files")
    return Path(folder)


def pytest_make_parametrize_id(val, argname):
    # Compressed bytes hold the time, and parallel workers must agree on each test's name.
    return argname if isinstance(val, bytes) else None
