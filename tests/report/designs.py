"""Analyses of made-up tables with several conditions, and the checks that their folders share."""

import json
import shutil

import igraph
import networkx as nx
import numpy as np
import pandas as pd

from lvgg.analysis.reporter import Reporter
from lvgg.cli.main import flag
from lvgg.io.settings import ReadSettings
from lvgg.model.base import loadings_of, models_of, scores_of
from lvgg.report.output_folder import staged
from tests.report.analyses import table_in

MARKUP = "</script><img src=x onerror>"
ODD_CONDITIONS = ["<u>a/b, $\\frac$</template>", '=1+1\t"é" & 字', "long" * 60]


def table_of(slopes, names, n, *, p=24, factor=(), seed=0):
    """In condition k, variable 2j + 1 follows variable 2j by `slopes[k][j]`.

    All conditions have one factor, and those in `factor` have a second.
    """
    random = np.random.default_rng(seed)
    loadings, parts = random.normal(size=(2, p)), []
    for k, own in enumerate(slopes):
        values = random.normal(size=(n, p))
        for j, slope in enumerate(own):
            values[:, 2 * j + 1] += slope * values[:, 2 * j]
        rank = 2 if k in factor else 1
        parts.append(values + random.normal(size=(n, rank)) @ loadings[:rank])
    columns = [MARKUP, "=1+1", *(f"g{j}" for j in range(2, p))]
    table = pd.DataFrame(np.vstack(parts), columns=columns).rename(index="<u>s{}".format)
    return table.assign(**{"<u>state": np.repeat(names, n)})


def analysed(analyse, settings, table, folder):
    table.to_csv(folder / "genes.csv")
    reporter = Reporter(notice=print, warning=print, spelling=flag)
    return analyse(folder / "genes.csv", ReadSettings(variables="columns"), settings, reporter)


def read_tsv(path):
    table = pd.read_csv(path, sep="\t", float_precision="round_trip")
    return table.replace(r"^'=", "=", regex=True)


def strict_json(summary):
    return json.loads(json.dumps(summary, allow_nan=False))


def assert_graphml_has(path, edges):
    """In networkx and in igraph, with every column under its own name."""
    first, second = nx.read_graphml(path), igraph.Graph.Read_GraphML(str(path))
    assert first.number_of_edges() == second.ecount() == len(edges) > 0
    for row in edges.to_dict("records"):
        ends = row.pop("source"), row.pop("target")
        assert first.edges[ends] == row
        read = second.es[second.get_eid(*ends)].attributes()
        # igraph leaves an ampersand in any XML attribute as this code, however it was written.
        assert {name.replace("&#38;", "&"): value for name, value in read.items()} == row


def assert_inert_on_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.locator("main").locator("img[src=x], u").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def assert_factor_tables(folder, result):
    """Each condition's rows are its own, with empty cells for the factors that it lacks."""
    for file, key, values_of in [
        ("loadings", "variable", loadings_of),
        ("scores", "sample", scores_of),
    ]:
        table = read_tsv(folder / f"{file}.tsv")
        assert "nan" not in (folder / f"{file}.tsv").read_text()
        assert list(table.columns[:2]) == ["condition", key]
        for name, part in zip(result.conditions, models_of(result), strict=True):
            own = table[table["condition"] == name].dropna(axis=1)
            assert tuple(own[key]) == (part.names if key == "variable" else table_in(part).index)
            np.testing.assert_array_equal(own.iloc[:, 2:], values_of(part))


def assert_factors_of(page, result, number):
    """The second factor of that condition, once the reader has chosen both."""
    part = models_of(result)[number]
    page.select_option("#factor-condition", str(number))
    page.get_by_role("button", name="Factor 2").click()
    card = page.locator("article:visible")
    top = card.locator(".ranking li:first-child .name").all_text_contents()
    assert top[0] == part.names[loadings_of(part)[:, 1].argmax()]
    assert top[2] == table_in(part).index[scores_of(part)[:, 1].argmax()]
    assert card.locator(".scores i").count() == len(scores_of(part))


def assert_known_by_its_report(folder, scratch):
    """Another command clears a copy of the folder, even if its table of edges has gone."""
    copy = shutil.copytree(folder, scratch / "copy")
    (copy / "edges.tsv").unlink()
    with staged(copy, True, [], "infer"):
        pass
    assert list(copy.rglob("*.*")) == []
