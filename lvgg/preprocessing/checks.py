"""Warnings about a table that can be used, but would give false edges."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from lvgg.data.table import Table
from lvgg.errors import Setting
from lvgg.io.detect.names import are_dates, heads_groups, heads_times
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed

# A sum of only some variables takes cubic time to find, so it is sought among no more than these.
_SEARCHED = 300
_MOST_SAMPLES = 1000
_FEWEST_SAMPLES = 5
# Rounding may leave this share of a sum's standard deviation.
_SLACK = 0.02

_YEAR = re.compile(r"(1[89]|20)\d\d")
_LOOKED_AT = 200
_FEWEST_FOR_TREND = 20
# A correlation of r between neighbours widens the null by sqrt((1 + r^2) / (1 - r^2)).
_DATED, _UNDATED = 0.5, 0.7
# Independent samples change direction at 2/3 of their steps, and a random walk at 1/2. Samples
# that are only sorted by condition, batch or dose resemble their neighbours, but still zigzag.
_SMOOTH = 0.58
# In so many pairs, a correlation of _DATED is over three standard errors above _NO_TREND.
_GLANCED, _NO_TREND = 256, 0.3

# Only this many variables, those that are missing most often, are compared.
_COMPARED = 1000


def notice_labels(variables: Sequence[str]) -> None:
    """Warn of variables that are named like a label of the samples, such as batch."""
    if suspects := list(filter(heads_groups, variables)):
        warn(
            f"read as variables: {listed(suspects)}. If one labels the samples, add it to ",
            Setting("ignore"),
        )


def notice_totals(table: Table, samples: Array) -> None:
    """Warn of a variable that is the sum of others in these `samples`. It would join them all."""
    values = table.values if len(samples) == len(table.index) else table.values[samples]
    found = totals_in(values[:: len(samples) // (_MOST_SAMPLES + 1) + 1])
    if not found:
        return
    total, parts = next(iter(found.items()))
    others = [table.columns[position] for position in list(found)[1:]]
    warn(
        f"{listed([table.columns[total]])} is the sum of "
        f"{listed([table.columns[position] for position in parts], 3)}, which makes false edges "
        "among them",
        f". Other sums are {listed(others, 5)}" if others else "",
        ": leave out each sum with ",
        Setting("ignore"),
    )


def totals_in(values: Array) -> dict[int, Array]:
    """The position of each sum, with those of its parts."""
    n, p = values.shape
    if n < _FEWEST_SAMPLES or p < 3:
        return {}
    candidates = [_sum_of_all(values)]
    if p <= _SEARCHED:
        candidates += _sums_of_some(values)
    return {total: parts for total, parts in candidates if _is_sum(values, total, parts)}


def _sum_of_all(values: Array) -> tuple[int, Array]:
    """The variable that is nearest to half of each sample's total."""
    some = np.nan_to_num(values[:: len(values) // 50 + 1])
    total = int(np.abs(2 * some - some.sum(axis=1, keepdims=True)).sum(axis=0).argmin())
    return total, np.delete(np.arange(values.shape[1]), total)


def _sums_of_some(values: Array) -> Iterator[tuple[int, Array]]:
    """Regress each variable on those before it, and read a sum off an exact fit's coefficients."""
    usable = np.flatnonzero(np.isnan(values).mean(axis=0) < 0.2)
    complete = values[:, usable][~np.isnan(values[:, usable]).any(axis=1)].astype(float)
    if len(complete) < len(usable) + _FEWEST_SAMPLES:
        return
    sizes = np.abs(complete).max(axis=0)
    usable, sizes, complete = usable[sizes > 0], sizes[sizes > 0], complete[:, sizes > 0]
    scaled = complete / sizes
    gram, squares = scaled.T @ scaled, len(scaled) * scaled.var(axis=0)
    if _are_independent(gram, squares):
        return
    # The inverse of the Cholesky factor of the independent variables, which grows by a row.
    inverse = np.zeros_like(gram)
    basis: list[int] = []
    for at in np.flatnonzero(squares > 1e-12):
        k = len(basis)
        projection = inverse[:k, :k] @ gram[basis, at]
        slopes, left = projection @ inverse[:k, :k], gram[at, at] - projection @ projection
        if left > _SLACK**2 * squares[at]:
            inverse[k, : k + 1] = np.append(-slopes, 1) / np.sqrt(left)
            basis.append(int(at))
            continue
        signs = np.append(np.rint(slopes * sizes[at] / sizes[basis]), -1)
        members = usable[[*basis, at]]
        for sign in (1, -1):
            if np.sum(signs == sign) == 1:
                yield int(members[signs == sign][0]), members[signs == -sign]


def _are_independent(gram: Array, squares: Array) -> bool:
    """Whether no variable follows from those before it, which one factorisation shows."""
    try:
        return bool((np.linalg.cholesky(gram).diagonal() ** 2 > 2 * _SLACK**2 * squares).all())
    except np.linalg.LinAlgError:
        return False


def _is_sum(values: Array, total: int, parts: Array) -> bool:
    """Whether `total` is the sum of `parts`. A missing value counts as 0, as in a spreadsheet."""
    measured = ~np.isnan(values[:, total])
    if len(parts) < 2 or measured.sum() < _FEWEST_SAMPLES:
        return False
    with np.errstate(all="ignore"):
        sums = values @ np.bincount(parts, minlength=values.shape[1]).astype(float)
        # This settles nearly every complete table, in one pass and with no copy.
        if np.sqrt(np.mean((values[:, total] - sums) ** 2)) > 2 * _SLACK * sums.std() > 0:
            return False
    terms, stated = np.nan_to_num(values[np.ix_(measured, parts)]), values[measured, total]
    largest = np.abs(terms).max()
    if not largest:
        return False
    terms /= largest
    sums = terms.sum(axis=1)
    error = np.sqrt(np.mean((stated / largest - sums) ** 2))
    # A copy of one large variable is close to its sum with any number of small ones.
    rest = sums - terms[:, terms.var(axis=0).argmax()]
    return bool(error < _SLACK * sums.std() and error < 0.2 * rest.std() and rest.std() > 1e-9)


def notice_trends(table: Table) -> None:
    """Warn of samples that follow one another in time, and so are not independent."""
    if (likeness := trend_in(table)) is not None:
        warn(
            f"the samples trend as a time series does: a typical variable has a correlation of "
            f"{likeness:.2f} with its value in the sample before. Unless they were just sorted, "
            "they are not independent, and unrelated variables will look linked. Use the "
            "differences between successive samples or, for many short series, label them with ",
            Setting("groups"),
        )


def trend_in(table: Table) -> float | None:
    """The median correlation between successive samples, if it shows a trend."""
    n, p = table.values.shape
    values = table.values[:, :: p // (_LOOKED_AT + 1) + 1]
    if _plainly_lacks_trend(values):
        return None
    values = values.astype(float)
    steps = np.diff(values, axis=0)
    usable = np.sum(np.abs(steps) > 0, axis=0) >= max(n / 4, _FEWEST_FOR_TREND - 1)
    if not usable.any():
        return None
    values, steps = values[:, usable], steps[:, usable]
    sizes = np.nanmax(np.abs(steps), axis=0)
    # Half the mean square of the steps is the variance times 1 - r (von Neumann's ratio).
    ratios = np.nanmean((steps / sizes) ** 2, axis=0) / np.nanvar(values / sizes, axis=0)
    likeness = float(1 - np.median(ratios) / 2)
    if _is_dated(table):
        return likeness if likeness > _DATED else None
    return likeness if likeness > _UNDATED and _is_smooth(steps) else None


def _plainly_lacks_trend(values: Array) -> bool:
    """Whether no variable resembles itself a sample later, in a few evenly spaced pairs of samples.

    This settles most tables at a cost that does not grow with their length.
    """
    if len(values) <= _GLANCED:
        return False
    rows = np.linspace(0, len(values) - 2, _GLANCED).astype(int)
    before, after = values[rows], values[rows + 1]
    with np.errstate(all="ignore"):
        ratios = np.mean((after - before) ** 2, axis=0) / (before.var(axis=0) + after.var(axis=0))
    return bool((1 - ratios < _NO_TREND).all())


def _is_dated(table: Table) -> bool:
    """Whether each sample has a time of its own, as its name or as an annotation."""
    times = (texts for name, texts in table.annotations.items() if heads_times(name))
    are_years = all(map(_YEAR.fullmatch, table.index))
    return are_years or are_dates(table.index) or any(len(set(t)) == len(t) for t in times)


def _is_smooth(steps: Array) -> bool:
    turns = np.sign(steps[1:]) * np.sign(steps[:-1])
    if turns.shape[1] > 1:
        # The samples may just be sorted by one variable.
        turns = np.delete(turns, np.sum(turns < 0, axis=0).argmin(), axis=1)
    count = np.sum(np.abs(turns) > 0)
    # The share of turns among m independent values has a variance of 8 / (45 m). Variables that
    # move together count as few.
    independent = min(count, 5 * len(turns))
    if not independent:
        return False
    limit = min(_SMOOTH, 2 / 3 - 3 * np.sqrt(8 / (45 * independent)))
    return bool(np.sum(turns < 0) < limit * count)


def notice_shared_missing(table: Table) -> None:
    """Warn if two variables lack the same samples, in more than one in twenty.

    Filled with means, both then fail to follow the factors there, which looks like an edge.
    """
    absent = np.isnan(table.values)
    counts, least = absent.sum(axis=0), max(len(absent) / 20, 2)
    suspects = np.argsort(-counts, kind="stable")[: min(np.sum(counts > least), _COMPARED)]
    if len(suspects) < 2:
        return
    missing = absent[:, suspects].astype(np.float32)
    shared = np.triu(missing.T @ missing, k=1)
    first, second = np.unravel_index(shared.argmax(), shared.shape)
    if shared[first, second] > least:
        names = listed([table.columns[position] for position in sorted(suspects[[first, second]])])
        warn(
            "missing values are filled with means, which can join variables that are missing "
            f"together, as {names} are in {shared[first, second]:.0f} samples. lvgg infer "
            "leaves them missing: in Python, give it the table unfilled"
        )
