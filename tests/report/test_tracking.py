"""Which annotations a factor is said to track."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lvgg.biology.tracking import annotation_of, track

SCORES = {
    "normal": lambda random, shape: random.normal(size=shape),
    "heavy": lambda random, shape: random.standard_t(2, size=shape),
    "skewed": lambda random, shape: random.lognormal(sigma=1.5, size=shape),
}


def texts(values):
    return tuple(map(str, values))


def random_annotations(random, n):
    """Ten kinds, none of which has anything to do with the samples."""
    return {
        "two": texts(random.choice(["a", "b"], n)),
        "five": texts(random.choice(list("abcde"), n)),
        "rare": texts(random.permutation(["a"] + ["b"] * (n - 1))),
        "pairs": tuple(f"p{each}" for each in random.permutation(n) // 2),
        "uneven": tuple(f"u{each}" for each in random.geometric(0.3, n)),
        "incomplete": texts(random.choice(["a", "b", "", ""], n)),
        "number": texts(random.normal(size=n)),
        "skewed": texts(random.lognormal(sigma=2, size=n)),
        "id": tuple(f"s{each}" for each in random.permutation(n)),
        "numeric id": texts(1000 + random.permutation(n)),
    }


def false_alarms(kind, n, seeds):
    """The share of `seeds` in which any of five factors is said to track anything."""
    named = []
    for random in map(np.random.default_rng, seeds):
        scores = SCORES[kind](random, (n, 5))
        named.append(track(scores, random_annotations(random, n)).tracks.any())
    return np.mean(named)


@pytest.mark.parametrize(("kind", "n"), [("normal", 12), ("skewed", 40)])
@pytest.mark.slow
def test_random_annotations_and_ids_are_seldom_named(kind, n):
    # At a true rate of 5%, over 10% in 150 tables has a chance below 1%.
    assert false_alarms(kind, n, range(150)) <= 0.1


def test_shares_and_p_values_are_those_of_a_regression_on_the_samples_with_a_value():
    random = np.random.default_rng(0)
    stage, age = random.integers(3, size=90), random.normal(size=90)
    scores = random.normal(size=(90, 3)) + np.column_stack([2 * (stage == 1), age, 0 * age])
    found = track(scores, {"stage": ("",) * 10 + texts(stage[10:]), "age": texts(age)})
    assert found.tracks.tolist() == [[True, False, False], [False, True, False]]

    normal = stats.norm.ppf(stats.rankdata(np.column_stack([scores, age]), axis=0) / 91)
    by_stage = [normal[10:, 0][stage[10:] == level] for level in range(3)]
    p_values = stats.f_oneway(*by_stage).pvalue, stats.pearsonr(*normal.T[[1, 3]]).pvalue
    np.testing.assert_allclose(found.adjusted.diagonal(), 6 * np.array(p_values))
    known = pd.Series(scores[10:, 0])
    within = (known - known.groupby(stage[10:]).transform("mean")).pow(2).sum() / 77
    unexplained = 1 - np.corrcoef(age, scores[:, 1])[0, 1] ** 2
    shares = 1 - within / known.var(), 1 - unexplained * 89 / 88
    np.testing.assert_allclose(found.shares.diagonal(), shares)


def test_a_sure_but_slight_link_is_not_named():
    noise, age = np.random.default_rng(0).normal(size=(2, 5000))
    found = track((noise + 0.2 * age)[:, None], {"age": texts(age)})
    assert found.adjusted < 1e-20
    assert not found.tracks.any()


def test_three_samples_against_three_cannot_beat_the_ten_ways_to_split_them():
    found = track(np.array([[1, 1.1, 1.2, 9, 9.1, 9.2]]).T, {"state": tuple("aaabbb")})
    assert found.p_values == pytest.approx(0.1)


def test_replicates_do_not_count_as_evidence_if_their_groups_are_named():
    random = np.random.default_rng(0)
    mouse, named = np.repeat(np.arange(12), 15), []
    for _ in range(40):
        scores = random.normal(size=(12, 3))[mouse] + 0.3 * random.normal(size=(180, 3))
        known = {"cage": texts(random.choice(["a", "b"], 12)[mouse]), "mouse": texts(mouse)}
        named.append([track(scores, known, groups=by).tracks.any(axis=1) for by in (None, "mouse")])
    (cage_alone, _), (cage_by_mouse, itself) = np.mean(named, axis=0)
    assert cage_by_mouse <= 0.15 < 0.5 < cage_alone
    assert itself == 1


def test_a_model_with_no_factor_has_no_test():
    known = {"sex": "abababab", "age": "13572468", "pair": "aabbccdd"}
    assert track(np.zeros((8, 0)), known, groups="pair").n_tests == 0


def test_ids_constants_and_covariates_are_not_tested():
    known = {"id": "abcdefgh", "same": "aaaaaaaa", "batch": "aaaabbbb", "sex": "abababab"}
    found = track(np.arange(8.0)[:, None], known, taken_out=["batch"])
    assert [each.name for each in found.annotations] == ["id", "batch", "sex"]
    assert [each.name for each in found.tested] == ["sex"]


@pytest.mark.parametrize(
    ("given", "levels", "values"),
    [
        (["day 10", "", "day 2"], ("day 2", "day 10"), [1, np.nan, 0]),
        (["10", "-1", "2"] * 4, ("-1", "2", "10"), [2, 0, 1] * 4),
        (texts(range(20)) * 4, texts(range(20)), [*range(20)] * 4),
        (texts(range(30, 50)) * 4, None, [*range(30, 50)] * 4),
        (["45 y", "unknown", "3.5 y", "60 y"], None, [45, np.nan, 3.5, 60]),
        (["1e-3", "inf", "2", "1e999", "3"], None, [0.001, np.nan, 2, np.nan, 3]),
        (["1 h", "2 d", "3 h"], ("1 h", "2 d", "3 h"), [0, 1, 2]),
    ],
)
def test_an_annotation_is_numbers_or_categories_in_their_natural_order(given, levels, values):
    annotation = annotation_of("a", given)
    assert annotation.levels == levels
    np.testing.assert_array_equal(annotation.values, values)
