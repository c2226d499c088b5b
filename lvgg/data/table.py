"""Samples by variables, with all that is known of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from lvgg.errors import InputError
from lvgg.utils.arrays import Array
from lvgg.utils.wording import listed

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Table:
    """Samples by variables, with their names. It needs no pandas, which a fit job does not import.

    `values` are n x p, with NaN for a missing one. `index` names the samples, and `numbered` says
    that the user had those names as integers. `columns` has a distinct id for each variable, and
    `named` is False if those are only positions. `display_names` has a name to show for each
    variable, such as its symbol, or is None if the ids must serve. Each of `annotations` has a text
    for each sample, which is "" where it is missing.
    """

    values: Array
    index: tuple[str, ...]
    columns: tuple[str, ...]
    display_names: tuple[str, ...] | None = None
    annotations: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    named: bool = True
    numbered: bool = False

    @property
    def symbols(self) -> list[str]:
        """Each variable's name to show, or its id if it has none."""
        both = zip(self.display_names or self.columns, self.columns, strict=True)
        return [name if name.strip() else own for name, own in both]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.values, list(self.index), list(self.columns))

    def annotation(self, name: str) -> tuple[str, ...]:
        if name not in self.annotations:
            known = f": they have {listed(list(self.annotations))}" if self.annotations else ""
            if name in self.columns:
                known = ", but it is a variable: take that column out, and pass its values"
            raise InputError(f"the samples have no annotation {name!r}{known}")
        return self.annotations[name]

    def with_values(self, values: Array) -> Self:
        return replace(self, values=values)

    def take_samples(self, positions: Sequence[int] | Array) -> Self:
        return replace(
            self,
            values=self.values[list(positions)],
            index=_taken(self.index, positions),
            annotations={
                name: _taken(texts, positions) for name, texts in self.annotations.items()
            },
        )

    def take_variables(self, positions: Sequence[int] | Array) -> Self:
        return replace(
            self,
            values=self.values[:, positions],
            columns=_taken(self.columns, positions),
            display_names=self.display_names and _taken(self.display_names, positions),
        )


def _taken(texts: tuple[str, ...], positions: Sequence[int] | Array) -> tuple[str, ...]:
    return tuple(texts[position] for position in positions)


def impute(table: Table) -> Table:
    """Fill each missing value with its variable's mean, or with zero if that has no value."""
    missing = np.isnan(table.values)
    if not missing.any():
        return table
    means = np.nansum(table.values, axis=0) / np.maximum(np.sum(~missing, axis=0), 1)
    return table.with_values(np.where(missing, means, table.values))
