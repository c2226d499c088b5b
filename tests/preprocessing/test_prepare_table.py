from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose

from lvgg import DataWarning, prepare_table
from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.study.normalise import normalise

pytestmark = pytest.mark.filterwarnings("error::lvgg.errors.DataWarning")

COUNTS = pd.DataFrame({"a": [0, 30, 7], "b": [999, 969, 192]})


@pytest.mark.parametrize(
    ("transform", "values", "wanted"),
    [
        ("log", [[1, 8], [4, 0.5]], [[0, 3], [2, -1]]),
        ("log", [[0, 7], [3, 1]], [[0, 3], [2, 1]]),
        ("log-cpm", [[0, 999], [30, 169]], np.log2([[500, 999_500], [152_500, 847_500]])),
        ("clr", [[0.2, 0.8], [0.5, 0.5]], np.log([[1 / 2, 2], [1, 1]])),
        ("clr", [[0, 8], [3, 0]], np.log([[1 / 3, 3], [2, 1 / 2]])),
        ("standardize", [[1, 10], [3, -10]], [[-1, 1], [1, -1]]),
        ("log, standardise", [[1], [2], [4]], np.sqrt(1.5) * np.array([[-1], [0], [1]])),
        ("normal-scores", [[9], [-1], [9]], [[NormalDist().inv_cdf(q / 8)] for q in (5, 2, 5)]),
    ],
)
def test_each_transform_gives_the_values_worked_by_hand(transform, values, wanted):
    assert_allclose(prepare_table(pd.DataFrame(values), transform=transform), wanted, atol=1e-12)


def test_missing_values_are_filled_on_the_transformed_scale():
    frame = pd.DataFrame({"a": [1, nan, 16], "b": [1, 2, 8]})
    assert_allclose(prepare_table(frame, transform="log")["a"], [0, 2, 4])
    assert_allclose(prepare_table(frame, transform="standardise").std(ddof=0), 1)
    assert_allclose(prepare_table(frame, transform="normal-scores")["a"].iloc[1], 0, atol=1e-12)


def test_what_cannot_be_fitted_is_dropped_with_a_notice_each():
    frame = pd.DataFrame(
        {
            "flat": [2, 2, 2, nan],
            "holey": [1, nan, nan, nan],
            "a": [1, nan, 4, nan],
            "b": [1, 2, 3, nan],
        },
        index=list("wxyz"),
    )
    with pytest.warns(DataWarning) as notices:
        prepared = prepare_table(frame, top=1)
    assert [str(each.message).split(": ")[-1] for each in notices] == ["'z'", "'holey'", "'flat'"]
    assert prepared.to_dict() == {"a": {"w": 1, "x": 2.5, "y": 4}}
    assert prepared.attrs["account"] == (
        "dropped 1 empty sample; dropped 1 too often missing; dropped 1 constant; "
        "kept the 1 of highest variance; filled 1 missing value with means"
    )


@pytest.mark.parametrize("transform", ["log-cpm", "clr"])
def test_a_gene_that_is_never_seen_changes_nothing(transform):
    with pytest.warns(DataWarning, match="same value in every sample: 'unseen'"):
        prepared = prepare_table(COUNTS.assign(unseen=0), transform=transform)
    assert_allclose(prepared, prepare_table(COUNTS, transform=transform))


def test_the_top_are_ranked_after_the_log_and_before_standardising():
    frame = pd.DataFrame({"large": [1000, 1100, 1200], "folds": [1, 8, 64]})
    assert list(prepare_table(frame, transform=["log", "standardise"], top=1)) == ["folds"]
    assert list(prepare_table(frame.iloc[:, ::-1], transform="standardise", top=1)) == ["large"]


def test_a_library_counts_the_genes_that_top_leaves_out():
    whole = prepare_table(COUNTS, transform="log-cpm", top=50)
    assert_allclose(prepare_table(COUNTS, transform="log-cpm", top=1), whole[["a"]])


def test_raw_counts_get_a_warning_but_ratings_do_not():
    with pytest.warns(DataWarning, match="raw counts.*log-cpm"):
        prepare_table(COUNTS)
    assert_allclose(prepare_table(COUNTS, transform="none"), COUNTS)
    assert prepare_table(pd.DataFrame({"q1": [1, 5, 3], "q2": [2, 2, 4]})).shape == (3, 2)


def test_a_covariance_is_prepared_as_its_samples_would_be():
    samples = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 4)) * [3, 0, 1, 9])
    covariance = samples.cov(ddof=0)
    covariance.attrs["covariance_samples"] = 20
    with pytest.warns(DataWarning, match="no variance: '1'"):
        prepared = prepare_table(covariance, transform="standardise", top=2)
    assert_allclose(prepared, samples[[0, 3]].corr())
    with pytest.raises(InputError, match="log needs samples"):
        prepare_table(covariance, transform="log")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"transform": "log"}, "no negative values, but 'a' is -1 in sample '1'"),
        ({"transform": "sqrt"}, "transform must be among"),
        ({"transform": "standardise,log"}, "must come first"),
        ({"top": 0}, "top must be"),
        ({"max_missing": 20}, "max_missing must be a share"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        prepare_table(pd.DataFrame({"a": [0.5, -1]}), **options)


def test_the_workflow_knows_the_base_of_a_log_that_it_took():
    table = Table(np.array([[1.0], [100.0]]), ("x", "y"), ("a",))
    assert_allclose(normalise(table, transform="log", to_log_base=10)[0].values, [[-1], [1]])
