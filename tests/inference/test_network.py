from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import lvgg
from benchmarks import dense
from benchmarks.accuracy import designs
from benchmarks.accuracy.designs import Design
from lvgg.inference import procedure
from tests.pickles import through_a_pickle

pytestmark = pytest.mark.filterwarnings("ignore::lvgg.DataWarning")

COLUMNS = [
    "source",
    "target",
    "partial_correlation",
    "lower",
    "upper",
    "p_value",
    "q_value",
    "score",
]
DESIGNS = {
    "wide": Design(p=150, n=100, rank=3),
    "tall": Design(p=25, n=300, rank=1),
    "missing values": Design(p=100, n=90, rank=2, then=designs.missing_at_random(0.05)),
    "series": Design(p=450, n=100, rank=3, then=designs.in_named_series),
}


def frame_of(draw):
    return pd.DataFrame(draw.samples).add_prefix("g")


@pytest.fixture(scope="module", params=DESIGNS)
def case(request):
    draw = DESIGNS[request.param].draw(0)
    return draw, lvgg.infer(frame_of(draw), groups=draw.groups)


@pytest.fixture
def samples():
    return frame_of(DESIGNS["tall"].draw(0))


def test_neither_units_nor_order_change_the_result(case):
    (draw, network), random = case, np.random.default_rng(0)
    frame, (n, p) = frame_of(draw), draw.samples.shape
    rows = random.permutation(n)
    other = (frame * 10 ** random.uniform(-6, 6, p) * 1.0).iloc[rows, random.permutation(p)]
    other += 3 * other.std()
    again = lvgg.infer(other, groups=None if draw.groups is None else draw.groups[rows])
    best = network.top(200)
    assert (again.rank, again.n_edges) == (network.rank, network.n_edges)
    assert_frame_equal(again.test(best), best, rtol=1e-3, atol=1e-4)


def test_edges_top_and_test_agree_with_a_table_of_all_pairs(case):
    _, network = case
    everything = network.test(combinations(network.names, 2))
    ranked = everything.sort_values("score", ascending=False, kind="stable", ignore_index=True)
    assert list(everything) == COLUMNS
    assert_frame_equal(network.top(300), ranked.head(300))
    assert 0 < len(network.edges()) == network.n_edges
    for fdr in (0.01, 0.3, 0.999):
        assert_frame_equal(network.edges(fdr), ranked[ranked.q_value <= fdr].reset_index(drop=True))
    assert (everything.lower < everything.partial_correlation).all()
    assert (everything.partial_correlation < everything.upper).all()

    wanted = stats.false_discovery_control(everything.p_value)
    np.testing.assert_allclose(everything.q_value, wanted, rtol=0.01)
    np.testing.assert_allclose(everything.q_value[wanted < 0.5], wanted[wanted < 0.5], rtol=1e-9)


def test_more_significant_pairs_than_are_kept_exactly_are_all_found(monkeypatch):
    samples = DESIGNS["wide"].draw(0).samples
    wanted = lvgg.infer(samples).edges(0.9)
    monkeypatch.setattr(procedure, "_EXACT_PAIRS", 1)
    assert len(lvgg.infer(samples).edges(0.9)) == pytest.approx(len(wanted), rel=0.03)
    assert len(lvgg.infer(samples).edges(1)) == 150 * 149 // 2


def test_a_saved_or_pickled_network_gives_the_same_tables(case, tmp_path):
    _, network = case
    lvgg.save(network, tmp_path / "network.h5")
    for copy in (lvgg.load(tmp_path / "network.h5"), through_a_pickle(network)):
        assert (repr(copy), copy.cautions) == (repr(network), network.cautions)
        assert copy.fit.objective == network.fit.objective
        assert_frame_equal(copy.top(500), network.top(500), check_exact=True)


@pytest.mark.parametrize("name", ["wide", "tall"])
def test_the_fit_behind_the_tests_is_certified_on_the_scaled_variables(name):
    samples = DESIGNS[name].draw(0).samples
    network = lvgg.infer(samples)
    C = dense.covariance(samples / network.scale)
    # The scaled samples are worked out again here, so they agree only to rounding.
    fit, U = network.fit, network.fit.certificate.matrix()
    value = dense.objective(C, *dense.parts(fit), fit.lambda1, fit.lambda2)
    assert np.abs(U).max() <= fit.lambda1 * (1 + dense.ROUNDING)
    assert np.linalg.eigvalsh(U)[0] >= -fit.lambda2 * (1 + 1e-9)
    assert value == pytest.approx(fit.objective, abs=1e-8)
    assert value - dense.logdet(C + U) - len(C) <= fit.tol * len(C)


@pytest.mark.parametrize("name", ["wide", "tall"])
def test_a_covariance_gives_nearly_the_network_of_its_samples(name):
    frame = frame_of(DESIGNS[name].draw(0))
    network = lvgg.infer(frame)
    best, other = network.top(8), lvgg.infer_from_covariance(frame.corr(), len(frame))
    assert other.rank == network.rank
    # Without ranks a weak neighbour may enter or not, which moves the estimates beside it.
    estimates = other.test(best).partial_correlation
    assert estimates.between(best.lower, best.upper).all()
    assert (estimates - best.partial_correlation).abs().median() < 0.01
    assert (other.test(best).q_value < 0.05).all()


def test_two_variables_get_the_textbook_estimate_and_interval():
    network = lvgg.infer_from_covariance([[1, 0.5], [0.5, 1]], 403)
    (edge,) = network.edges().itertuples()
    assert edge.partial_correlation == pytest.approx(0.5, abs=1e-3)
    half = (np.arctanh(edge.upper) - np.arctanh(edge.lower)) / 2
    assert 1.96 / 20 <= half < 1.4 * 1.96 / 20


@pytest.mark.parametrize("rank", [0, 3])
@pytest.mark.parametrize("name", ["wide", "tall"])
def test_a_given_rank_is_kept(name, rank):
    assert lvgg.infer(DESIGNS[name].draw(0).samples, rank=rank).rank == rank


@pytest.mark.parametrize(("n", "p"), [(2, 2), (2, 9), (3, 40), (5, 3), (8, 100), (12, 12)])
def test_too_few_samples_give_an_empty_network_and_a_next_step(n, p):
    with pytest.warns(lvgg.DataWarning, match="no edge passes.*Test fewer variables"):
        network = lvgg.infer(np.random.default_rng(n).normal(size=(n, p)))
    assert (list(network.edges()), network.n_edges) == (COLUMNS, 0)
    assert np.isfinite(network.top(3)[COLUMNS[2:]]).all().all()


def test_a_constant_is_left_out_and_the_others_keep_their_positions(samples):
    values, wanted = samples.to_numpy(), lvgg.infer(samples.to_numpy()).edges()
    with pytest.warns(lvgg.DataWarning, match="left out 2 variables"):
        network = lvgg.infer(np.column_stack([np.ones(300), np.full(300, np.nan), values]))
    assert_frame_equal(
        network.edges(), wanted.assign(source=wanted.source + 2, target=wanted.target + 2)
    )
    with pytest.raises(ValueError, match="'0' is not among the result's 25 variables"):
        network.test([(0, 5)])


def test_a_duplicate_is_one_more_edge_and_harms_no_other():
    draw = DESIGNS["wide"].draw(0)
    before = lvgg.infer(draw.samples)
    after = lvgg.infer(np.column_stack([draw.samples, 2 * draw.samples[:, -1]]))
    assert after.top(1)[["source", "target"]].to_numpy().tolist() == [[149, 150]]
    assert (after.rank, abs(after.n_edges - before.n_edges) <= 5) == (before.rank, True)


def test_covariates_are_matched_by_name_or_named_by_an_annotation(samples):
    samples.index = [f"s{i}" for i in range(300)]
    sheet = pd.DataFrame({"site": np.arange(300) % 3, "age": np.arange(300) ** 0.5}, samples.index)
    wanted = lvgg.infer(samples, covariates=sheet.astype({"site": str})).top(20)
    backwards = sheet[::-1].astype({"site": "category"})
    assert_frame_equal(lvgg.infer(samples, covariates=backwards).top(20), wanted)
    samples.attrs["annotations"] = sheet.astype(str).to_dict()
    assert_frame_equal(lvgg.infer(samples, covariates=["site", "age"]).top(20), wanted)


def test_an_array_of_covariates_follows_the_rows_of_a_shuffled_table(samples):
    order, age = np.random.default_rng(0).permutation(300), samples.pop("g0").to_numpy()
    wanted = lvgg.infer(samples.to_numpy()[order], covariates=age[order]).top(20)
    found = lvgg.infer(samples.iloc[order], covariates=age[order]).top(20)
    np.testing.assert_allclose(found.partial_correlation, wanted.partial_correlation, rtol=1e-6)


AGES = [str(20 + i % 60) for i in range(300)]


@pytest.mark.parametrize(
    ("values", "doubt"),
    [
        ([*AGES[:-1], ">89"], "61 categories, because '>89' in sample '299' is not a number"),
        (np.arange(300) % 4, "taken as a number, but has only 4 values"),
        (pd.Categorical([*AGES[:-1], ">89"]), None),
        (["1", "2", "control"] * 100, None),
        (np.arange(300.0) % 4, None),
        (np.arange(300) % 2, None),
        (np.arange(300), None),
    ],
)
def test_a_covariate_that_may_be_of_the_other_kind_gets_a_warning(samples, recwarn, values, doubt):
    lvgg.infer(samples.iloc[:, :4], covariates={"x": values})
    said = [str(each.message) for each in recwarn if "the covariate" in str(each.message)]
    assert [doubt in each for each in said] == ([True] if doubt else [])


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (1.0, "'extra' is the same in every sample"),
        (np.arange(300) * 2 + 1, "collinear with 'age'"),
    ],
)
def test_a_covariate_that_adds_nothing_is_left_out_with_a_warning(samples, extra, cause):
    samples, sheet = samples.iloc[:, :6], pd.DataFrame({"age": np.arange(300.0)})
    with pytest.warns(lvgg.DataWarning, match=cause):
        network = lvgg.infer(samples, covariates=sheet.assign(extra=extra))
    assert_frame_equal(network.top(5), lvgg.infer(samples, covariates=sheet).top(5))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"fdr": 5}, "fdr must be a share of at most 1"),
        ({"fdr": 0}, "fdr must be a positive number"),
        ({"rank": 24}, "rank can be at most 23"),
        ({"groups": [1] * 300}, "one label for all samples"),
        ({"covariates": np.ones((7, 1))}, "a row for each of 300 samples, but has 7"),
        ({"covariates": "batch"}, "no annotation 'batch'"),
        ({"covariates": {"age": [np.nan, *range(299)]}}, r"'age' is missing for 1 sample \('0'\)"),
        ({"covariates": {"age": [np.nan, *range(299)]}}, "give it a number"),
        ({"covariates": {"site": [None, *"ab" * 149, "a"]}}, "give it a category"),
        ({"covariates": ["g3"]}, "'g3', but it is a variable: take that column out"),
        ({"covariates": pd.Series(range(300), range(1, 301))[1:]}, "but has 299"),
        ({"covariates": {"id": [f"x{i}" for i in range(300)]}}, "differs in every sample"),
    ],
)
def test_a_bad_setting_is_named(samples, settings, cause):
    with pytest.raises(ValueError, match=cause):
        lvgg.infer(samples, **settings)


@pytest.mark.parametrize("pairs", [[("g0", "g0")], [("g0",)], ["g0"], "g0"])
def test_pairs_that_are_no_pairs_are_refused(samples, pairs):
    network = lvgg.infer(samples[["g0", "g1", "g2"]])
    assert network.test([]).empty
    with pytest.raises(ValueError, match="pair"):
        network.test(pairs)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=pytest.mark.slow if seed > 12 else ()) for seed in range(30)]
)
def test_an_awkward_table_gives_a_valid_result(seed):
    random = np.random.default_rng(seed)
    n, p = (int(size) for size in np.exp(random.uniform(1.4, 4.2, 2)))
    values = replace(Design(rank=2), n=n, p=p, graph=designs.graphs.empty).draw(seed).samples
    if seed % 3 == 0:
        values = np.round(np.exp(values / values.std(axis=0) - 1))
    if seed % 4 == 0:
        values[:, -1] = values[:, :2].sum(axis=1)
    if seed % 2:
        values[random.random(values.shape) < random.uniform(0, 0.5)] = np.nan
    groups = np.arange(n) // 2 if seed % 5 == 0 else None
    table = lvgg.infer(values, groups=groups).top(10_000)
    assert np.isfinite(table[COLUMNS[2:]]).all().all()
    assert ((table.p_value <= table.q_value) & (table.q_value <= 1)).all()
    assert ((table.lower >= -1) & (table.lower <= table.upper) & (table.upper <= 1)).all()
