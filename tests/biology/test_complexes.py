import itertools
import math
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lvgg
from lvgg.biology.complexes import shared_complexes, strongest_pairs
from lvgg.biology.gene_sets import GeneSets, read_gene_sets
from lvgg.data.table import Table
from lvgg.datasets.sources import source_of
from lvgg.errors import InputError
from lvgg.io.read import read_matrix

GENES = tuple("xabcde")
# Of the ten pairs among a to e, four share a complex: ab (twice), ac, bc and de.
COMPLEXES = GeneSets("known", {name: frozenset(name) for name in ["abc", "ab", "dez"]})


def table_of(values, genes):
    return Table(values, tuple(map(str, range(len(values)))), tuple(genes))


@pytest.fixture
def samples():
    """The correlation of two genes is the cosine of their angle: xa, then ad, then bc lead."""
    angles = np.radians([0, 1, 60, 250, 6, 120])
    return table_of(np.array([np.cos(angles - k * np.pi / 2) for k in range(4)]), GENES)


@pytest.fixture
def network(model):
    def make(**edges):
        S = np.eye(6)
        for (a, b), weight in edges.items():
            S[GENES.index(a), GENES.index(b)] = S[GENES.index(b), GENES.index(a)] = weight
        return model(S, names=GENES)

    return make


def test_a_case_worked_by_hand(network, samples):
    fits = {
        "LVGG": network(xa=-0.4, ab=-0.3, de=0.2),
        "SGG": network(ad=-0.4, be=0.3, ac=-0.2),
    }
    table = shared_complexes(fits, samples, COMPLEXES, top=[50, 1, 100])
    assert table["edges"].tolist() == [1] * 4 + [2] * 4
    assert table["method"].tolist() == ["LVGG", "SGG", "correlation", "chance"] * 2
    assert_allclose(table["shared"], [1, 0, 0, 0.4, 2, 0, 1, 0.8])
    assert_allclose(table["share"], [1, 0, 0, 0.4, 1, 0, 0.5, 0.4])
    # Two of ten pairs miss a complex of three pairs 21 times in 45, and one of one pair 36 times.
    assert_allclose(table["complexes"], [2, 0, 0, 0.5, 3, 0, 1, (24 + 9 + 9) / 45])
    counts = table[["annotated_genes", "annotated_pairs", "shared_pairs"]]
    assert counts.drop_duplicates().to_numpy().tolist() == [[5, 10, 4]]


def test_an_empty_network_has_no_share_and_does_not_limit_the_others(network, samples):
    table = shared_complexes({"LVGG": network(xa=0.1)}, samples, COMPLEXES, top=[100])
    assert table["edges"].tolist() == [0, 10, 10]
    assert_allclose(table["share"], [np.nan, 0.4, 0.4])


def test_bad_arguments_are_refused(network, samples):
    with pytest.raises(InputError, match="SGG was not fitted to the genes"):
        shared_complexes({"SGG": network()}, table_of(samples.values, "abcdex"), COMPLEXES)
    with pytest.raises(InputError, match="names a baseline"):
        shared_complexes({"chance": network()}, samples, COMPLEXES)
    for top in [], [0], [2.5]:
        with pytest.raises(InputError, match="positive integers"):
            shared_complexes({}, samples, COMPLEXES, top)


def test_planted_complexes_are_found_under_a_factor_that_fools_correlation():
    rng = np.random.default_rng(0)
    n, p = 500, 40
    values = rng.normal(size=(n, p)) + 0.7 * np.repeat(rng.normal(size=(n, p // 2)), 2, axis=1)
    values[:, ::2] += 2 * rng.normal(size=(n, 1))
    samples = table_of(values, [f"g{i}" for i in range(p)])
    planted = GeneSets("planted", {str(i): {f"g{i}", f"g{i + 1}"} for i in range(0, p, 2)})
    table = shared_complexes({"LVGG": lvgg.fit(samples, 0.1, 0.5)}, samples, planted, top=[20])
    assert table["edges"].tolist() == [20] * 3
    assert_allclose(table["share"], [1, 0, 20 / math.comb(p, 2)])


@pytest.mark.parametrize("block_entries", [1, 100, 10**6])
@pytest.mark.parametrize("count", [1, 50, 1000])
def test_blocks_give_the_pairs_that_the_whole_matrix_gives(block_entries, count):
    values = np.random.default_rng(1).normal(size=(12, 30)) * np.geomspace(1e-6, 1e6, 30)
    strength = np.abs(np.corrcoef(values.T))
    wanted = sorted(itertools.combinations(range(30), 2), key=lambda pair: -strength[pair])
    assert_array_equal(strongest_pairs(values, count, block_entries=block_entries), wanted[:count])


def test_constant_genes_are_not_correlated():
    values = np.array([[0.1, 0.1, 1, 2], [0.1, 0.1, 2, 1], [0.1, 0.1, 4, 2]])
    assert strongest_pairs(values, 1).tolist() == [[2, 3]]


def test_correlation_needs_far_less_memory_than_the_whole_matrix():
    values = np.random.default_rng(2).normal(size=(20, 10_000))
    values[:, 9_999] = -values[:, 7]
    tracemalloc.start()
    pairs = strongest_pairs(values, 100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert pairs[0].tolist() == [7, 9_999]
    assert peak < 8 * 10_000**2 / 4


def test_cyc2008_on_the_shipped_table_agrees_with_a_count_of_every_pair(shared_data):
    complexes = read_gene_sets(shared_data / "cyc2008_original_CYC2008_complex.tab.txt")
    samples = read_matrix(source_of("gasch-prelic").path)
    genes, r = samples.columns, np.abs(np.corrcoef(samples.values.T))
    sets = [{name for name, held in complexes.members.items() if gene in held} for gene in genes]
    pairs = list(itertools.combinations([i for i, held in enumerate(sets) if held], 2))
    shared = [bool(sets[i] & sets[j]) for i, j in sorted(pairs, key=lambda pair: -r[pair])]
    table = shared_complexes({}, samples, complexes, top=[500])
    assert_allclose(table["share"], [np.mean(shared[:500]), np.mean(shared)])
