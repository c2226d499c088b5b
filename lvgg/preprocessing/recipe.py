"""The steps that change one table: dropping what cannot be used, transforming, and narrowing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from numbers import Real

import numpy as np

from lvgg.data.design import Conditions
from lvgg.data.provenance import (
    CONSTANT,
    LOW_VARIANCE,
    MISSING,
    RARE,
    Prevalence,
    Provenance,
    Scale,
)
from lvgg.data.table import Table
from lvgg.errors import InputError, Message, Setting
from lvgg.io.parsed import ParsedTable
from lvgg.preprocessing import transforms
from lvgg.preprocessing.filters import (
    VariableFilter,
    check_prevalence,
    hardly_seen,
    highest_variance,
    standardise_within,
)
from lvgg.preprocessing.scales import scale_of
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

_SAME = "the same value in every sample"


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How to prepare a table. `lvgg.prepare_table` describes each setting.

    `keep_empty` keeps the samples that have no value, for a study whose splits number them.
    """

    transform: str | Iterable[str] | None = ()
    max_missing: float = 0.5
    top: int | None = None
    min_prevalence: float | str = 0
    keep_empty: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "transform", transforms.names_of(self.transform))
        if not isinstance(self.max_missing, Real) or not 0 <= self.max_missing <= 1:
            raise InputError(
                Setting("max_missing"), f" must be a share from 0 to 1, not {self.max_missing!r}"
            )
        if self.top is not None:
            checks.count(self.top, "top")
        check_prevalence(self.min_prevalence)


def samples_with_values(parsed: ParsedTable, recipe: Recipe | None) -> Array:
    """The positions of the samples to keep, with a warning of the others.

    If all are empty, all stay: the check of the variables then names the cause.
    """
    table = parsed.table
    if parsed.is_covariance or recipe is None or recipe.keep_empty:
        return np.arange(len(table.index))
    first, *_ = transforms.split(recipe.transform)[0] or ("none",)
    empty = np.asarray(np.isnan(table.values).all(axis=1))
    if first in ("auto", "log-cpm", "clr"):
        blank = np.asarray(~(np.abs(table.values) > 0).any(axis=1))
        if first == "auto" and (blank & ~empty).any():
            first = scale_of(parsed).transform
        if first in ("log-cpm", "clr"):
            empty = blank
    if empty.all() or not empty.any():
        return np.arange(len(empty))
    gone = tuple(compress(table.index, empty))
    warn(f"dropped {counted(len(gone), 'sample')} with no values: {listed(gone, 3)}")
    return np.flatnonzero(~empty)


def follow_recipe(
    parsed: ParsedTable, recipe: Recipe, samples: Array, conditions: Conditions | None
) -> tuple[Table, Provenance]:
    """Drop what cannot be fitted, with a warning, then transform and keep the `top` variables.

    Only the `samples` at these positions stay. Given their `conditions`, missing values, constancy
    and variance are judged within each, since a shift between them is no variance that a model
    sees.
    """
    scaling, spread = transforms.split(recipe.transform)
    table, as_read = parsed.table, parsed.provenance
    if parsed.is_covariance:
        return _prepare_covariance(table, as_read, recipe)
    if len(samples) < len(table.index):
        table = table.take_samples(samples)
    groups = [np.arange(len(samples))] if conditions is None else conditions.members
    scale = scale_of(replace(parsed, table=table))
    is_auto = scaling == ("auto",)
    name = scale.transform if is_auto else (*scaling, "none")[0]

    remaining = VariableFilter(table)
    remaining.drop(_is_incomplete(table.values, recipe), MISSING, _too_incomplete(recipe))
    complete, constant = remaining.kept, _is_constant(table.values)
    scaled, offset = table, None
    if (complete & ~constant).any():
        if not scaling:
            _advise(scale, table.values)
        if is_auto and name == "log":
            offset = transforms.offset_for(table.values[:, complete & ~constant], scale.kind)
        scaled = _rescaled(table, complete, name, offset)
    remaining.drop(constant | _is_constant(scaled.values), CONSTANT, _SAME)
    _check_some_left(remaining, recipe)
    if conditions is not None:
        _drop_within(remaining, scaled, conditions, recipe)
    rule = _drop_rare(remaining, _kind_for_filter(scale, name), recipe, groups)
    remaining.drop(~highest_variance(scaled, remaining.kept, recipe.top, groups), LOW_VARIANCE)
    _notice_zeros(table.values, remaining.kept, scale)
    kept = standardise_within(_only(scaled, remaining.kept), spread, groups)
    provenance = replace(
        _with_drops(as_read, remaining),
        n_empty_samples=parsed.n_samples - len(samples),
        max_missing=recipe.max_missing,
        by_condition=conditions is not None,
        prevalence=rule,
        scale=scale if is_auto else None,
        offset=offset,
        transform=tuple(each for each in (name, *spread) if each != "none"),
        n_missing=int(np.isnan(kept.values).sum()),
    )
    return kept, provenance


def _with_drops(as_read: Provenance, remaining: VariableFilter) -> Provenance:
    return replace(
        as_read,
        n_incomplete=remaining.count(MISSING),
        n_constant=remaining.count(CONSTANT),
        n_rare=remaining.count(RARE),
        n_kept=int(remaining.kept.sum()),
        dropped=tuple(remaining.dropped),
    )


def _is_incomplete(values: Array, recipe: Recipe) -> Array:
    share = np.isnan(values).mean(axis=0)
    return np.asarray((share > recipe.max_missing) | (share == 1))


def _too_incomplete(recipe: Recipe) -> Message:
    share = f"{100 * recipe.max_missing:g}%"
    return Message(f"no value, or more than {share} missing (", Setting("max_missing"), ")")


def _is_constant(values: Array) -> Array:
    return np.fmax.reduce(values) == np.fmin.reduce(values)


def _only(table: Table, kept: Array) -> Table:
    return table if kept.all() else table.take_variables(np.flatnonzero(kept))


def _rescaled(table: Table, complete: Array, name: str, offset: float | None) -> Table:
    """Apply the transform `name`.

    A constant counts towards its sample's total, but what is never seen is no part of it.
    """
    if name == "none":
        return table
    counted_in = complete & (np.abs(table.values) > 0).any(axis=0)
    values = table.values.astype(float)
    if offset is not None:
        values[:, counted_in] = np.log2(values[:, counted_in] + offset)
    else:
        values[:, counted_in] = transforms.apply(_only(table, counted_in), name).values
    return table.with_values(values)


def _check_some_left(remaining: VariableFilter, recipe: Recipe) -> None:
    if remaining.kept.any():
        return
    hint = Message(
        ". If the table is the wrong way round, set ",
        Setting("variables"),
        ' to "rows" or "columns"',
    )
    raise InputError(
        f"no variable is left: {remaining.count(CONSTANT)} are constant and "
        f"{remaining.count(MISSING)} have too many missing values (",
        Setting("max_missing"),
        f" is {recipe.max_missing:g})",
        hint if len(remaining.table.index) == 1 else "",
    )


def _drop_within(
    remaining: VariableFilter, scaled: Table, conditions: Conditions, recipe: Recipe
) -> None:
    as_read, groups = remaining.table.values, conditions.members
    incomplete = [_is_incomplete(as_read[members], recipe) for members in groups]
    remaining.drop_within(conditions, incomplete, MISSING, _too_incomplete(recipe), ",")
    # After log-cpm or clr, genes with no counts all follow the samples' totals, as if joined.
    constant = [_is_constant(as_read[each]) | _is_constant(scaled.values[each]) for each in groups]
    remaining.drop_within(conditions, constant, CONSTANT, _SAME)
    if not remaining.kept.any():
        raise InputError(
            "no variable is left, because each is constant or too often missing in some condition: "
            "leave out that condition's samples, or change ",
            Setting("condition"),
        )


def _kind_for_filter(scale: Scale, transform: str) -> str:
    """The kind of values for the filter: their own, or else that of the transform chosen."""
    if scale.transform != "none":
        return scale.kind
    return {"log-cpm": "counts", "clr": "shares", "log": "intensities"}.get(transform, scale.kind)


def _drop_rare(
    remaining: VariableFilter, kind: str, recipe: Recipe, groups: Sequence[Array]
) -> Prevalence | None:
    rare, rule = hardly_seen(remaining.table.values, kind, recipe.min_prevalence, groups)
    remaining.drop(rare, RARE)
    if rule is not None and not remaining.kept.any():
        raise InputError(
            f"no variable is left, because all {rule.failing}: lower ",
            Setting("min_prevalence"),
            ", or set it to 0",
        )
    return rule


def _advise(scale: Scale, values: Array) -> None:
    """Warn a user who named no transform, if the values want one."""
    if scale.transform != "none":
        warn(
            f"the values look like {scale.noun}, which a Gaussian model fits badly: set ",
            Setting("transform"),
            f" to {scale.transform} or auto, or to none to keep them",
        )
    elif scale.kind == "other" and transforms.may_be_counts(values):
        warn(
            "the values are whole numbers. If they are raw counts, set ",
            Setting("transform"),
            " to log-cpm for RNA-seq or to clr for taxa. Otherwise set it to none",
        )


def _notice_zeros(as_read: Array, kept: Array, scale: Scale) -> None:
    zeros = np.sum(as_read == 0, axis=0)[kept]
    measured = np.sum(~np.isnan(as_read), axis=0)[kept]
    if (share := zeros.sum() / measured.sum()) <= 0.5:
        return
    found = f"the table is mostly zeros ({share:.0%} of the kept variables' values)"
    if n_rare := int(np.sum(measured - zeros <= 2)):
        found += f", with {counted(n_rare, 'variable')} seen in only one or two samples"
    if scale.kind == "ratings":
        warn(f"{found}. The model assumes continuous values, so doubt its edges")
        return
    warn(
        f"{found}. No transform makes such values Gaussian, and rare variables make false edges: "
        "keep the prevalent ones by setting ",
        Setting("min_prevalence"),
        " to a share such as 0.5",
    )


def _prepare_covariance(
    table: Table, as_read: Provenance, recipe: Recipe
) -> tuple[Table, Provenance]:
    scaling, spread = transforms.split(recipe.transform)
    if refused := set(scaling + spread) - {"none", "auto", "standardise"}:
        raise InputError(
            f"the transform {min(refused)} needs samples: a covariance takes only standardise"
        )
    if recipe.min_prevalence not in (0, "auto"):
        raise InputError(Setting("min_prevalence"), " needs the samples, and a covariance has none")
    C, names = table.values, table.columns
    if C.shape[0] != C.shape[1]:
        raise InputError(f"a covariance must be square, but the table's shape is {C.shape}")
    if (C.diagonal() < 0).any():
        raise InputError(f"the variance of {names[C.diagonal().argmin()]!r} is negative")
    remaining = VariableFilter(table)
    remaining.drop(np.count_nonzero(C, axis=0) == 0, CONSTANT, "no variance")
    usable = np.flatnonzero(remaining.kept)
    if not usable.size or not C.diagonal()[usable].all():
        raise InputError("the matrix has zeros on its diagonal, so it is not a covariance")
    kept = np.sort(usable[np.argsort(-C.diagonal()[usable], kind="stable")[: recipe.top]])
    remaining.drop(~np.isin(np.arange(len(C)), kept), LOW_VARIANCE)
    table = table.take_variables(kept)
    C = table.values[kept]
    if spread:
        C = C / np.sqrt(np.outer(C.diagonal(), C.diagonal()))
    provenance = replace(_with_drops(as_read, remaining), transform=spread)
    return replace(table, values=C, index=table.columns, annotations={}), provenance
