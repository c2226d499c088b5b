"""From a table as it was read to centred values on the scale that the penalties suit."""

import logging
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np

from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.io.parsed import ParsedTable
from lvgg.preprocessing.checks import notice_trends
from lvgg.preprocessing.filters import most_variable
from lvgg.preprocessing.prepare import Recipe, prepare
from lvgg.study.account import Account
from lvgg.utils.notices import warn

logger = logging.getLogger(__name__)

_BASES = {"log": 2.0, "log-cpm": 2.0, "asinh": 2.0, "clr": math.e}


def normalise(
    table: ParsedTable | Table,
    *,
    from_log_base: float | None = None,
    to_log_base: float | None = None,
    max_missing: float = 1.0,
    transform: str | Iterable[str] | None = (),
    min_prevalence: float | str = 0,
) -> tuple[Table, Account]:
    """`prepare` the table, change the log base, and centre. Every sample stays.

    The base changes only if both bases are known, and a transform sets that of the values.
    Missing values stay missing, so that each fit can fill them from its own training samples.
    """
    parsed = table if isinstance(table, ParsedTable) else ParsedTable(table, "", "columns")
    if parsed.doubt:
        warn(parsed.doubt)
    recipe = Recipe(transform=transform, max_missing=max_missing, min_prevalence=min_prevalence)
    prepared = prepare(parsed, recipe, np.arange(len(parsed.table.index)))
    kept, steps = prepared.table, prepared.provenance
    notice_trends(kept)
    if steps.scale is not None:
        logger.info("%s", steps.summary())
    if steps.transform:
        from_log_base = _BASES.get(steps.transform[-1])
        to_log_base = to_log_base if from_log_base else None
    values = kept.values - np.nanmean(kept.values, axis=0)
    variances = np.nanmean(values**2, axis=0)
    logger.info(
        "variances in the file's units run from %.3g to %.3g, with median %.3g",
        *np.quantile(variances, [0, 1, 0.5]),
    )
    if from_log_base is None and to_log_base is not None:
        warn(
            "the log base of the file is unknown, so its values are not rescaled. Their variances "
            f"run from {variances.min():.3g} to {variances.max():.3g}; log2 ratios have 11 times "
            "the variance of log10 ratios. If they are logarithms, set data.log_base"
        )
    if from_log_base is None or to_log_base is None:
        to_log_base = from_log_base
    else:
        values *= math.log(from_log_base) / math.log(to_log_base)
    account = Account(
        n_variables=steps.n_variables,
        n_samples=steps.n_samples,
        missing_share=float(np.isnan(parsed.table.values).mean()),
        too_incomplete=steps.n_incomplete,
        constant=steps.n_constant,
        from_log_base=from_log_base,
        to_log_base=to_log_base,
        min_variance=float(variances.min()),
        max_variance=float(variances.max()),
        max_missing=max_missing,
        variables=steps.variables,
        ignored=steps.ignored,
        rare=steps.n_rare,
        prevalence=None if steps.prevalence is None else asdict(steps.prevalence),
        scale=None if steps.scale is None else asdict(steps.scale),
        offset=steps.offset,
        dropped=[asdict(each) for each in steps.dropped],
    )
    logger.info(
        "read %d variables by %d samples, %.1f%% missing",
        account.n_variables,
        account.n_samples,
        100 * account.missing_share,
    )
    return kept.with_values(values), account


def subset(table: Table, size: str, *, exact: bool, transform: Sequence[str]) -> Table:
    """The `size` most variable, or "all". Unless `exact`, fewer will do if there are no more."""
    usable = len(table.columns)
    p = usable if size == "all" else int(size)
    if p > usable and exact:
        raise InputError(
            f"cannot keep {p} variables of the {usable} usable ones: cv.p or table2.p must be from "
            f"1 to {usable}, or all"
        )
    if p > usable:
        warn(f"figure1.genes asks for {p} variables, and gets the {usable} there are")
    return most_variable(table, p, then=transform)
