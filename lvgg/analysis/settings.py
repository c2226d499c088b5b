"""What a user can ask of an analysis. Each setting is a flag, whose help explains it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lvgg.utils.files import PathLike

# The keywords of the library whose flag and config key have another name.
_RENAMED = {"folder": "out", "conditions": "condition", "penalty": "joint"}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings that every command shares, from the file that was read to the checked input.

    Each of `join` has another `table`, with its own settings for reading and preparing.
    """

    transform: Sequence[str] = ()
    max_missing: float = 0.5
    top: int | None = None
    min_prevalence: float | str = 0
    join: Sequence[Mapping[str, Any]] = ()
    repair: bool = False
    groups: str | None = None
    terms: Sequence[PathLike] = ()


@dataclass(frozen=True, kw_only=True)
class ConditionSettings(Settings):
    """The settings of several conditions. Each of `order` is one label, or several with commas."""

    condition: str
    order: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class InferSettings(Settings):
    """The settings of infer. Each of `covariates` is one name, or else several with commas."""

    transform: Sequence[str] = ("auto",)
    min_prevalence: float | str = "auto"
    fdr: float = 0.05
    covariates: Sequence[str] = ()
    rank: int | None = None


@dataclass(frozen=True, kw_only=True)
class CompareSettings(InferSettings, ConditionSettings):
    """The settings of compare."""


@dataclass(frozen=True, kw_only=True)
class PenaltySettings(Settings):
    """The settings that a single fit and a joint fit share."""

    lambda1: Sequence[float] | None = None
    lambda2: Sequence[float] | None = None
    criterion: str | None = None
    gamma: float = 0.5
    penalize_diagonal: bool = True
    solver: str = "auto"
    tol: float = 1e-6
    max_iter: int | None = None

    @property
    def is_fixed(self) -> bool:
        return len(self.lambda1 or ()) == len(self.lambda2 or ()) == 1


@dataclass(frozen=True, kw_only=True)
class FitSettings(PenaltySettings):
    """The settings of a single fit."""

    rank: int | None = None
    n_edges: int | None = None
    folds: int = 5
    instability: float = 0.05
    subsamples: int = 20
    seed: int = 0
    stability: int = 0
    weights: PathLike | None = None


@dataclass(frozen=True, kw_only=True)
class JointSettings(PenaltySettings, ConditionSettings):
    """The settings of a joint fit."""

    joint: str = "group"
    coupling: Sequence[float] | None = None

    @property
    def is_fixed(self) -> bool:
        return super().is_fixed and len(self.coupling or ()) == 1


def setting_name(keyword: str) -> str:
    return _RENAMED.get(keyword, keyword)
