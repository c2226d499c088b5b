"""Warnings about tables that would give false edges, and silence about ordinary ones."""

import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg import DataWarning, prepare_table

pytestmark = pytest.mark.filterwarnings("error")

NOISE = np.random.default_rng(3).normal(size=(120, 400))
ITEMS = pd.DataFrame(np.clip(np.rint(3 + NOISE[:, :8]), 1, 5)).add_prefix("q")


def test_a_table_of_mostly_zeros_is_offered_a_filter_that_ends_the_warning():
    rates = np.exp(NOISE[:40, :100] + np.linspace(-6, 3, 100))
    counts = np.random.default_rng(0).poisson(rates)
    counts = counts[:, counts.any(axis=0)]
    with pytest.warns(DataWarning, match="mostly zeros.*one or two samples.*min_prevalence"):
        prepare_table(counts, transform="clr")
    prepare_table(counts, transform="clr", min_prevalence=0.5)


@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize(
    ("parts", "others"),
    [
        (ITEMS, {}),
        (ITEMS[["q1", "q4", "q6"]], {"q0": ITEMS["q0"], "age": 40 + 9 * NOISE[:, 9]}),
        (pd.DataFrame(NOISE[:10]), {}),
        (ITEMS.mask(NOISE[:, 10:18] > 2), {}),
    ],
    ids=["all", "some", "wide", "missing"],
)
def test_a_sum_of_other_variables_is_named_wherever_it_stands(parts, others, first):
    table = parts.round(2).assign(**others)
    table.insert(0 if first else table.shape[1], "score", parts.sum(axis=1).round(2))
    with pytest.warns(DataWarning, match=f"'score' is the sum of '{parts.columns[0]}'"):
        prepare_table(table, transform="standardise", fill=False)


def test_copies_shares_and_noisy_sums_are_no_sums():
    shares = ITEMS.div(ITEMS.sum(axis=1), axis=0)
    copied = ITEMS.assign(large=1e6 * NOISE[:, 9], copy=1e6 * NOISE[:, 9])
    for table in (shares, copied, ITEMS.assign(score=ITEMS.sum(axis=1) + NOISE[:, 9] / 2)):
        prepare_table(table, transform="none")


def test_random_walks_get_a_warning_and_their_differences_do_not():
    walks = pd.DataFrame(NOISE[:, :6].cumsum(axis=0))
    with pytest.warns(DataWarning, match="trend as a time series"):
        prepare_table(walks)
    with pytest.warns(DataWarning) as notices:
        lvgg.infer(walks)
    assert "trend as a time series" in str(notices[0].message)
    prepare_table(walks.diff()[1:])


@pytest.mark.parametrize("size", [3, 5, 10, 60])
def test_samples_sorted_by_batch_do_not_trend(size):
    prepare_table(NOISE[:, :30] + 5 * np.repeat(NOISE[: 120 // size, 30:60], size, axis=0))


def test_a_noisy_rise_is_a_trend_only_if_the_samples_are_dates():
    rising = pd.DataFrame(NOISE[:, :6] + np.linspace(0, 10, 120)[:, None])
    prepare_table(rising)
    for times in (pd.date_range("2020-01-01", periods=120), pd.Index(range(1900, 2020))):
        with pytest.warns(DataWarning, match="trend as a time series"):
            prepare_table(rising.set_index(times))
