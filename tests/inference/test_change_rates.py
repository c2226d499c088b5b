"""Small versions of the benchmark's designs, on seeds that it does not use."""

from dataclasses import replace

import numpy as np
import pytest

import lvgg
from benchmarks.accuracy import contrasts, designs
from benchmarks.accuracy.contrasts import Contrast
from benchmarks.accuracy.designs import Design
from benchmarks.accuracy.measures import of_edges
from benchmarks.inputs import yeast
from lvgg.inference.changes.result import details_of
from lvgg.inference.discoveries import BIN

pytestmark = pytest.mark.filterwarnings("ignore::lvgg.DataWarning")

GENES = Design(p=160, rank=4)
OTHERWISE = (contrasts.other_means, contrasts.other_noise, contrasts.other_loadings)


def compared(contrast, seed):
    data = contrast.draw(seed)
    whole = data.whole
    return whole, lvgg.compare(whole.samples, data.labels, 0.1, whole.covariates, whole.groups)


def test_most_cut_edges_are_found_and_few_others():
    contrast, scores = Contrast((contrasts.scaled_edges(20, 0),), (150, 150), GENES), []
    for seed in range(100, 106):
        whole, changes = compared(contrast, seed)
        found, edges = np.zeros(whole.truth.shape, bool), changes.edges()
        found[edges["source"], edges["target"]] = True
        scores.append(list(of_edges(found, np.triu(whole.truth) > 0).values()))
    f1, false = np.mean(scores, axis=0)
    assert f1 > 0.8
    assert false < 0.12


@pytest.mark.slow
@pytest.mark.parametrize(
    "contrast",
    [
        Contrast(OTHERWISE, (150, 50), GENES),
        Contrast(sizes=(80, 60, 40), design=replace(GENES, noise=designs.heavy)),
        Contrast(sizes=(160, 160), design=replace(GENES, then=designs.replicated)),
    ],
    ids=["other means and factors", "three with heavy tails", "replicates"],
)
def test_where_no_edge_changed_few_runs_find_one_and_p_values_are_nearly_uniform(contrast):
    runs = [compared(contrast, seed)[1] for seed in range(100, 108)]
    assert sum(changes.n_edges > 0 for changes in runs) <= 2
    p_values = runs[0].test(np.transpose(np.triu_indices(GENES.p, 1)))["p_value"]
    for level in (0.01, 0.1, 0.5):
        assert 0.3 * level < np.mean(p_values < level) < 1.1 * level
    histogram = details_of(runs[0]).differences.histogram()
    assert histogram.sum() == len(p_values)
    assert histogram[: round(1 / BIN)].sum() / len(p_values) == pytest.approx(0.68, abs=0.04)


@pytest.mark.slow
def test_a_real_table_with_shuffled_labels_seldom_has_a_changed_edge_or_factor():
    values, labels = yeast(200), np.arange(173) < 50
    shuffles = (np.random.default_rng(seed).permutation(labels) for seed in range(100, 110))
    runs = [lvgg.compare(values, shuffled, 0.1) for shuffled in shuffles]
    assert sum(changes.n_edges > 0 for changes in runs) <= 2
    assert np.concatenate([changes.factors()["differs"] for changes in runs]).mean() < 0.03


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (contrasts.other_noise, []),
        (contrasts.other_units, []),
        (contrasts.stronger_factors, []),
        (contrasts.new_factor(0.3), [("1", 5)]),
        (contrasts.fewer_factors, [("0", 2), ("0", 3), ("0", 4)]),
        (contrasts.rewired_factor, [("0", 3), ("1", 3)]),
    ],
)
@pytest.mark.slow
def test_just_the_factors_that_are_new_lost_or_rewired_differ(change, expected):
    factors = compared(Contrast((change,), (150, 150), GENES), 100)[1].factors()
    differing = factors[factors["differs"]]
    assert list(zip(differing["condition"], differing["factor"], strict=True)) == expected
    assert (differing["shared"] < 0.7).all()
    assert (factors.loc[factors["factor"] == 1, "shared"] > 0.9).all()


def test_the_noise_that_replicates_share_is_no_factor_that_differs():
    same = Contrast(sizes=(120, 120), design=replace(GENES, then=designs.replicated))
    assert not compared(same, 100)[1].factors()["differs"].any()
    factors = compared(replace(same, changes=(contrasts.other_loadings,)), 100)[1].factors()
    assert factors.loc[factors["factor"] == 1, "differs"].all()
