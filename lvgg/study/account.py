"""What the study read, as `results/data/normalised.json` holds it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lvgg.data.provenance import Dropped, Prevalence, Provenance, Scale
from lvgg.data.table import Table


@dataclass(frozen=True)
class Account:
    """What was read, and what `normalise` did to it.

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
