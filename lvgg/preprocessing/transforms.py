"""Transforms that bring samples nearer to the Gaussian model. Missing values stay missing."""

from collections.abc import Callable, Iterable

import numpy as np

from lvgg.data.table import Table, impute
from lvgg.errors import InputError, Setting
from lvgg.utils.arrays import Array


def _log(table: Table) -> Array:
    return np.log2(table.values + (table.values == 0).any())


def _asinh(table: Table) -> Array:
    """log2 for large values, and linear within the noise, whose size the negative values show."""
    values = table.values
    noise = -np.median(values[values < 0]) if (values < 0).any() else 1.0
    return np.asarray(np.arcsinh(values / noise) / np.log(2) + np.log2(noise / 2))


def _log_cpm(table: Table) -> Array:
    """log2 of counts per million, as voom defines it (Law et al. 2014, Genome Biol. 15:R29)."""
    library = impute(table).values.sum(axis=1, keepdims=True)
    return np.log2((table.values + 0.5) / (library + 1) * 1e6)


def _clr(table: Table) -> Array:
    values = table.values
    if (values == 0).any():
        values = values + (1 if _is_whole(values) else values[values > 0].min() / 2)
    logs = table.with_values(np.log(values))
    return logs.values - impute(logs).values.mean(axis=1, keepdims=True)


def _normal_scores(table: Table) -> Array:
    from scipy import special, stats

    ranks = stats.rankdata(table.values, axis=0, nan_policy="omit")
    return special.ndtri(ranks / (np.sum(~np.isnan(ranks), axis=0) + 1))


def _standardise(table: Table) -> Array:
    # A missing value counts as the mean, so that the variance is 1 once those are filled.
    filled = impute(table).values
    return (table.values - filled.mean(axis=0)) / filled.std(axis=0)


_SCALE = {"log": _log, "log-cpm": _log_cpm, "clr": _clr, "asinh": _asinh}
# `follow_recipe` puts one of the others, or none, in the place of auto.
_FIRST = ("auto", *_SCALE)
# These leave all variances about equal, so variables are ranked by variance before them.
_SPREAD = {"normal-scores": _normal_scores, "standardise": _standardise}
_FUNCTIONS: dict[str, Callable[[Table], Array]] = {**_SCALE, **_SPREAD}
TRANSFORMS = ("none", "auto", *_FUNCTIONS)


def names_of(transform: str | Iterable[str] | None) -> tuple[str, ...]:
    """Checked names, from one, from a list, or from several with commas between."""
    given = transform if isinstance(transform, Iterable) else [transform] if transform else []
    text = given if isinstance(given, str) else ",".join(map(str, given))
    spelt = text.lower().replace("_", "-").replace("standardize", "standardise")
    names = tuple(name.strip() for name in spelt.split(",") if name.strip())
    for name in names:
        if name not in TRANSFORMS:
            raise InputError(
                Setting("transform"), f" must be among {', '.join(TRANSFORMS)}, not {name!r}"
            )
    if any(name in _FIRST for name in [name for name in names if name != "none"][1:]):
        raise InputError(
            Setting("transform"),
            f" can have only one of {', '.join(_FIRST)}, which must come first",
        )
    return names


def split(transform: str | Iterable[str] | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The transforms that come before the choice of the most variable, and those after it.

    The first part is empty only if no transform at all was named.
    """
    names = names_of(transform)
    scale = tuple(name for name in names if name in _FIRST)
    if names and not scale:
        scale = ("none",)
    return scale, tuple(name for name in names if name in _SPREAD)


def apply(table: Table, name: str) -> Table:
    if name in ("log", "log-cpm", "clr") and (table.values < 0).any():
        sample, variable = np.argwhere(table.values < 0)[0]
        raise InputError(
            f"the transform {name} takes no negative values, but {table.columns[variable]!r} is "
            f"{table.values[sample, variable]:g} in sample {table.index[sample]!r}. The values may "
            "be logarithms already; normal-scores takes any values"
        )
    return table if name == "none" else table.with_values(_FUNCTIONS[name](table))


def offset_for(values: Array, kind: str) -> float | None:
    """What to add before a log, if there are zeros. It is 1 if that is a low value in these units.

    Otherwise 1 would leave the zeros far below all else, or flatten all that is below it.
    """
    if not (values == 0).any():
        return None
    if kind == "tpm":
        return 1.0
    low, high = np.quantile(values[values > 0], [0.01, 0.9])
    return 1.0 if low <= 2 and high >= 5 else float(f"{low / 2:.2g}")


def may_be_counts(values: Array) -> bool:
    """Whole numbers from zero up, and not just the few levels of ratings or genotypes."""
    highest = np.fmax.reduce(values, axis=0)
    wide = highest.max() > 100 or np.mean(highest > 10) >= 0.25
    return bool(wide and not (values < 0).any() and _is_whole(values))


def _is_whole(values: Array) -> bool:
    return not (np.abs(values - np.rint(values)) > 0).any()
