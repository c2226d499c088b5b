"""From a table as it was read to centred values on the scale that the penalties suit."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from lvgg.data.provenance import Dropped, Prevalence, Provenance, Scale
from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.io.parsed import ParsedTable
from lvgg.preprocessing.filters import most_variable
from lvgg.preprocessing.prepare import Source, prepare
from lvgg.preprocessing.recipe import Recipe
from lvgg.utils.notices import warn

logger = logging.getLogger(__name__)

_BASES = {"log": 2.0, "log-cpm": 2.0, "asinh": 2.0, "clr": math.e}


@dataclass(frozen=True)
class Account:
    """What was read and what `normalise` did to it, as `results/data/normalised.json` holds it.

    The variances are those of the kept variables in the file's own units, which hint at its base.
    `prevalence`, `scale` and each of `dropped` have the fields of the record of that name.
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
    max_missing: float | None = None
    variables: str | None = None
    ignored: Sequence[str] = ()
    rare: int = 0
    prevalence: Mapping[str, Any] | None = None
    scale: Mapping[str, Any] | None = None
    offset: float | None = None
    dropped: Sequence[Mapping[str, Any]] = ()

    def provenance(self, title: str, transform: Sequence[str], fitted: Table | None) -> Provenance:
        """The whole history of the `fitted` table, or if there is none, of the normalised one."""
        usable = self.n_variables - self.too_incomplete - self.constant - self.rare
        scale = None if self.scale is None else Scale(**self.scale)
        names = (scale.transform if scale and name == "auto" else name for name in transform)
        before, after = self.from_log_base, self.to_log_base
        return Provenance(
            title=title,
            n_variables=self.n_variables,
            n_samples=self.n_samples,
            variables=self.variables,
            ignored=tuple(self.ignored),
            max_missing=self.max_missing,
            n_incomplete=self.too_incomplete,
            n_constant=self.constant,
            n_rare=self.rare,
            prevalence=None if self.prevalence is None else Prevalence(**self.prevalence),
            scale=scale,
            offset=self.offset,
            dropped=tuple(Dropped(**each) for each in self.dropped),
            transform=tuple(name for name in names if name != "none"),
            log_bases=(before, after) if before and after and before != after else None,
            n_kept=usable if fitted is None else len(fitted.columns),
            n_missing=0 if fitted is None else int(np.isnan(fitted.values).sum()),
        )


def normalise(
    table: ParsedTable | Table,
    *,
    from_log_base: float | None = None,
    to_log_base: float | None = None,
    max_missing: float = 1.0,
    transform: str | Iterable[str] | None = (),
    min_prevalence: float | str = 0,
    aside: Iterable[str] = (),
) -> tuple[Table, Account]:
    """Prepare the table, change the log base, and centre. Every sample stays.

    The base changes only if both bases are known, and a transform sets that of the values.
    Missing values stay missing, so that each fit can fill them from its own training samples.
    A variable that `aside` names describes the samples, and becomes an annotation.
    """
    parsed = table if isinstance(table, ParsedTable) else ParsedTable(table, "", "columns")
    if parsed.doubt:
        warn(parsed.doubt)
    for name in aside:
        parsed = parsed.with_annotation(name) if name in parsed.table.columns else parsed
    recipe = Recipe(
        transform=transform, max_missing=max_missing, min_prevalence=min_prevalence, keep_empty=True
    )
    data = prepare([Source(parsed, recipe)])
    steps = data.provenance
    if steps.scale is not None:
        logger.info("%s", steps.summary())
    variances = np.nanvar(data.table.values, axis=0)
    logger.info(
        "variances in the file's units run from %.3g to %.3g, with median %.3g",
        *np.quantile(variances, [0, 1, 0.5]),
    )
    if from_log_base is None and to_log_base is not None and not steps.transform:
        warn(
            "the log base of the file is unknown, so its values are not rescaled. Their variances "
            f"run from {variances.min():.3g} to {variances.max():.3g}; log2 ratios have 11 times "
            "the variance of log10 ratios. If they are logarithms, set data.log_base"
        )
    from_log_base, to_log_base = log_bases(steps, from_log_base, to_log_base)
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
    return centred(data.table, from_log_base, to_log_base), account


def log_bases(
    steps: Provenance, of_file: float | None, wanted: float | None
) -> tuple[float, float] | tuple[None, None]:
    """The base of the prepared values and the one that they are to have, if the first is known."""
    base = _BASES.get(steps.transform[-1]) if steps.transform else of_file
    return (None, None) if base is None else (base, wanted or base)


def centred(table: Table, from_log_base: float | None, to_log_base: float | None) -> Table:
    """The table less its variables' means, and in another base if both are known."""
    values = table.values - np.nanmean(table.values, axis=0)
    if from_log_base is not None and to_log_base is not None:
        values *= math.log(from_log_base) / math.log(to_log_base)
    return table.with_values(values)


def subset(table: Table, size: str, *, exact: bool, transform: Sequence[str]) -> Table:
    """Keep the `size` most variable, or "all". Unless `exact`, fewer will do if that is all."""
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
