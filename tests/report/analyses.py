"""Whole results for the report's tests, made without running a command."""

from dataclasses import replace

import numpy as np

from lvgg.data.dataset import Dataset
from lvgg.data.provenance import Provenance
from lvgg.data.table import Table
from lvgg.model.base import record_of, with_record
from lvgg.model.record import Record


def analysis_of(fit, covariance=None, source="a.csv", **parts):
    """The fit as if from `covariance`, or else from that of independent variables.

    `parts` are the other fields of its record.
    """
    p = fit.n_variables
    names = fit.names or tuple(map(str, range(p)))
    data = Dataset(
        table=Table(np.eye(p) if covariance is None else covariance, names, names),
        provenance=Provenance(n_variables=p, n_samples=100, n_kept=p, is_covariance=True),
        source=source,
    )
    return replace(fit, mean=None, _record=Record(data, **parts))


def table_in(model):
    """The samples that a fit or a network holds."""
    return record_of(model).data.table


def with_data(result, **changes):
    """A copy with these fields of its data set changed."""
    return with_record(result, data=replace(record_of(result).data, **changes))
