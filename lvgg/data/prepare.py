"""From a table as it was read to one that can be fitted."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import compress
from numbers import Real

import numpy as np

from lvgg.data import transforms
from lvgg.data.parsed import ParsedTable
from lvgg.data.provenance import Provenance
from lvgg.data.readers.names import heads_groups
from lvgg.data.subset import most_variable
from lvgg.data.table import Table
from lvgg.errors import InputError, Message, Setting
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed


@dataclass(frozen=True, eq=False)
class Prepared:
    """`table` still has its gaps. `kept_samples` are positions in the input."""

    table: Table
    provenance: Provenance
    kept_samples: tuple[int, ...] = ()


def prepare(
    parsed: ParsedTable,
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
    table, p = parsed.table, len(parsed.table.columns)
    as_read = Provenance(
        n_variables=p, n_samples=parsed.n_samples, n_kept=p, ignored=parsed.ignored
    )
    if parsed.is_covariance:
        return _prepare_covariance(table, as_read, scale, spread, top)
    _notice_groups(table.columns)
    empty = np.zeros(len(table.index), bool) if keep_samples else _empty_samples(table, scale)
    kept_samples = tuple(np.flatnonzero(~empty).tolist())
    if n_empty := _notice_dropped(table.index, empty, "sample", "no values"):
        table = table.take_samples(kept_samples)

    share = np.isnan(table.values).mean(axis=0)
    incomplete = (share > max_missing) | (share == 1)
    reason = Message(
        f"no value, or more than {100 * max_missing:g}% missing (", Setting("max_missing"), ")"
    )
    n_incomplete = _notice_dropped(table.columns, incomplete, "variable", reason)
    table = _without(table, incomplete)
    constant = _is_constant(table.values)
    if not constant.all():
        if not scale:
            _notice_counts(table.values)
        table, constant = _rescaled(table, constant, scale)
    n_constant = _notice_dropped(
        table.columns, constant, "variable", "the same value in every sample"
    )
    if constant.all():
        raise _nothing_left(n_constant, n_incomplete, max_missing, len(table.index))
    table = most_variable(_without(table, constant), top, then=spread)
    provenance = replace(
        as_read,
        variables=parsed.variables,
        n_empty_samples=n_empty,
        max_missing=max_missing,
        n_incomplete=n_incomplete,
        n_constant=n_constant,
        transform=tuple(name for name in scale + spread if name != "none"),
        n_kept=len(table.columns),
        n_gaps=int(np.isnan(table.values).sum()),
    )
    return Prepared(table, provenance, kept_samples)


def _empty_samples(table: Table, scale: tuple[str, ...]) -> Array:
    """If all are empty, none is marked: the variables' check then names the cause."""
    empty = np.asarray(np.isnan(table.values).all(axis=1))
    if scale in (("log-cpm",), ("clr",)):
        empty |= ~(np.abs(table.values) > 0).any(axis=1)
    return np.zeros_like(empty) if empty.all() else empty


def _nothing_left(constant: int, incomplete: int, max_missing: float, samples: int) -> InputError:
    hint = Message(
        ". If the table is the wrong way round, set ",
        Setting("variables"),
        ' to "rows" or "columns"',
    )
    return InputError(
        f"no variable is left: {constant} are constant and {incomplete} have too many missing "
        "values (",
        Setting("max_missing"),
        f" is {max_missing:g})",
        hint if samples == 1 else "",
    )


def _notice_counts(values: Array) -> None:
    if transforms.look_like_counts(values):
        warn(
            "the values look like raw counts, which a Gaussian model fits badly: set ",
            Setting("transform"),
            " to log-cpm for RNA-seq, to clr for compositions, or to none to keep them",
        )


def _notice_groups(variables: tuple[str, ...]) -> None:
    if suspects := list(filter(heads_groups, variables)):
        warn(
            f"read as variables: {listed(suspects)}. If one labels the samples, add it to ",
            Setting("ignore"),
        )


def _rescaled(table: Table, constant: Array, scale: tuple[str, ...]) -> tuple[Table, Array]:
    """A constant counts towards its sample's total, but what is never seen is no part of it."""
    if scale in ((), ("none",)):
        return table, constant
    seen = ~(constant & (np.fmax.reduce(table.values) == 0))
    values = table.values.astype(float)
    values[:, seen] = transforms.apply(_without(table, ~seen), scale[0]).values
    return table.with_values(values), constant | _is_constant(values)


def _prepare_covariance(
    table: Table,
    as_read: Provenance,
    scale: tuple[str, ...],
    spread: tuple[str, ...],
    top: int | None,
) -> Prepared:
    if refused := set(scale + spread) - {"none", "standardise"}:
        raise InputError(
            f"the transform {min(refused)} needs samples: a covariance takes only standardise"
        )
    C, names = table.values, table.columns
    if C.shape[0] != C.shape[1]:
        raise InputError(f"a covariance must be square, but the table's shape is {C.shape}")
    if (C.diagonal() < 0).any():
        raise InputError(f"the variance of {names[C.diagonal().argmin()]!r} is negative")
    constant = np.count_nonzero(C, axis=0) == 0
    n_constant = _notice_dropped(names, constant, "variable", "no variance")
    usable = np.flatnonzero(~constant)
    if not usable.size or not C.diagonal()[usable].all():
        raise InputError("the matrix has zeros on its diagonal, so it is not a covariance")
    kept = np.sort(usable[np.argsort(-C.diagonal()[usable], kind="stable")[:top]])
    table = table.take_variables(kept)
    C = table.values[kept]
    if spread:
        C = C / np.sqrt(np.outer(C.diagonal(), C.diagonal()))
    provenance = replace(
        as_read, is_covariance=True, n_constant=n_constant, transform=spread, n_kept=len(kept)
    )
    return Prepared(replace(table, values=C, index=table.columns, annotations={}), provenance)


def _check(max_missing: object, top: object) -> None:
    if not isinstance(max_missing, Real) or not 0 <= float(max_missing) <= 1:
        raise InputError(
            Setting("max_missing"), f" must be a share from 0 to 1, not {max_missing!r}"
        )
    if top is not None:
        checks.count(top, "top")


def _is_constant(values: Array) -> Array:
    return np.fmax.reduce(values) == np.fmin.reduce(values)


def _without(table: Table, dropped: Array) -> Table:
    return table.take_variables(np.flatnonzero(~dropped)) if dropped.any() else table


def _notice_dropped(names: tuple[str, ...], dropped: Array, noun: str, reason: str) -> int:
    """Warn of those that are dropped, and count them."""
    gone = tuple(compress(names, dropped))
    if gone:
        warn(f"dropped {counted(len(gone), noun)} with ", reason, f": {listed(gone, 3)}")
    return len(gone)
