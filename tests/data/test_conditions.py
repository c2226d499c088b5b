import numpy as np
import pandas as pd
import pytest

from lvgg.data.design import conditions_of
from lvgg.data.table import Table


def table_of(n, **annotations):
    index = tuple(f"s{number}" for number in range(n))
    return Table(np.zeros((n, 2)), index, ("a", "b"), annotations=annotations)


def read(labels, fewest=1, **keywords):
    return conditions_of(labels, table_of(len(labels)), fewest=fewest, **keywords)


@pytest.mark.parametrize(
    ("labels", "names", "ordered"),
    [
        (["tumour", "normal", "tumour"], ("tumour", "normal"), False),
        (["day10", "day2", "day0"], ("day0", "day2", "day10"), True),
        (["t-10", "t-2"], ("t-2", "t-10"), True),
        (["10 uM", "0.5 uM", "2 uM"], ("0.5 uM", "2 uM", "10 uM"), True),
        (["2 h", "30 min"], ("2 h", "30 min"), False),
        ([2.0, -1.0, 0.5], ("-1", "0.5", "2"), True),
        (pd.Categorical(["hi", "lo"], ["lo", "mid", "hi"], ordered=True), ("lo", "hi"), True),
        (pd.Categorical(["lo", "hi"]), ("lo", "hi"), False),
    ],
)
def test_conditions_stand_in_the_order_that_their_labels_imply(labels, names, ordered):
    conditions = read(labels)
    assert (conditions.names, conditions.ordered) == (names, ordered)


def test_a_stated_order_wins_and_each_sample_keeps_its_condition():
    conditions = read([1, 2, 1, 3], order=[3, "1", 2.0])
    assert (conditions.names, conditions.ordered) == (("3", "1", "2"), True)
    assert [members.tolist() for members in conditions.members] == [[3], [0, 2], [1]]
    assert conditions.sizes == (1, 2, 1)


@pytest.mark.parametrize("order", [["a"], ["a", "b", "c"], ["a", "a", "b"], "ab"])
def test_an_order_must_name_each_condition_once(order):
    with pytest.raises(ValueError, match="order must name each condition once"):
        read(["a", "b"], order=order)


def test_labels_come_from_an_annotation_or_are_matched_by_name():
    table = table_of(3, tissue=("x", "y", "y"))
    series = pd.Series({"s2": "y", "spare": "z", "s1": "y", "s0": "x"})
    for given in ("tissue", series):
        conditions = conditions_of(given, table, fewest=1)
        assert (conditions.names, conditions.numbers.tolist()) == (("x", "y"), [0, 1, 1])


def test_a_single_condition_is_refused():
    with pytest.raises(ValueError, match="has the one label 'a': it needs at least two"):
        read(["a", "a"])


@pytest.mark.parametrize("given", [["a", None, "b"], [1, np.nan, 2], "tissue"])
def test_a_sample_with_no_label_is_named(given):
    with pytest.raises(ValueError, match=r"no label .*'s1'.*give each sample a condition"):
        conditions_of(given, table_of(3, tissue=("a", "", "b")), fewest=1)


def test_a_condition_with_too_few_samples_is_named():
    with pytest.raises(ValueError, match="at least 3 samples, but 'b' has 2 samples, and 1 more"):
        read(list("aaabbc"), fewest=3)
    assert read(list("aaabbb"), fewest=3).sizes == (3, 3)
