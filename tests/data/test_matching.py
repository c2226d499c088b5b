"""Labels from pandas reach the samples that their index names."""

import numpy as np
import pandas as pd
import pytest

from lvgg.data.convert import as_table
from lvgg.data.design import group_numbers
from lvgg.errors import DataWarning, InputError
from lvgg.preprocessing.covariates import known_effects

pytestmark = pytest.mark.filterwarnings("error::lvgg.errors.DataWarning")


def table(index):
    return as_table(pd.DataFrame(np.eye(4), index, list("wxyz")), "the samples")


def labels(texts, index):
    return pd.Series(list(texts), list(index))


@pytest.mark.parametrize(
    ("samples", "given"),
    [
        ("abcd", labels("qpqp", "cadb")),
        ("abcd", labels("qpqp", "cadb").to_frame()),
        ("abcd", labels("qpqprr", "cadbee")),
        ("abcd", labels("ppqq", range(4))),
        ("aabb", labels("ppqq", "aabb")),
        (range(4), labels("ppqq", "cadb")),
        (range(4), labels("ppqq", [9, 2, 7, 0])),
        ([4, 0, 1, 2], labels("pqqrp", range(5))),
        ([3, 0, 1, 2], labels("ppqq", [3, 0, 1, 2])),
        ([3, 0, 1, 2], np.array(list("ppqq"))),
    ],
)
def test_groups_and_covariates_reach_their_samples(samples, given):
    samples = table(list(samples))
    assert group_numbers(given, samples).tolist() == [0, 0, 1, 1]
    basis, _ = known_effects(given, samples)
    np.testing.assert_allclose(
        basis @ basis.T, np.kron(np.eye(2), np.full((2, 2), 0.5)), atol=1e-12
    )


@pytest.mark.parametrize(("samples", "rows"), [(range(4), [2, 0, 3, 1]), ([2, 0, 3, 1], range(4))])
def test_row_numbers_in_another_order_go_by_position_with_a_warning(samples, rows):
    with pytest.warns(DataWarning, match="groups is matched to the samples by position"):
        assert group_numbers(labels("ppqq", rows), table(samples)).tolist() == [0, 0, 1, 1]
    with pytest.warns(DataWarning, match="covariates is matched to the samples by position"):
        known_effects(labels("ppqq", rows), table(samples))


def test_other_names_are_refused_as_covariates_and_go_by_position_as_groups():
    samples, given = table(list("abcd")), labels("ppqq", "abce")
    with pytest.raises(InputError, match="covariates has no single row named 'd'"):
        known_effects(given, samples)
    with pytest.warns(DataWarning, match="named 'd', so it is matched to the samples by position"):
        assert group_numbers(given, samples).tolist() == [0, 0, 1, 1]
    with pytest.raises(InputError, match="groups has no single row named 'd'"):
        group_numbers(given[:3], samples)


def test_groups_in_two_columns_are_refused():
    with pytest.raises(InputError, match="groups must be one column, but has 2"):
        group_numbers(pd.DataFrame(np.ones((4, 2))), table(range(4)))
