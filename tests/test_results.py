"""Every kind of result is whole: as it is made, from a file and from a pickle."""

import math
import pickle
import subprocess
import sys
from dataclasses import replace
from html import escape

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import lvgg
from lvgg.biology.enrichment import enriched_terms
from lvgg.biology.factors import canonical_factors
from lvgg.biology.gene_sets import read_gene_sets
from lvgg.model.base import models_of, record_of, variables_of
from tests.pickles import through_a_pickle
from tests.release.record import HERE

MARKUP = "<b>$x$</b>"
SYMBOLS = ["Sqle", "Fdps", "Twin", "Twin", MARKUP, *(f"Abc{j}" for j in range(5, 14))]
TISSUES = ["liver"] * 150 + ["lung"] * 150
KINDS = ["network", "changes", "fit", "joint"]


def genes(n=300, p=14, rank=2):
    """The edges g0-g1 and g0-g2, and in the second half of the samples g4-g5."""
    random = np.random.default_rng(0)
    values = random.normal(size=(n, p))
    values[:, 0] += 0.8 * values[:, 1] - 0.8 * values[:, 2]
    values[n // 2 :, 5] += 0.9 * values[n // 2 :, 4]
    values += random.normal(size=(n, rank)) @ random.normal(size=(rank, p))
    frame = pd.DataFrame(values * np.geomspace(0.8, 1.2, p) + 5).add_prefix("g")
    frame = frame.add_prefix("s", axis=0)
    frame.attrs["display_names"] = dict(zip(frame, SYMBOLS, strict=False))
    return frame


@pytest.fixture(scope="module")
def results():
    frame = genes()
    return {
        "network": lvgg.infer(frame),
        "changes": lvgg.compare(frame, TISSUES),
        "fit": lvgg.select(frame, lambda1=[0.03, 0.06, 0.1], lambda2=0.5).fit,
        "joint": lvgg.fit_joint(frame, TISSUES, 0.15, 0.5, 0.05),
    }


@pytest.fixture(scope="module")
def network(results):
    return results["network"]


def stored(result, folder, **options):
    lvgg.save(result, folder / "result.h5", **options)
    return lvgg.load(folder / "result.h5")


@pytest.mark.parametrize("kind", KINDS)
def test_the_nodes_and_the_graph_agree_with_the_edges(results, kind):
    result = results[kind]
    edges, nodes, graph = result.edges(), result.nodes(), result.to_networkx()
    estimates = edges.filter(like="partial_correlation")
    sizes = (
        np.ptp(estimates.to_numpy(), axis=1) if kind == "changes" else estimates.abs().max(axis=1)
    )
    assert len(edges) > 0
    assert list(nodes) == ["variable", "symbol", "degree", "strength"]
    assert (nodes["variable"].tolist(), nodes["symbol"].tolist()) == (list(genes()), SYMBOLS)
    for row in nodes.to_dict("records"):
        name = row.pop("variable")
        own = ((edges["source"] == name) | (edges["target"] == name)).to_numpy()
        assert (row["degree"], row["strength"]) == (own.sum(), pytest.approx(sizes[own].sum()))
        assert graph.nodes[name] == row
    assert graph.number_of_edges() == len(edges)
    for row in edges.to_dict("records"):
        ends = row.pop("source"), row.pop("target")
        assert graph.edges[ends] == row


@pytest.mark.parametrize("kind", ["network", "changes"])
def test_another_rate_gives_other_nodes_and_another_graph(results, kind):
    result = results[kind]
    assert result.nodes(fdr=1)["degree"].tolist() == [13] * 14
    assert result.to_networkx(fdr=1).number_of_edges() == math.comb(14, 2)
    assert result.nodes(fdr=1e-300)["strength"].tolist() == [0] * 14


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("way", ["file", "pickle"])
def test_a_copy_has_the_symbols_the_samples_and_the_history(results, kind, way, tmp_path):
    result = results[kind]
    copy = stored(result, tmp_path) if way == "file" else through_a_pickle(result)
    assert_frame_equal(copy.nodes(), result.nodes())
    assert copy._repr_html_() == result._repr_html_()
    tables = [variables_of(model).frame() for model in models_of(copy)]
    assert_frame_equal(pd.concat(tables), genes())
    ours, theirs = record_of(copy), record_of(result)
    assert (ours.data.provenance, ours.warnings) == (theirs.data.provenance, theirs.warnings)
    if kind == "fit":
        assert_frame_equal(pd.DataFrame(ours.search.grid), pd.DataFrame(theirs.search.grid))


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_without_the_data_has_the_symbols_and_nothing_of_a_sample(results, kind, tmp_path):
    copy = stored(results[kind], tmp_path, data=False)
    assert_frame_equal(copy.nodes(), results[kind].nodes())
    sizes = []
    with h5py.File(tmp_path / "result.h5") as file:
        file.visititems(
            lambda name, entry: (
                sizes.append(len(entry))
                if name.endswith(("table/values", "table/samples"))
                else None
            )
        )
    assert set(sizes) == {0}


def test_an_estimator_does_not_hold_its_samples():
    model = lvgg.LatentGraphicalLasso(0.2, 0.5).fit(genes())
    assert b"s299" not in pickle.dumps(model)
    assert model.result_.nodes()["symbol"].tolist() == SYMBOLS


@pytest.mark.parametrize("method", ["fit", "solve"])
def test_a_result_keeps_its_data_when_the_user_s_array_changes(method):
    values = genes().to_numpy().copy() if method == "fit" else genes().cov().to_numpy().copy()
    fit, before = getattr(lvgg, method)(values, 0.2, 0.5), values.copy()
    values[:] = 0
    assert_allclose(variables_of(fit).values, before)


@pytest.mark.parametrize("kind", KINDS)
def test_the_summary_for_jupyter_has_the_findings_and_keeps_text_as_text(results, kind):
    result = results[kind]
    text = result._repr_html_()
    assert "14 variables in 300 samples" in text
    assert f"of {result.n_edges} edge" in text
    assert escape(MARKUP) in text
    assert MARKUP not in text


def test_the_loadings_are_the_variables_correlations_with_the_scores(network):
    loadings, scores, frame = network.loadings, network.scores, genes()
    assert (list(loadings), list(scores)) == (["factor1", "factor2"], ["factor1", "factor2"])
    assert (loadings.index.tolist(), scores.index.tolist()) == (list(frame), frame.index.tolist())
    for factor in loadings:
        assert_allclose(loadings[factor], frame.corrwith(scores[factor]), atol=0.08)
    loadings.iloc[:] = 0
    assert network.loadings.abs().to_numpy().max() > 0.5


@pytest.mark.parametrize("index", [range(300), range(900, 0, -3), list(map(str, range(300)))])
def test_the_scores_have_the_user_s_own_labels_and_so_join_to_their_tables(index, tmp_path):
    network = lvgg.infer(genes().set_axis(index))
    assert (
        network.scores.index.tolist()
        == stored(network, tmp_path).scores.index.tolist()
        == list(index)
    )


def test_variables_with_no_names_go_by_their_positions_in_the_input():
    values = np.c_[np.ones(300), genes()]
    with pytest.warns(lvgg.DataWarning, match="no variation"):
        network = lvgg.infer(values)
    assert (
        network.nodes()["variable"].tolist() == network.loadings.index.tolist() == [*range(1, 15)]
    )
    assert set(network.neighbours(1, count=0)["target"]) == set(network.to_networkx()[1]) == {2, 3}


def test_a_covariance_has_loadings_and_no_scores():
    network = lvgg.infer_from_covariance(genes().cov(), 300)
    assert (network.loadings.shape, network.scores) == ((14, network.rank), None)


def test_a_variable_s_neighbours_are_its_edges_and_then_its_best_other_pairs(network):
    found = network.neighbours("Sqle", count=3)
    assert_frame_equal(found, network.neighbours("g0", count=3))
    every = network.test([("g0", f"g{j}") for j in range(1, 14)]).sort_values("score")[::-1]
    passes = every["q_value"] <= network.fdr
    assert set(every[passes]["target"]) == set(network.to_networkx()["g0"]) == {"g1", "g2"}
    wanted = pd.concat([every[passes], every[~passes].head(3)], ignore_index=True)
    assert_frame_equal(found[list(wanted)], wanted)
    assert found["is_edge"].tolist() == [True, True, False, False, False]
    assert set(found["target_symbol"][:2]) == {"Fdps", "Twin"}
    assert_frame_equal(network.test([("Sqle", "Fdps")]), network.test([("g0", "g1")]))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Twin", "several variables: name one of 'g2', 'g3'"),
        ("SQLE", "not among .* 14 variables: did you mean 'Sqle'"),
        (None, "'None' is not among"),
    ],
)
def test_a_name_that_is_not_one_variable_s_is_refused(network, name, message):
    with pytest.raises(ValueError, match=message):
        network.neighbours(name)


def test_a_variable_that_was_dropped_is_said_to_be():
    network = lvgg.infer(lvgg.prepare_table(genes(), top=13))
    (dropped,) = set(genes()) - set(network.names)
    with pytest.raises(ValueError, match=r"dropped .* as not among the most variable"):
        network.neighbours(dropped)


@pytest.mark.parametrize(("n", "p"), [(300, 14), (60, 200)])
def test_a_network_s_canonical_factors_are_its_own_and_score_new_samples(n, p):
    both = genes(2 * n, p) * np.geomspace(0.01, 100, p)
    frame, new = both.iloc[::2], both.iloc[1::2]
    network = lvgg.infer(frame, rank=2)
    factors, mean = canonical_factors(network), frame.mean().to_numpy()
    assert_array_equal(factors.loadings, network.loadings)
    assert_allclose(factors.variance_share, (network.loadings**2).mean())
    assert_allclose(factors.scores(frame.to_numpy(), mean), network.scores, atol=1e-6)
    for scores, factor in zip(
        factors.scores(new.to_numpy(), mean).T, network.loadings, strict=True
    ):
        found = new.corrwith(pd.Series(scores, new.index))
        assert np.corrcoef(found, network.loadings[factor])[0, 1] > 0.9


def test_a_network_s_enriched_terms_are_those_of_its_own_factors(network, tmp_path):
    symbols = network.nodes().set_index("variable")["symbol"]
    ranked = symbols[network.loadings["factor1"].drop(["g2", "g3"]).sort_values().index].tolist()
    rows = [["low", "", *ranked[:6]], ["high", "", *ranked[6:]]]
    (tmp_path / "sets.gmt").write_text("\n".join(map("\t".join, rows)))
    found = enriched_terms(network, read_gene_sets(tmp_path / "sets.gmt"), top_fraction=0.34, fdr=1)
    best = found[(found["factor"] == 1) & (found["side"] == "positive")].iloc[0]
    assert (best["term"], best["overlap"], set(found["factor"])) == ("high", 4, {1, 2})


@pytest.mark.parametrize(("kind", "parts"), [("changes", "networks"), ("joint", "fits")])
def test_several_conditions_have_no_one_set_of_factors(results, kind, parts):
    with pytest.raises(ValueError, match=f"give it one of its {parts}"):
        canonical_factors(results[kind])
    assert canonical_factors(getattr(results[kind], parts)[0]).loadings.shape[0] == 14


def test_a_network_of_an_earlier_release_gives_what_its_file_holds():
    old = lvgg.load(HERE / "0d08fae/network.h5")
    for name in ("loadings", "scores"):
        wanted = pd.read_csv(HERE / f"0d08fae/infer-{name}.tsv", sep="\t", index_col=0)
        assert_allclose(getattr(old, name), wanted)
    assert old.scores.index.tolist() == [*range(120)]
    assert old.nodes()["symbol"].tolist() == list(old.names)
    assert old.neighbours("g0", count=0)["target"].tolist() == ["g1"]
    assert_array_equal(canonical_factors(old).loadings, old.loadings)
    assert np.isfinite(canonical_factors(old).weights).all()


@pytest.mark.parametrize("name", ["fit", "changes", "joint"])
def test_the_other_results_of_an_earlier_release_have_nodes_a_graph_and_a_summary(name):
    old = lvgg.load(HERE / f"0d08fae/{name}.h5")
    assert old.nodes()["degree"].sum() / 2 == old.to_networkx().number_of_edges() == old.n_edges > 0
    assert "12 variables" in old._repr_html_()


def test_a_file_without_the_data_names_no_sample_in_its_warnings(tmp_path):
    frame = genes().rename(index={"s0": "Smith"})
    frame.iloc[0] = np.nan
    with pytest.warns(lvgg.DataWarning, match="Smith"):
        fit = lvgg.fit(lvgg.prepare_table(frame), 0.2, 0.5)
    assert "Smith" in stored(fit, tmp_path)._repr_html_()
    assert b"Smith" not in pickle.dumps(stored(fit, tmp_path, data=False))


def test_a_fit_that_the_user_has_changed_answers_as_it_now_is():
    fit = lvgg.fit(genes().to_numpy(), 0.1, 0.5)
    named = replace(fit, names=tuple(genes()))
    assert named.nodes()["symbol"].tolist() == list(genes())
    part = replace(
        named, sparse=fit.sparse[3:][:, 3:], loadings=fit.loadings[3:], names=named.names[3:]
    )
    assert part.nodes()["symbol"].tolist() == list(genes())[3:]
    before = canonical_factors(fit).loadings.copy()
    canonical_factors(fit).loadings[:] *= -1
    assert_array_equal(canonical_factors(fit).loadings, before)
    n_edges = len(fit.edges())
    fit.sparse.data[np.abs(fit.sparse.data) < 0.1] = 0
    fit.sparse.eliminate_zeros()
    assert len(fit.edges()) == fit.n_edges < n_edges


def test_fitting_and_storing_an_array_needs_no_pandas(tmp_path):
    program = (
        "import sys, numpy, lvgg; values = numpy.random.default_rng(0).normal(size=(50, 4)); "
        "lvgg.save(lvgg.select(values).fit, 'fit.h5'); lvgg.load('fit.h5'); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert not {"pandas", "networkx", "matplotlib"} & set(loaded.split())
