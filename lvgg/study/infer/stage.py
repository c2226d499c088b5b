"""The config's `infer` section, carried out."""

import logging
from collections.abc import Sequence

import numpy as np

from lvgg.data.table import Table
from lvgg.inference.api import infer
from lvgg.io.settings import ReadSettings
from lvgg.preprocessing.filters import most_variable
from lvgg.study.infer.outcome import Outcome
from lvgg.study.infer.samples import with_columns_as_annotations, without_empty_samples
from lvgg.study.spelling import infer_key
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings, warn

logger = logging.getLogger(__name__)


def infer_stage(
    table: Table,
    source: PathLike,
    reading: ReadSettings,
    transform: Sequence[str] = (),
    *,
    p: int | str = "all",
    fdr: float = 0.05,
    covariates: Sequence[str | int] | None = None,
    groups: str | None = None,
    rank: int | None = None,
) -> Outcome:
    """`table` was normalised from `source`. `transform` applies once the variables are picked."""
    names = [str(name) for name in covariates or ()]
    named = {"covariates": names, "groups": [] if groups is None else [groups]}
    with collected_warnings(logger.warning, infer_key) as warnings:
        # Picking comes first, so that no variable is tested that cross-validation did not have.
        table = most_variable(table, None if p == "all" else int(p), then=transform)
        table = without_empty_samples(with_columns_as_annotations(table, named, source, reading))
        if len(table.columns) < 2:
            warn("no pair was tested, because the table has fewer than two usable variables")
            return Outcome(None, warnings)
        network = infer(table, fdr, names or None, groups, rank)
    shown = dict(zip(table.columns, table.display_names or (), strict=False))
    n_missing = int(np.isnan(table.values).sum())
    return Outcome(
        network, warnings, shown, groups, rank_given=rank is not None, n_gaps=n_missing
    )
