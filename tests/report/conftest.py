import math
import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from scipy import sparse

import lvgg
from lvgg.biology.enrichment import enriched_in_each
from lvgg.biology.gene_sets import read_gene_sets
from lvgg.data.provenance import Provenance
from lvgg.model.base import edges_of, with_record
from lvgg.model.criterion import Criterion
from lvgg.model.record import Search, Stability
from tests.report.analyses import with_data

ODD_NAMES = [
    "</script><img src=x onerror>",
    "=1+1",
    '{{ 1 + 1 }} &amp;\t"<b>"',
    r"$\frac$",
    "<!--",
    "__proto__",
]


@pytest.fixture(scope="session")
def analysis(tmp_path_factory):
    """A whole fit: two factors, and a chain of edges of either sign through the odd names."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(400, 24))
    for j in range(1, 12):
        values[:, j] += (-1) ** j * (0.9 - 0.04 * j) * values[:, j - 1]
    values += rng.normal(size=(400, 2)) @ rng.normal(size=(2, 24))
    names = ODD_NAMES + [f"gene{j}" for j in range(1, 19)]
    samples = pd.DataFrame(values, [f"<i>sample {i}</i>" for i in range(400)], names)
    fit = lvgg.fit(samples, 0.1, 0.6)
    # The weakest edge is in no subsample.
    edges = edges_of(fit)[:-1]
    shares = np.where(edges.index % 2, 0.9, 0.3), (edges.source, edges.target)

    sets = tmp_path_factory.mktemp("sets") / "sets.gmt"
    halves = {"<u>early</u>": names[6:15], "<u>late</u>": names[15:]}
    sets.write_text("\n".join("\t".join([term, "", *genes]) for term, genes in halves.items()))
    terms = enriched_in_each(fit, [read_gene_sets(sets)], top_fraction=0.25, fdr=1)
    read = Provenance(n_variables=30, n_samples=400, n_kept=24, ignored=("<i>note</i>",))
    grid = {
        "lambda1": [0.1, 0.1, 0.2, 0.4],
        "lambda2": [0.6, math.inf, 0.6, 0.3],
        "score": [1.0, 3.0, 2.0, math.nan],
        "converged": [True, True, False, True],
    }
    return with_record(
        with_data(fit, source="<i>genes</i>.csv", provenance=read),
        search=Search(Criterion("ebic"), grid),
        stability=Stability(sparse.csr_array(shares, shape=(24, 24)), subsamples=10, seed=0),
        enrichment=terms.to_dict("list"),
        warnings=("Mind <b>this</b>.",),
    )


@pytest.fixture(scope="module")
def browser():
    programs = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    program = next(filter(None, programs), None)
    if program is None:
        pytest.skip("there is no chromium or google-chrome on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a page. Any console error or request fails the test."""
    page, problems, opened = browser.new_page(), [], []
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: opened.append(request.url))

    def open_page(path):
        page.goto(path.as_uri())
        return page

    yield open_page
    assert problems == []
    assert [url for url in opened if not url.startswith(("data:", "blob:"))] == [page.url]
    page.close()
