"""Known covariates, as numbers or categories, turned into a basis of what they explain."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_any_real_numeric_dtype, is_integer_dtype

from lvgg.data.design import Covariate, in_order_of
from lvgg.data.table import Table
from lvgg.errors import InputError, Setting
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

# Whole numbers with no more values than this are codes, such as those of batches.
_MOST_CODES = 12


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
        _notice_doubtful_kind(name, values, table)
        numeric = is_any_real_numeric_dtype(values)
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
    names = [covariates] if isinstance(covariates, str) else covariates
    if _name_annotations(names, table):
        return [(name, _typed(table.annotation(name))) for name in dict.fromkeys(names)]
    frame, n = _as_frame(covariates), len(table.index)
    # An array gets row numbers from pandas, and they say nothing of its samples.
    if isinstance(covariates, pd.DataFrame | pd.Series) or not isinstance(
        frame.index, pd.RangeIndex
    ):
        frame = in_order_of(table.index, frame, "covariates", strict=True)
    if len(frame) != n:
        raise InputError(
            Setting("covariates"), f" must have a row for each of {n} samples, but has {len(frame)}"
        )
    return [(str(name), values.infer_objects()) for name, values in frame.items()]


def _name_annotations(names: Any, table: Table) -> bool:
    """Whether these are annotations' names, and not a category for each sample."""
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


def _typed(texts: tuple[str, ...]) -> pd.Series:
    values = pd.Series([text or None for text in texts], dtype=object)
    try:
        numbers = values.astype(float)
    except ValueError:
        return values
    return values if _look_like_codes(numbers) else numbers


def _look_like_codes(numbers: pd.Series) -> bool:
    few = numbers.nunique() <= min(_MOST_CODES, len(numbers) / 4)
    return few and bool((numbers.dropna() % 1 == 0).all())


def _check_complete(name: str, values: pd.Series, table: Table) -> None:
    missing = np.flatnonzero(values.isna() | values.isin([np.inf, -np.inf, ""]))
    if len(missing):
        samples = listed([table.index[position] for position in missing], 3)
        numeric = is_any_real_numeric_dtype(values)
        filling = "a number, such as its median" if numeric else "a category, such as unknown"
        raise InputError(
            f"the covariate {name!r} is missing for {counted(len(missing), 'sample')} ({samples}): "
            f"give it {filling}, or take those samples out of the table"
        )


def _notice_doubtful_kind(name: str, values: pd.Series, table: Table) -> None:
    """Warn of codes that would be taken as a quantity, and of a quantity taken as categories."""
    levels = values.nunique()
    if is_integer_dtype(values) and levels > 2 and _look_like_codes(values):
        warn(
            f"the covariate {name!r} is taken as a number, but has only {levels} values. If they "
            "are codes, convert it to str or category, and if not, to float"
        )
    if is_any_real_numeric_dtype(values) or isinstance(values.dtype, pd.CategoricalDtype):
        return
    numbers = pd.to_numeric(values.astype(str), errors="coerce")
    others = np.flatnonzero(numbers.isna())
    if 0 < len(others) < len(values) / 2 and not _look_like_codes(numbers):
        text, sample = str(values.iloc[others[0]]), table.index[others[0]]
        warn(
            f"the covariate {name!r} is taken as {levels} categories, because {text!r} in sample "
            f"{sample!r} is not a number. If it is a quantity, give every sample a number"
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
