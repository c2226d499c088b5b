from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import lvgg
from benchmarks.accuracy import designs, graphs
from benchmarks.accuracy.contrasts import Contrast, scaled_edges
from benchmarks.accuracy.designs import Design
from lvgg.inference import procedure
from lvgg.inference.changes.result import details_of
from tests.pickles import through_a_pickle
from tests.points import points_of

pytestmark = pytest.mark.filterwarnings("ignore::lvgg.DataWarning")

CUT = (scaled_edges(6, 0),)
WIDE = Design(p=130, rank=2)
CONTRASTS = {
    "wide": Contrast(CUT, (120, 110), WIDE),
    "three, with missing values": Contrast(
        CUT, (100, 90, 110), WIDE, designs.missing_at_random(0.03)
    ),
    "tall, in groups": Contrast(CUT, (400, 400), Design(p=30, rank=1, then=designs.replicated)),
}
NAMES = np.array(["a/b", "<é>\t", ".."])


def frame_of(data):
    return pd.DataFrame(data.whole.samples).add_prefix("g")


@pytest.fixture(scope="module", params=CONTRASTS)
def case(request):
    data = CONTRASTS[request.param].draw(100)
    return data, lvgg.compare(frame_of(data), NAMES[data.labels], 0.1, groups=data.whole.groups)


@pytest.fixture
def samples():
    """Only the last 60 have an edge, between a and b."""
    values = np.random.default_rng(0).normal(size=(120, 6))
    values[60:, 1] += 2 * values[60:, 0]
    return pd.DataFrame(values, columns=list("abcdef"))


LABELS = np.repeat(["before", "after"], 60)


def changed(changes):
    return changes.edges()[["source", "target", "change"]].to_numpy().tolist()


def test_no_condition_s_means_or_units_change_the_result_and_neither_does_order(case):
    (data, changes), random = case, np.random.default_rng(0)
    frame, groups = frame_of(data), data.whole.groups
    n, p = frame.shape
    units, means = 10 ** random.uniform(-4, 4, (3, p)), random.normal(0, 5, (3, p))
    rows, order = random.permutation(n), changes.conditions[::-1]
    other = ((frame + means[data.labels]) * units[data.labels]).iloc[rows, random.permutation(p)]
    labels, groups = NAMES[data.labels[rows]], None if groups is None else groups[rows]
    again = lvgg.compare(other, labels, 0.1, groups=groups, order=order)
    best = changes.top(50).drop(columns="change")
    assert (again.conditions, again.n_samples) == (order, changes.n_samples[::-1])
    assert_frame_equal(again.test(best)[best.columns], best, rtol=1e-2, atol=1e-3)


def test_edges_and_top_agree_with_a_table_of_all_pairs(case):
    _, changes = case
    everything = changes.test(combinations(changes.names, 2))
    estimates = [f"partial_correlation_{name}" for name in changes.conditions]
    assert list(everything) == ["source", "target", *estimates, "change", "p_value", "q_value"]
    assert (everything["q_value"] >= everything["p_value"]).all()
    assert 0 < changes.n_edges == len(changes.edges())
    assert_frame_equal(changes.top(changes.n_edges), changes.edges())
    assert len(changes.top(10**6)) == len(everything)
    for fdr in (0.01, 0.1, 0.6):
        found = changes.edges(fdr).sort_values(["source", "target"], ignore_index=True)
        passing = everything[everything["q_value"] <= fdr]
        assert_frame_equal(found, passing.sort_values(["source", "target"], ignore_index=True))


def test_pairs_beyond_the_stored_ones_are_found_by_another_scan(monkeypatch):
    data = Contrast(CUT, (100, 100), replace(WIDE, rank=0)).draw(100)
    expected = lvgg.compare(data.whole.samples, data.labels).edges()
    monkeypatch.setattr(procedure, "_EXACT_PAIRS", 1)
    changes = lvgg.compare(data.whole.samples, data.labels)
    assert_frame_equal(changes.edges(), expected)
    assert len(changes.edges(1)) == 130 * 129 // 2


def test_saved_or_pickled_changes_give_the_same_tables(case, tmp_path):
    _, changes = case
    lvgg.save(changes, tmp_path / "changes.h5")
    for copy in (lvgg.load(tmp_path / "changes.h5"), through_a_pickle(changes)):
        assert (repr(copy), copy.cautions) == (repr(changes), changes.cautions)
        assert_frame_equal(copy.top(300), changes.top(300), check_exact=True)
        assert_frame_equal(copy.factors(), changes.factors())
        assert_frame_equal(copy.networks[1].edges(), changes.networks[1].edges())


def test_each_condition_s_network_is_that_of_its_samples_alone(case):
    data, changes = case
    last, groups = data.labels == data.labels[-1], data.whole.groups
    alone = lvgg.infer(frame_of(data)[last], 0.1, groups=None if groups is None else groups[last])
    assert_frame_equal(changes.networks[-1].edges(), alone.edges())


def test_a_pair_s_points_correlate_as_its_estimates_say(case):
    data, changes = case
    details = details_of(changes)
    for i, j, *estimates in details.best(5).iloc[:, :-3].itertuples(index=False):
        for label, (x, y) in enumerate(points_of(changes, i, j)):
            missing = np.isnan(data.whole.samples[data.labels == label][:, [i, j]]).any(axis=1)
            assert (np.isnan(x + y) == missing).all()
            r = np.corrcoef(x[~missing], y[~missing])[0, 1]
            assert r == pytest.approx(estimates[label], abs=0.03 if missing.any() else 0.005)


def test_each_kind_of_change_gets_its_name_and_its_estimates():
    before, after = [0, 0.5, 0.5, 0.3, 0.7, 0.5], [-0.5, 0, -0.5, 0.7, 0.3, 0.5]
    random, parts = np.random.default_rng(0), []
    for r in map(np.array, (before, before, after)):
        x, noise = random.normal(size=(2, 800, 6))
        parts.append(np.hstack([x, r * x + np.sqrt(1 - r**2) * noise]))
    changes = lvgg.compare(np.vstack(parts), np.repeat(list("xyz"), 800), 0.01, rank=0)
    edges = changes.edges().sort_values("source")
    assert edges["change"].tolist() == ["gained", "lost", "reversed", "stronger", "weaker"]
    expected = np.transpose([before, before, after])[:5]
    np.testing.assert_allclose(edges.iloc[:, 2:5], expected, atol=0.1)


@pytest.mark.slow
def test_the_estimates_are_partial_correlations_also_around_hubs():
    data = Contrast(sizes=(20_000, 20_000), design=Design(graphs.scale_free, 20, rank=0)).draw(100)
    truth = np.eye(20) - graphs.scale_free(20, np.random.default_rng(100))
    i, j = np.nonzero(np.triu(truth))
    table = lvgg.compare(data.whole.samples, data.labels, rank=0).test(zip(i, j, strict=True))
    np.testing.assert_allclose(table["partial_correlation_1"], truth[i, j], atol=0.02)


def test_the_first_condition_is_the_reference(samples):
    assert changed(lvgg.compare(samples, LABELS)) == [["a", "b", "gained"]]
    assert changed(lvgg.compare(samples, LABELS, order=["after", "before"])) == [["a", "b", "lost"]]


def test_a_covariate_that_acts_in_one_condition_makes_no_change(samples):
    dose = np.r_[np.zeros(60), np.random.default_rng(1).normal(size=60)]
    samples[["c", "d"]] += 2 * dose[:, None]
    assert ["c", "d", "gained"] in changed(lvgg.compare(samples, LABELS, rank=0))
    known = pd.DataFrame({"dose": dose})
    assert changed(lvgg.compare(samples, LABELS, 0.05, known, rank=0)) == [["a", "b", "gained"]]


def test_a_covariate_that_is_the_condition_costs_nothing(samples):
    changes = lvgg.compare(samples, LABELS, covariates=pd.DataFrame({"batch": LABELS}))
    assert_frame_equal(changes.top(15), lvgg.compare(samples, LABELS).top(15))


@pytest.mark.parametrize("value", [0.1, np.nan])
def test_a_variable_with_no_variation_in_one_condition_is_left_out_by_name(samples, value):
    samples.loc[:59, "c"] = value
    with pytest.warns(lvgg.DataWarning, match=r"1 variable .* conditions \('before'\): 'c'"):
        changes = lvgg.compare(samples, LABELS)
    assert changes.names == changes.networks[1].names == tuple("abdef")
    assert changed(changes) == [["a", "b", "gained"]]
    unnamed = lvgg.compare(samples.to_numpy()[:, ::-1], LABELS)
    assert changed(unnamed) == [[4, 5, "gained"]]


def test_a_pair_that_one_condition_never_saw_together_has_not_changed(samples):
    samples.loc[:29, "a"] = samples.loc[30:59, "b"] = np.nan
    assert lvgg.compare(samples, LABELS).test([("a", "b")]).loc[0, "p_value"] > 0.5


def test_finding_nothing_comes_with_the_size_that_could_be_missed(samples):
    with pytest.warns(lvgg.DataWarning, match=r"no changed edge .* less than about 0\.4") as caught:
        changes = lvgg.compare(samples[list("bcdef")], LABELS)
    assert changes.cautions == tuple(str(each.message) for each in caught)
    assert list(changes.edges()) == list(changes.top(1))


def test_a_caution_about_values_names_its_condition(samples):
    samples.loc[70:, "e"] = 0.0
    with pytest.warns(lvgg.DataWarning, match="in 'after', 1 variable had one value"):
        lvgg.compare(samples, LABELS)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"conditions": ["a"] * 111 + ["b"] * 9}, "at least 10 samples, but 'b' has 9"),
        ({"conditions": LABELS[1:]}, "a label for each of 120 samples"),
        ({"fdr": 5}, "fdr must be a share"),
        ({"rank": 5}, "rank can be at most 4"),
        ({"groups": LABELS}, "groups has one label for all samples of 'before'"),
        ({"covariates": [f"donor{k % 60}" for k in range(120)]}, "'before'.*give it as groups"),
    ],
)
def test_bad_arguments_are_refused_by_name(samples, keywords, message):
    with pytest.raises(ValueError, match=message):
        lvgg.compare(samples, **{"conditions": LABELS} | keywords)


def test_two_variables_must_vary_in_every_condition(samples):
    samples.loc[:59, "b":] = 0.0
    with pytest.raises(ValueError, match=r"fewer than two variables .*'before'"):
        lvgg.compare(samples, LABELS)
