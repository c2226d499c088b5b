"""The record of what was read and how it was prepared. The report words it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from lvgg.utils.wording import counted

MISSING, CONSTANT, RARE, LOW_VARIANCE = "missing", "constant", "rare", "low variance"
_REASONS = {
    MISSING: "too often missing",
    CONSTANT: "constant",
    RARE: "seen in too few samples",
    LOW_VARIANCE: "not among the most variable",
}

# Each kind's name in a sentence, and its usual transform.
_KINDS = {
    "counts": ("raw counts", "log-cpm"),
    "taxa": ("raw counts of taxa", "clr"),
    "shares": ("shares of a whole", "clr"),
    "tpm": ("TPM or CPM", "log"),
    "intensities": ("intensities or abundances", "log"),
    "signed intensities": ("intensities less a background", "asinh"),
    "logs": ("logarithms or other scaled values", "none"),
    "ratings": ("ratings or codes", "none"),
    "other": ("measurements on a usable scale", "none"),
}


@dataclass(frozen=True)
class Prevalence:
    """The rule by which rare variables were dropped.

    A variable must reach `least` `unit` in a `share` of the samples, or if that is 0, not be 0.
    Reads are counted as if each sample had the median total.
    """

    share: float
    least: float = 0
    unit: str = ""
    by_condition: bool = False

    @property
    def failing(self) -> str:
        """What follows "variables that"."""
        level = f"reached {self.least:g} {self.unit}" if self.least else "were seen"
        where = "a condition's" if self.by_condition else "the"
        return f"{level} in under {100 * self.share:.3g}% of {where} samples"


@dataclass(frozen=True)
class Scale:
    """What a table's values measure.

    `kind` is a key of `_KINDS`, and `evidence` a clause that can follow "because".
    """

    kind: str
    evidence: str

    @property
    def noun(self) -> str:
        return _KINDS[self.kind][0]

    @property
    def transform(self) -> str:
        return _KINDS[self.kind][1]


@dataclass(frozen=True)
class Dropped:
    """The variables that were left out for one `reason`: missing, constant, rare or low variance.

    `display_names` is None if the ids must serve.
    """

    reason: str
    ids: tuple[str, ...]
    display_names: tuple[str, ...] | None = None

    @property
    def words(self) -> str:
        """What follows "dropped as"."""
        return _REASONS.get(self.reason, self.reason)


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """What was read, and how it was prepared.

    `n_variables` and `n_samples` are as read, with 0 samples for a covariance that came without
    their number. `n_kept` and `n_missing` are of the prepared table. `repaired` says that a
    covariance's negative eigenvalues were removed.

    `title` names a published data set. `variables` is "rows" or "columns", as in the file.
    `log_bases` are those from and to which the values were converted. `scale` is what the
    transform auto took the values for, and `offset` what it added before a log.

    `by_condition` says that variables were judged and transformed within each condition. The data
    of one `condition` alone are `n_in_condition` of the samples. `earlier` is the provenance of a
    table that had been prepared before.

    A join of several tables has the record of each in `parts`, with its file's name as `title`.
    There, `n_unmatched` samples were left out because another table lacked them.
    """

    n_variables: int
    n_samples: int
    n_kept: int
    title: str | None = None
    is_covariance: bool = False
    variables: str | None = None
    ignored: tuple[str, ...] = ()
    n_empty_samples: int = 0
    max_missing: float | None = None
    n_incomplete: int = 0
    n_constant: int = 0
    n_rare: int = 0
    prevalence: Prevalence | None = None
    scale: Scale | None = None
    offset: float | None = None
    transform: tuple[str, ...] = ()
    log_bases: tuple[float, float] | None = None
    n_missing: int = 0
    missing_filled: bool = True
    dropped: tuple[Dropped, ...] = field(default=(), repr=False)
    parts: tuple["Provenance", ...] = ()
    n_unmatched: int = 0
    repaired: bool = False
    by_condition: bool = False
    condition: str | None = None
    n_in_condition: int = 0
    earlier: "Provenance | None" = None

    @classmethod
    def of_json(cls, entries: Mapping[str, Any]) -> Self:
        """Read back what `dataclasses.asdict` gave. Entries of a later release are passed over."""
        nested: dict[str, Any] = {
            "prevalence": lambda entry: _record(Prevalence, entry),
            "scale": lambda entry: _record(Scale, entry),
            "dropped": lambda groups: [_record(Dropped, each) for each in groups],
            "earlier": cls.of_json,
            "parts": lambda parts: [cls.of_json(each) for each in parts],
        }
        inner = {name: read(entries[name]) for name, read in nested.items() if entries.get(name)}
        provenance: Self = _record(cls, {**entries, **inner})
        return provenance

    @property
    def first(self) -> "Provenance":
        """The provenance of the first preparation, which knows the table as it was read."""
        return self if self.earlier is None else self.earlier.first

    @property
    def narrowed(self) -> bool:
        """Whether usable variables were left out for their low variance."""
        return self.n_kept < self.n_variables - self.n_incomplete - self.n_constant - self.n_rare

    @property
    def transform_names(self) -> list[str]:
        """The transforms, with the formula in place of a log that has an offset."""
        formula = "log" if self.offset is None else f"log2(x + {self.offset:g})"
        return [formula if name == "log" else name for name in self.transform]

    def without_ignored(self) -> Self:
        """A copy that does not name the ignored fields, among which there may be samples."""
        parts = tuple(part.without_ignored() for part in self.parts)
        earlier = self.earlier and self.earlier.without_ignored()
        return replace(self, ignored=(), parts=parts, earlier=earlier)

    def summary(self) -> str:
        """The preparation in one line, which is empty if nothing was done."""
        steps = []
        names = self.transform_names
        if self.scale is not None:
            first = "no transform" if self.scale.transform == "none" else names.pop(0)
            steps.append(
                f"{first}, as the values look like {self.scale.noun} ({self.scale.evidence})"
            )
        if names:
            steps.append(", ".join(names))
        if self.n_empty_samples:
            steps.append(f"dropped {counted(self.n_empty_samples, 'empty sample')}")
        if self.n_incomplete:
            steps.append(f"dropped {self.n_incomplete} too often missing")
        if self.n_constant:
            steps.append(f"dropped {self.n_constant} constant")
        if self.n_rare and self.prevalence:
            steps.append(f"dropped {self.n_rare} that {self.prevalence.failing}")
        if self.narrowed:
            steps.append(f"kept the {self.n_kept} of highest variance")
        if self.n_missing:
            values = counted(self.n_missing, "missing value")
            steps.append(
                f"filled {values} with means" if self.missing_filled else f"left {values} unfilled"
            )
        return "; ".join(steps)


def _record(kind: Any, entries: Mapping[str, Any]) -> Any:
    known = {each.name: entries[each.name] for each in fields(kind) if each.name in entries}
    return kind(**{name: tuple(v) if isinstance(v, list) else v for name, v in known.items()})


@dataclass(frozen=True)
class History:
    """How `lvgg.read_table` and `lvgg.prepare_table` made a data frame that is still unchanged."""

    provenance: Provenance
    source: str = ""
    warnings: tuple[str, ...] = ()

    def continued(self, given: Provenance) -> Provenance:
        """The whole provenance, once a method has taken the frame as `given`."""
        earlier = self.provenance
        if earlier.is_covariance != given.is_covariance:
            return given
        if given.is_covariance:
            return replace(earlier, n_samples=given.n_samples)
        return replace(earlier, missing_filled=given.missing_filled) if given.n_missing else earlier

    def followed_by(self, steps: Provenance) -> Provenance:
        """The whole provenance, once the frame has been prepared by these `steps`."""
        earlier = self.provenance
        if not earlier.missing_filled:
            earlier = replace(earlier, n_missing=0)
        if not (earlier.summary() or earlier.parts or earlier.earlier):
            return steps
        return replace(steps, earlier=earlier, dropped=(*earlier.dropped, *steps.dropped))


def joined_provenance(parts: Sequence[Provenance]) -> Provenance:
    """The provenance of tables that were prepared one by one, on the same samples."""
    if len(parts) == 1:
        return parts[0]
    counts = ("n_variables", "n_kept", "n_incomplete", "n_constant", "n_rare", "n_missing")
    totals: dict[str, Any] = {name: sum(getattr(part, name) for part in parts) for name in counts}
    return Provenance(
        **totals,
        n_samples=parts[0].n_samples,
        n_empty_samples=parts[0].n_empty_samples,
        missing_filled=parts[0].missing_filled,
        by_condition=parts[0].by_condition,
        dropped=tuple(each for part in parts for each in part.dropped),
        parts=tuple(parts),
    )
