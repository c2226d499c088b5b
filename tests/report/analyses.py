"""The record of an analysis, made from a fit alone."""

import dataclasses

import numpy as np
from lvgg.analysis.record import Analysis

from lvgg.data.provenance import Provenance
from lvgg.data.table import Table
from lvgg.fitting.training import TrainingData


def analysis_of(fit, covariance=None, source="a.csv", **parts):
    """As if from `covariance`, or else from that of independent variables."""
    p = fit.n_variables
    names = fit.names or tuple(map(str, range(p)))
    table = Table(np.eye(p) if covariance is None else covariance, names, names)
    return Analysis(
        fit=dataclasses.replace(fit, mean=None),
        data=TrainingData.of_covariance(table),
        source=source,
        provenance=Provenance(n_variables=p, n_samples=100, n_kept=p, is_covariance=True),
        **parts,
    )
