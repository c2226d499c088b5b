"""Known covariates, as numbers or categories, turned into a basis of what they explain."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lvgg.data.table import Table
from lvgg.errors import InputError, Setting
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

# In a file, whole numbers with no more values than this are codes, such as those of batches.
_MOST_CODES = 12


@dataclass(frozen=True)
class Covariate:
    """One that was taken out. `levels` is None for a number."""

    name: str
    levels: int | None


def known_effects(covariates: Any, table: Table) -> tuple[Array, tuple[Covariate, ...]]:
    """An orthonormal basis of the mean and the covariates, and those that add to it."""
    n = len(table.index)
    basis = np.full((n, 1), n**-0.5)
    used: list[Covariate] = []
    for name, values in _columns(covariates, table):
        _check_complete(name, values, table)
        if values.nunique() < 2:
            warn(f"the covariate {name!r} is the same in every sample, so it is left out")
            continue
        numeric = pd.api.types.is_any_real_numeric_dtype(values)
        columns = _standardised(values) if numeric else _indicators(name, values, n)
        added = _beyond(columns, basis)
        if added.shape[1] < columns.shape[1]:
            outcome = "only what it adds is used" if added.size else "it is left out"
            others = listed([covariate.name for covariate in used])
            warn(f"the covariate {name!r} is collinear with {others}, so {outcome}")
        if added.size:
            basis = np.hstack([basis, added])
            used.append(Covariate(name, None if numeric else columns.shape[1] + 1))
    if basis.shape[1] >= n > 1:
        raise InputError(
            Setting("covariates"), f" explain all of the {n} samples, and leave nothing to test"
        )
    return basis, tuple(used)


def _columns(covariates: Any, table: Table) -> list[tuple[str, pd.Series]]:
    if covariates is None:
        return []
    names = [covariates] if isinstance(covariates, str) else covariates
    if _name_annotations(names, table):
        return [(name, _typed(table.annotation(name))) for name in dict.fromkeys(names)]
    frame = _in_the_samples_order(_as_frame(covariates), table)
    return [(str(name), values.infer_objects()) for name, values in frame.items()]


def _name_annotations(names: Any, table: Table) -> bool:
    """A list of texts is otherwise one covariate, with a category for each sample."""
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        return False
    return len(names) != len(table.index) or set(names) <= set(table.annotations)


def _as_frame(covariates: Any) -> pd.DataFrame:
    if not isinstance(covariates, pd.DataFrame) and (names := checks.names_of(covariates)):
        covariates = {name: np.asarray(covariates[name]) for name in names}
    try:
        return pd.DataFrame(covariates)
    except (TypeError, ValueError) as error:
        raise InputError(
            Setting("covariates"), f" must be a table with a row for each sample: {error}"
        ) from None


def _in_the_samples_order(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """By name if the rows have the samples' names, and by position if either side has none."""
    rows, samples = tuple(map(str, frame.index)), table.index
    if rows == samples:
        return frame
    if not _are_positions(samples):
        if len(set(rows)) == len(rows) and set(samples) <= set(rows):
            return frame.set_axis(rows).loc[list(samples)]
        if not _are_positions(rows):
            counts = Counter(rows)
            unmatched = [name for name in samples if counts[name] != 1] or rows
            raise InputError(
                Setting("covariates"),
                " is matched to the samples by name, but has no single row for "
                f"{listed(unmatched, 3)}. To match by position, reset its index",
            )
    if len(rows) != len(samples):
        raise InputError(
            Setting("covariates"),
            f" must have a row for each of {len(samples)} samples, but has {len(rows)}",
        )
    return frame


def _are_positions(names: tuple[str, ...]) -> bool:
    return names == tuple(map(str, range(len(names))))


def _typed(texts: tuple[str, ...]) -> pd.Series:
    values = pd.Series([text or None for text in texts], dtype=object)
    try:
        numbers = values.astype(float)
    except ValueError:
        return values
    few = numbers.nunique() <= min(_MOST_CODES, len(texts) / 4)
    return values if few and (numbers.dropna() % 1 == 0).all() else numbers


def _check_complete(name: str, values: pd.Series, table: Table) -> None:
    gaps = np.flatnonzero(values.isna() | values.isin([np.inf, -np.inf, ""]))
    if len(gaps):
        samples = listed([table.index[position] for position in gaps], 3)
        raise InputError(
            f"the covariate {name!r} is missing for {counted(len(gaps), 'sample')} ({samples}): "
            "give it a value there, such as the category unknown, or leave those samples out"
        )


def _standardised(values: pd.Series) -> Array:
    centred = values.to_numpy(float) - values.to_numpy(float).mean()
    centred /= np.abs(centred).max()
    return np.asarray(centred[:, None] / np.linalg.norm(centred))


def _indicators(name: str, values: pd.Series, n: int) -> Array:
    codes, levels = pd.factorize(values)
    if len(levels) == n:
        raise InputError(
            f"the covariate {name!r} is text that differs in every sample, such as "
            f"{str(levels[0])!r}, so it would explain everything. Write a number with no unit"
        )
    indicators = (codes[:, None] == np.arange(1, len(levels))).astype(float)
    return np.asarray(indicators / np.linalg.norm(indicators, axis=0))


def _beyond(columns: Array, basis: Array) -> Array:
    """An orthonormal basis of what the unit `columns` add to `basis`."""
    for _ in range(2):
        columns = columns - basis @ (basis.T @ columns)
    directions, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(directions[:, lengths > 1e-7])
