import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from lvgg.data.table import Table, impute
from lvgg.errors import DataWarning
from lvgg.io.read import read_matrix
from lvgg.preprocessing.filters import most_variable
from lvgg.study.normalise import normalise, subset


def table_of(**columns):
    values = np.column_stack(list(columns.values())).astype(float)
    return Table(values, tuple(map(str, range(len(values)))), tuple(columns))


def test_log2_ratios_become_centred_log10_ratios():
    ratios = np.array([0.5, 2.0, 30.0])
    table, _ = normalise(table_of(a=np.log2(ratios)), from_log_base=2, to_log_base=10)
    assert_allclose(table.values[:, 0], np.log10(ratios) - np.log10(ratios).mean())


def test_values_of_unknown_base_are_only_centred_and_missing_values_stay():
    table, account = normalise(table_of(a=[1, nan, 3]), to_log_base=10)
    assert_array_equal(table.values[:, 0], [-1, nan, 1])
    assert account.to_log_base is None


def test_constant_and_incomplete_variables_are_dropped_with_a_notice():
    raw = table_of(
        flat=[0.1, 0.1, 0.1, nan], kept=[1, 2, 3, nan], holey=[1, 2, nan, nan], void=[nan] * 4
    )
    with pytest.warns(DataWarning) as notices:
        table, account = normalise(raw, max_missing=0.25)
    assert table.columns == ("kept",)
    assert (account.constant, account.too_incomplete, account.missing_share) == (1, 2, 0.5)
    assert "'holey', 'void'" in str(notices[0].message)
    assert "'flat'" in str(notices[1].message)


def test_a_table_with_nothing_usable_is_refused():
    with pytest.raises(ValueError, match="no variable is left: 1 are constant"):
        normalise(table_of(a=[1, 1]))


def test_the_subset_has_the_highest_variances_in_the_table_s_order():
    table = table_of(mid=[0, 2, nan], low=[100, 101, 100], high=[0, 9, 0], tied=[0, 2, nan])
    assert most_variable(table, 2).columns == ("mid", "high")
    with pytest.raises(ValueError, match=r"5 variables of the 4 usable ones: .* from 1 to 4"):
        subset(table, "5", exact=True, transform=())


def test_missing_values_are_filled_with_means_and_a_variable_never_seen_with_zero():
    table = table_of(a=[1, 3, nan], unseen=[nan] * 3)
    assert_array_equal(impute(table).values, [[1, 0], [3, 0], [2, 0]])


def test_the_full_gasch_compendium_is_prepared_as_pandas_prepares_it(shared_data, tmp_path):
    raw = pd.read_csv(shared_data / "gasch2000_complete_dataset.txt", sep="\t", index_col=0)
    raw = raw.drop(columns=["NAME", "GWEIGHT"])
    raw.to_csv(tmp_path / "gasch.tsv", sep="\t")
    table, account = normalise(
        read_matrix(tmp_path / "gasch.tsv"), from_log_base=2, to_log_base=10, max_missing=0.2
    )
    got = impute(most_variable(table, 500))

    kept = raw[raw.isna().mean(axis=1) <= 0.2].T * np.log10(2)
    centred = (kept - kept.mean()).fillna(0)
    wanted = centred.loc[:, centred.var().rank(ascending=False) <= 500]
    assert account.too_incomplete == len(raw) - kept.shape[1] > 0
    assert got.columns == tuple(wanted.columns)
    assert_allclose(got.values, wanted, atol=1e-12)


def test_the_variance_range_is_told_in_the_file_s_own_units(recwarn):
    raw = table_of(a=[-1, nan, 1], b=[0, 3, 6], flat=[1, 1, 1])
    _, account = normalise(raw, from_log_base=2, to_log_base=10)
    assert (account.min_variance, account.max_variance) == (1, 6)
    assert not any("log base" in str(warning.message) for warning in recwarn)
    with pytest.warns(UserWarning, match="not rescaled. Their variances run from 1 to 6"):
        normalise(raw.take_variables([0, 1]), to_log_base=10)
