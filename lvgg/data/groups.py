"""Which samples belong together, as replicates or as a series."""

from typing import Any

import numpy as np

from lvgg.data.matching import in_order_of
from lvgg.data.table import Table
from lvgg.errors import InputError, Setting
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted, listed


def group_numbers(groups: Any, table: Table) -> Array:
    """Each sample's group, numbered from 0. With no groups, each sample is its own.

    `groups` has a label for each sample, or is the name of one of the table's annotations.
    """
    n = len(table.index)
    if groups is None:
        return np.arange(n)
    import pandas as pd

    if isinstance(groups, str):
        groups = [text or None for text in table.annotation(groups)]
    if isinstance(groups, pd.DataFrame):
        if groups.shape[1] != 1:
            raise InputError(Setting("groups"), f" must be one column, but has {groups.shape[1]}")
        groups = groups.iloc[:, 0]
    if isinstance(groups, pd.Series):
        groups = in_order_of(table.index, groups, "groups", strict=False)
    labels = list(groups) if checks.is_listing(groups) else []
    if len(labels) != n:
        raise InputError(
            Setting("groups"), f" must have a label for each of {n} samples, but has {len(labels)}"
        )
    numbers: Array = pd.factorize(pd.Series(labels, dtype=object))[0]
    if len(unlabelled := np.flatnonzero(numbers < 0)):
        names = listed([table.index[position] for position in unlabelled], 3)
        raise InputError(
            Setting("groups"),
            f" has no label at position {unlabelled[0]}, and in all for "
            f"{counted(len(unlabelled), 'sample')} ({names}): give each sample a label, which is "
            "its own if it has no replicate",
        )
    return numbers
