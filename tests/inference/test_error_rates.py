"""What the numbers promise, on small designs with a known answer and seeds of their own."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lvgg
from benchmarks.accuracy import designs, graphs
from benchmarks.accuracy.designs import Design

pytestmark = pytest.mark.filterwarnings("ignore::lvgg.DataWarning")

WIDE = Design(p=240, n=170, rank=5)
EMPTY = Design(graphs.empty, p=120, n=100, rank=4)
WITH_EDGES = {
    "wide": WIDE,
    "heavy tails": replace(WIDE, noise=designs.heavy),
    "covariates": replace(WIDE, then=designs.confounded),
    "missing values": replace(WIDE, then=designs.missing_at_random(0.05)),
    "tight": Design(graphs.tight, p=40, n=600, rank=2),
}
WITHOUT_EDGES = {
    "plain": EMPTY,
    "skewed": replace(EMPTY, noise=designs.skewed),
    "missing in blocks": replace(EMPTY, then=designs.missing_in_blocks),
    "replicates": replace(EMPTY, p=40, n=240, rank=1, then=designs.replicated),
    "covariates": replace(EMPTY, then=designs.confounded),
}


def network_of(draw, fdr=0.1):
    return lvgg.infer(draw.samples, fdr, draw.covariates, draw.groups)


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.slow if name == "tight" else ()) for name in WITH_EDGES],
)
def test_most_edges_are_found_few_are_false_and_the_intervals_cover(name):
    found, hits, covered = 0, 0, []
    for seed in range(900, 904):
        draw = WITH_EDGES[name].draw(seed)
        network, pairs = network_of(draw), np.argwhere(np.triu(draw.truth))
        edges, true, values = network.edges(), network.test(pairs), draw.truth[tuple(pairs.T)]
        found += len(edges)
        hits += np.count_nonzero(draw.truth[edges.source, edges.target])
        covered += list((true.lower <= values) & (values <= true.upper))
    # About three standard errors from the promises of 0.1 and 0.95, for 300 edges.
    assert 1 - hits / found < 0.15
    assert 0.91 < np.mean(covered) < 0.99
    assert hits / len(covered) > 0.8


@pytest.mark.parametrize("name", WITHOUT_EDGES)
def test_where_there_is_no_edge_the_p_values_are_uniform(name):
    draws = map(WITHOUT_EDGES[name].draw, range(900, 904))
    pairs = pd.concat([network_of(draw).top(10_000) for draw in draws])
    assert 0.035 < (pairs.p_value < 0.05).mean() < 0.06
    assert 0.45 < (pairs.p_value < 0.5).mean() < 0.53
    # Exact q-values would go below this in one of these 20 runs with a chance of 2%.
    assert pairs.q_value.min() > 0.001


def test_variables_that_are_missing_together_are_joined_only_by_mean_filling():
    random = np.random.default_rng(5)
    samples = random.normal(size=(800, 24)) + 1.5 * random.normal(size=(800, 1))
    samples[:300, [2, 7, 11]] = np.nan
    trio = [(2, 7), (2, 11), (7, 11)]
    network = lvgg.infer(lvgg.prepare_table(samples, fill=False).to_numpy())
    assert (network.rank, network.test(trio).q_value.min() > 0.05) == (1, True)
    with pytest.warns(lvgg.DataWarning, match="missing together, as '2', '7' are in 300 samples"):
        assert lvgg.select(samples, lambda1=0.2, lambda2=2).fit.sparse[2, 7] != 0
    with pytest.warns(lvgg.DataWarning, match="missing together"):
        lvgg.prepare_table(samples)


def test_the_neighbours_of_a_variable_that_is_often_missing_are_not_joined():
    random = np.random.default_rng(6)
    samples = random.normal(size=(6000, 9))
    samples[:, 1:3] += samples[:, :1]
    samples[:2400, 0] = np.nan
    pairs = lvgg.infer(samples).test([(0, 1), (1, 2)])
    assert pairs.partial_correlation.tolist() == pytest.approx([3**-0.5, 0], abs=0.04)
    assert pairs.p_value[1] > 0.01


def test_copies_of_a_sample_in_one_group_add_no_significance():
    samples = Design(p=30, n=80, rank=0).draw(1).samples
    once = lvgg.infer(samples, rank=0).top(5)
    copies, groups = np.repeat(samples, 4, axis=0), np.repeat(np.arange(80), 4)
    again = lvgg.infer(copies, groups=groups, rank=0).test(once)
    sizes = [stats.norm.isf(table.p_value / 2) for table in (once, again)]
    assert sizes[1] == pytest.approx(sizes[0], rel=0.15)


def test_a_covariate_removes_the_edge_that_it_causes():
    random = np.random.default_rng(7)
    samples, batch = random.normal(size=(300, 15)), random.choice(list("abc"), 300)
    samples[:, :2] += 2 * (batch == "b")[:, None]
    assert lvgg.infer(samples).test([(0, 1)]).q_value[0] < 1e-6
    assert lvgg.infer(samples, covariates=batch).test([(0, 1)]).p_value[0] > 0.01


@pytest.mark.parametrize("then", [designs.in_series, designs.uneven])
def test_dependent_or_uneven_samples_make_no_edges(then):
    design = replace(EMPTY, p=300, then=then)
    assert sum(network_of(design.draw(seed), 0.05).n_edges for seed in range(900, 904)) <= 1


@pytest.mark.slow
@pytest.mark.parametrize(("n", "p"), [(30, 10), (60, 10), (120, 11)])
def test_a_factor_of_few_variables_is_not_taken_for_edges(n, p):
    false_edges = 0
    for seed in range(900, 912):
        random = np.random.default_rng(seed)
        samples = random.normal(size=(n, p)) + random.normal(size=(n, 1))
        samples[:, 1] += samples[:, 0]
        false_edges += (lvgg.infer(samples).edges().target > 1).sum()
    assert false_edges <= 2


@pytest.mark.slow
def test_the_true_rank_finds_strong_edges_among_few_variables():
    design = Design(graphs.tight, p=20, n=5000, rank=2)
    for draw in map(design.draw, (901, 902)):
        network = lvgg.infer(draw.samples, rank=2)
        edges, n_true = network.edges(), np.count_nonzero(draw.truth) // 2
        assert network.rank == 2
        assert np.count_nonzero(draw.truth[edges.source, edges.target]) > 0.8 * n_true


@pytest.mark.slow
def test_outliers_that_variables_share_by_chance_seldom_make_an_edge():
    design = Design(graphs.empty, p=300, n=173, rank=10, noise=designs.log_normal)
    runs = [network_of(design.draw(seed), 0.05).n_edges for seed in range(900, 920)]
    # Exact q-values give an edge in more of 20 runs than this with a chance of 2%.
    assert np.count_nonzero(runs) <= 3


def test_an_outlier_that_three_variables_share_joins_none_of_them():
    samples = np.random.default_rng(9).normal(size=(100, 150))
    samples[0, :3] = 30
    assert lvgg.infer(samples).test([(0, 1), (0, 2), (1, 2)]).q_value.min() > 0.05


def test_values_whose_logs_were_not_taken_are_warned_of():
    logs = pd.DataFrame(EMPTY.draw(0).samples).transform(stats.zscore) + 9
    assert not any("skewed" in caution for caution in lvgg.infer(logs).cautions)
    with pytest.warns(lvgg.DataWarning, match="positive and skewed.*transform set to log"):
        lvgg.infer(2**logs)


def test_a_variable_that_is_mostly_one_value_is_named():
    samples = pd.DataFrame(EMPTY.draw(0).samples).add_prefix("g")
    samples.loc[:60, "g7"] = 0
    with pytest.warns(lvgg.DataWarning, match="1 variable had one value.*: 'g7'. The tests"):
        lvgg.infer(samples)


def test_a_wide_null_is_warned_of():
    noise = np.random.default_rng(8).normal(size=(120, 300)).cumsum(axis=0)
    with pytest.warns(lvgg.DataWarning, match="times as wide as independent.*raise rank"):
        network = lvgg.infer(noise, rank=0)
    assert network.null_width > 1.5
