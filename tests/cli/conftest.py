import pytest

from tests.report.pages import blank_figures


@pytest.fixture(autouse=True)
def _blank_figures():
    """No test here looks at a figure. A command in its own process still renders them."""
    with blank_figures():
        yield
