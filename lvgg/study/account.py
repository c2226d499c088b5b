"""What the study read, as `results/data/normalised.json` holds it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lvgg.data.provenance import Provenance
from lvgg.data.table import Table


@dataclass(frozen=True)
class Account:
    """What was read, and what `normalise` did to it.

    The variances are those of the kept variables in the file's own units, which hint at its base.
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

    def provenance(self, title: str, transform: Sequence[str], fitted: Table | None) -> Provenance:
        """The whole history of the `fitted` table, or if there is none, of the normalised one."""
        usable = self.n_variables - self.too_incomplete - self.constant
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
            transform=tuple(name for name in transform if name != "none"),
            log_bases=(before, after) if before and after and before != after else None,
            n_kept=usable if fitted is None else len(fitted.columns),
            n_gaps=0 if fitted is None else int(np.isnan(fitted.values).sum()),
        )
