"""A table as it was read, and the account of how."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lvgg.data.annotations import annotation_texts
from lvgg.data.provenance import History, Provenance
from lvgg.data.table import Table
from lvgg.errors import InputError, Message, Setting
from lvgg.utils.arrays import Array
from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed


@dataclass(frozen=True, eq=False)
class ParsedTable:
    """A table as it was read from a file, or as a user gave it in Python.

    `variables` is "rows" or "columns", as they ran in the file whose name is `source`, or empty if
    there was none. `covariance_samples` is 0 for a covariance that came without that number, and
    `single` says that it came in single precision.

    `scale` is "counts", "intensities", "shares" or "logs", if the format says so. `doubt` is set if
    the table may run the other way, and it is for the caller to warn of that or to stop.
    `suspects` are variables that may be codes or ids.
    """

    table: Table
    format: str
    variables: str
    ignored: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    covariance_samples: int | None = None
    scale: str | None = None
    doubt: Message | None = None
    suspects: tuple[str, ...] = ()
    source: str = ""
    single: bool = False
    history: History | None = None

    @property
    def is_covariance(self) -> bool:
        return self.covariance_samples is not None

    @property
    def n_samples(self) -> int:
        return len(self.table.index) if self.covariance_samples is None else self.covariance_samples

    @property
    def provenance(self) -> Provenance:
        """The provenance of the table as it stands."""
        table, p = self.table, len(self.table.columns)
        return Provenance(
            n_variables=p,
            n_samples=self.n_samples,
            n_kept=p,
            is_covariance=self.is_covariance,
            variables=None if self.is_covariance else self.variables or None,
            ignored=tuple(name for name in self.ignored if name not in table.annotations),
            n_missing=int(np.isnan(table.values).sum()),
            missing_filled=False,
        )

    @property
    def account(self) -> str:
        """One line that lets a user see a misreading at a glance."""
        p = counted(len(self.table.columns), "variable", "d")
        n = counted(self.n_samples, "sample", "d")
        if self.is_covariance:
            parts = [f"covariance of {p} from {n}"]
        else:
            parts = [f"{p} \N{MULTIPLICATION SIGN} {n}, variables in {self.variables}"]
        parts += self.notes
        if kept := [name for name in self.ignored if name in self.table.annotations]:
            plural = "s" if len(kept) > 1 else ""
            parts.append(f"annotation{plural} {listed(kept, quote=False)}")
        if unused := [name for name in self.ignored if name not in self.table.annotations]:
            parts.append(f"ignored {listed(unused, quote=False)}")
        if share := np.isnan(self.table.values).mean():
            parts.append(f"{share:.1%} missing" if share >= 0.0005 else "under 0.1% missing")
        return "; ".join(parts)

    def notice_suspects(self) -> None:
        """Warn of the `suspects` that are still variables. One may have become the condition."""
        variables = set(self.table.columns)
        if left := [name for name in self.suspects if name in variables]:
            warn(
                f"read as variables, but may describe the samples: {listed(left, 12)}. If one is "
                "a code or an id, add it to ",
                Setting("ignore"),
                ", which keeps it as an annotation",
            )

    def with_annotation(self, name: str) -> Self:
        """A copy with `name` among its annotations. A variable of that name is moved there."""
        annotations = self.table.annotations
        if name in annotations:
            return self
        if name in self.table.columns:
            at = self.table.columns.index(name)
            texts = annotation_texts(self.table.values[:, at])
            table = self.table.take_variables(np.delete(np.arange(len(self.table.columns)), at))
            table = replace(table, annotations={**annotations, name: texts})
            return replace(self, table=table, ignored=(*self.ignored, name))
        if self.variables == "rows" and (name in self.ignored or name in self.table.index):
            raise InputError(
                f"{name!r} is a column, but the rows were read as variables. If they are samples, "
                "set ",
                Setting("variables"),
                ' to "columns"',
            )
        known = f": they have {listed(list(annotations))}" if annotations else ""
        raise InputError(f"the samples have no annotation {name!r}{known}")


def notice_symmetry(values: Array) -> None:
    """Warn of a covariance matrix that was given as a table of samples."""
    (n, p), corner = values.shape, values[:200, :200]
    if n == p > 2 and np.allclose(corner, corner.T, rtol=1e-6, atol=0):
        warn(
            "the samples form a symmetric square: if this is a covariance matrix or one of "
            "correlations, set ",
            Setting("covariance_samples"),
            " to the number of samples that it came from, or in Python pass it to lvgg.solve or "
            "lvgg.infer_from_covariance",
        )
