"""Keeping the variables that vary most."""

import logging
from collections.abc import Iterable

import numpy as np

from lvgg.data import transforms
from lvgg.data.impute import impute
from lvgg.data.table import Table

logger = logging.getLogger(__name__)


def most_variable(table: Table, top: int | None, then: Iterable[str] = ()) -> Table:
    """At most `top` variables, of highest variance, in the table's order. A gap counts as the mean.

    `then` are the transforms that even out the variances, and so have to wait for this choice.
    """
    if top is not None and top < len(table.columns):
        variance = impute(table).values.var(axis=0)
        kept = np.argsort(-variance, kind="stable")[:top]
        logger.info("kept %d variables, of variance %.3g to %.3g", top, *variance[kept[[-1, 0]]])
        table = table.take_variables(np.sort(kept))
    for name in then:
        table = transforms.apply(table, name)
    return table
