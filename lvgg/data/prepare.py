"""From a table as it was read to one that can be fitted."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from numbers import Real

import numpy as np

from lvgg.data import transforms
from lvgg.data.impute import impute
from lvgg.data.parsed import ParsedTable
from lvgg.data.readers.names import heads_groups
from lvgg.data.subset import most_variable
from lvgg.data.table import Table
from lvgg.errors import DataWarning, InputError
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted, listed


@dataclass(frozen=True, eq=False)
class Prepared:
    """`with_gaps` is for folds, which must fill gaps from their own training samples.

    `kept_samples` are positions in the input. `n_usable` counts the variables before `top`.
    """

    with_gaps: Table
    n_samples: int
    n_usable: int
    transform: tuple[str, ...]
    constant: tuple[str, ...]
    incomplete: tuple[str, ...] = ()
    empty_samples: tuple[str, ...] = ()
    kept_samples: tuple[int, ...] = ()
    is_covariance: bool = False

    @cached_property
    def table(self) -> Table:
        """Each gap holds its variable's mean."""
        return impute(self.with_gaps) if self.n_imputed else self.with_gaps

    @cached_property
    def n_imputed(self) -> int:
        return int(np.isnan(self.with_gaps.values).sum())

    @property
    def account(self) -> str:
        p = len(self.with_gaps.columns)
        steps = {
            ", ".join(self.transform): self.transform,
            f"dropped {counted(len(self.empty_samples), 'empty sample')}": self.empty_samples,
            f"dropped {len(self.incomplete)} too often missing": self.incomplete,
            f"dropped {len(self.constant)} constant": self.constant,
            f"kept the {p} of highest variance": p < self.n_usable,
            f"filled {counted(self.n_imputed, 'gap')} with means": self.n_imputed,
        }
        return "; ".join(step for step, done in steps.items() if done)


def prepare(
    data: ParsedTable | Table,
    *,
    transform: str | Iterable[str] | None = (),
    max_missing: float = 0.5,
    top: int | None = None,
    keep_samples: bool = False,
) -> Prepared:
    """Drop what cannot be fitted, with a warning, then transform and keep the `top` variables.

    They are ranked by variance after a log, log-cpm or clr, and before any other transform. A
    sample with no value is dropped, unless `keep_samples`.
    """
    scale, spread = transforms.split(transform)
    _check(max_missing, top)
    if isinstance(data, ParsedTable) and data.is_covariance:
        return _prepare_covariance(data, scale, spread, top)
    table = data.table if isinstance(data, ParsedTable) else data
    _notice_groups(table.columns)
    empty = np.asarray(np.isnan(table.values).all(axis=1))
    if scale in (("log-cpm",), ("clr",)):
        empty |= ~(np.abs(table.values) > 0).any(axis=1)
    empty &= not (keep_samples or empty.all())
    empty_samples = _dropped(table.index, empty, "sample", "no values")
    kept_samples = tuple(np.flatnonzero(~empty).tolist())
    table = table.take_samples(kept_samples) if empty_samples else table

    share = np.isnan(table.values).mean(axis=0)
    incomplete_mask = (share > max_missing) | (share == 1)
    reason = f"no value, or more than {100 * max_missing:g}% missing (max_missing)"
    incomplete = _dropped(table.columns, incomplete_mask, "variable", reason)
    table = _without(table, incomplete_mask)
    flat = _is_constant(table.values)
    if not flat.all():
        if not scale and transforms.look_like_counts(table.values):
            warnings.warn(
                "the values look like raw counts, which a Gaussian model fits badly: set transform "
                "to log-cpm for RNA-seq, to clr for compositions, or to none to keep them",
                DataWarning,
                stacklevel=2,
            )
        table, flat = _rescaled(table, flat, scale)
    constant = _dropped(table.columns, flat, "variable", "the same value in every sample")
    if flat.all():
        hint = '. If the table is the wrong way round, set variables to "rows" or "columns"'
        raise InputError(
            f"no variable is left: {len(constant)} are constant and {len(incomplete)} have too "
            f"many missing values (max_missing is {max_missing:g}){hint * (len(table.index) == 1)}"
        )
    table = _without(table, flat)
    n_usable = len(table.columns)
    if top is not None and top < n_usable:
        table = most_variable(table, top, setting="top")
    for name in spread:
        table = transforms.apply(table, name)
    applied = tuple(name for name in scale + spread if name != "none")
    return Prepared(
        table,
        len(table.index),
        n_usable,
        applied,
        constant,
        incomplete,
        empty_samples,
        kept_samples,
    )


def _notice_groups(variables: tuple[str, ...]) -> None:
    if suspects := list(filter(heads_groups, variables)):
        warnings.warn(
            f"read as variables: {listed(suspects)}. If one labels the samples, add it to ignore",
            DataWarning,
            stacklevel=3,
        )


def _rescaled(table: Table, flat: Array, scale: tuple[str, ...]) -> tuple[Table, Array]:
    """A constant counts towards its sample's total, but what is never seen is no part of it."""
    if scale in ((), ("none",)):
        return table, flat
    seen = ~(flat & (np.fmax.reduce(table.values) == 0))
    values = table.values.astype(float)
    values[:, seen] = transforms.apply(_without(table, ~seen), scale[0]).values
    return table.with_values(values), flat | _is_constant(values)


def _prepare_covariance(
    reading: ParsedTable, scale: tuple[str, ...], spread: tuple[str, ...], top: int | None
) -> Prepared:
    if refused := set(scale + spread) - {"none", "standardise"}:
        raise InputError(
            f"the transform {min(refused)} needs samples: a covariance takes only standardise"
        )
    C, names = reading.table.values, reading.table.columns
    if (C.diagonal() < 0).any():
        raise InputError(f"the variance of {names[C.diagonal().argmin()]!r} is negative")
    flat = np.count_nonzero(C, axis=0) == 0
    constant = _dropped(names, flat, "variable", "no variance")
    usable = np.flatnonzero(~flat)
    if not usable.size or not C.diagonal()[usable].all():
        raise InputError("the matrix has zeros on its diagonal, so it is not a covariance")
    kept = np.sort(usable[np.argsort(-C.diagonal()[usable], kind="stable")[:top]])
    C, names = C[np.ix_(kept, kept)], tuple(names[each] for each in kept)
    if spread:
        C = C / np.sqrt(np.outer(C.diagonal(), C.diagonal()))
    return Prepared(
        Table(C, names, names), reading.n_samples, len(usable), spread, constant, is_covariance=True
    )


def _check(max_missing: object, top: object) -> None:
    if not isinstance(max_missing, Real) or not 0 <= float(max_missing) <= 1:
        raise InputError(f"max_missing must be a share from 0 to 1, not {max_missing!r}")
    if top is not None:
        checks.count(top, "top")


def _is_constant(values: Array) -> Array:
    return np.fmax.reduce(values) == np.fmin.reduce(values)


def _without(table: Table, dropped: Array) -> Table:
    return table.take_variables(np.flatnonzero(~dropped)) if dropped.any() else table


def _dropped(names: tuple[str, ...], dropped: Array, noun: str, reason: str) -> tuple[str, ...]:
    gone = tuple(compress(names, dropped))
    if gone:
        message = f"dropped {counted(len(gone), noun)} with {reason}: {listed(gone, 3)}"
        warnings.warn(message, DataWarning, stacklevel=3)
    return gone
