"""From a table as it was read to centred values on the scale that the penalties suit."""

import logging
import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from lvgg.data.prepare import prepare
from lvgg.data.table import Table
from lvgg.errors import DataWarning

logger = logging.getLogger(__name__)

_BASES = {"log": 2.0, "log-cpm": 2.0, "clr": math.e}


@dataclass(frozen=True)
class Account:
    """What was read, and what `normalise` did to it.

    The variances are those of the kept variables in the file's own units, which hint at its base.
    """

    n_variables: int
    n_samples: int
    missing_share: float
    too_incomplete: int
    constant: int
    from_log_base: float | None
    to_log_base: float | None
    min_variance: float | None = None
    max_variance: float | None = None
    warnings: Sequence[str] = ()


def normalise(
    table: Table,
    *,
    from_log_base: float | None = None,
    to_log_base: float | None = None,
    max_missing: float = 1.0,
    transform: str | Iterable[str] | None = (),
) -> tuple[Table, Account]:
    """`prepare` the table, change the log base, and centre. Every sample stays.

    The base changes only if both bases are known, and a transform sets that of the values.
    Missing values stay missing, so that each fit can fill them from its own training samples.
    """
    prepared = prepare(table, transform=transform, max_missing=max_missing, keep_samples=True)
    kept = prepared.with_gaps
    if prepared.transform:
        from_log_base = _BASES.get(prepared.transform[-1])
        to_log_base = to_log_base if from_log_base else None
    values = kept.values - np.nanmean(kept.values, axis=0)
    variances = np.nanmean(values**2, axis=0)
    logger.info(
        "variances in the file's units run from %.3g to %.3g, with median %.3g",
        *np.quantile(variances, [0, 1, 0.5]),
    )
    if from_log_base is None and to_log_base is not None:
        warnings.warn(
            "the log base of the file is unknown, so its values are not rescaled. Their variances "
            f"run from {variances.min():.3g} to {variances.max():.3g}; log2 ratios have 11 times "
            "the variance of log10 ratios. If they are logarithms, set data.log_base",
            DataWarning,
            stacklevel=2,
        )
    if from_log_base is None or to_log_base is None:
        to_log_base = from_log_base
    else:
        values *= math.log(from_log_base) / math.log(to_log_base)
    account = Account(
        n_variables=len(table.columns),
        n_samples=len(table.index),
        missing_share=float(np.isnan(table.values).mean()),
        too_incomplete=len(prepared.incomplete),
        constant=len(prepared.constant),
        from_log_base=from_log_base,
        to_log_base=to_log_base,
        min_variance=float(variances.min()),
        max_variance=float(variances.max()),
    )
    logger.info(
        "read %d variables by %d samples, %.1f%% missing",
        account.n_variables,
        account.n_samples,
        100 * account.missing_share,
    )
    return kept.with_values(values), account
