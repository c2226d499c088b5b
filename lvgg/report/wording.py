"""Phrases that the pages, their methods and the commands' closing lines share."""

import math
from collections.abc import Iterator
from typing import TypedDict

import pandas as pd

from lvgg.data.design import Covariate
from lvgg.data.provenance import Provenance
from lvgg.model.base import Result, condition_names, models_of
from lvgg.model.criterion import Criterion
from lvgg.model.result import Fit
from lvgg.utils.wording import counted, number, percent

_FEW_EDGES = 20


def data_sentences(read: Provenance, n_conditions: int = 0) -> list[str]:
    """What was read and how it was prepared. Each condition has a covariance, if any does."""
    sentences = _history(read, n_conditions)
    if read.condition is not None:
        samples = counted(read.n_in_condition, "sample")
        sentences.append(
            f"This result is of the {samples} of the condition {read.condition} alone."
        )
    return sentences


def _history(read: Provenance, n_conditions: int, as_part: bool = False) -> list[str]:
    """The sentences on one table, or on a join, from its first reading to its last preparation."""
    if read.earlier is not None:
        return [*_history(read.earlier, n_conditions, as_part), *_preparation(read)]
    if not read.parts:
        start = _layout(read) if as_part else _reading(read, n_conditions)
        return [*start, *_preparation(read)]
    sentences = [
        f"The data were {len(read.parts)} tables, joined by the "
        f"{counted(read.n_samples, 'sample')} that they share. Each was prepared on its own."
    ]
    for part in read.parts:
        sentences.append(
            f"The table {part.title} had {counted(part.first.n_variables, 'variable')} measured in "
            f"{counted(part.first.n_samples + part.n_unmatched, 'sample')}."
        )
        sentences += _history(part, 0, as_part=True)
    return sentences


def _reading(read: Provenance, n_conditions: int) -> Iterator[str]:
    matrices = f"{n_conditions} covariance matrices" if n_conditions else "a covariance matrix"
    kind = f"{matrices} of " if read.is_covariance else ""
    origin = f", from {read.title}" if read.title else ""
    measured = f" measured in {counted(read.n_samples, 'sample')}" if read.n_samples else ""
    yield f"The data were {kind}{counted(read.n_variables, 'variable')}{measured}{origin}."
    yield from _layout(read)


def _layout(read: Provenance) -> Iterator[str]:
    if read.variables:
        yield f"The file had the variables in {read.variables}."
    if read.ignored:
        yield f"These fields were ignored: {', '.join(read.ignored)}."


def _preparation(read: Provenance) -> Iterator[str]:
    if read.n_empty_samples:
        yield f"Samples with no values were dropped ({read.n_empty_samples:,})."
    if read.n_incomplete:
        share = "too many" if read.max_missing is None else f"over {read.max_missing:.0%} of"
        yield f"Variables with {share} values missing were dropped ({read.n_incomplete:,})."
    if read.n_constant:
        yield f"Constant variables were dropped ({read.n_constant:,})."
    if read.scale:
        yield f"The values were taken for {read.scale.noun}, because {read.scale.evidence}."
    if read.transform:
        yield f"The values were transformed ({', then '.join(read.transform_names)})."
    elif read.scale:
        yield "They were not transformed."
    if read.n_rare and read.prevalence:
        yield f"Variables that {read.prevalence.failing} were dropped ({read.n_rare:,})."
    if read.log_bases:
        before, after = map(number, read.log_bases)
        yield f"Logarithms were converted from base {before} to base {after}."
    if read.narrowed:
        yield f"The {counted(read.n_kept, 'variable')} of highest variance were kept."
    if read.n_missing:
        fate = "filled with the variable's mean" if read.missing_filled else "left unfilled"
        yield f"Missing values ({read.n_missing:,}) were {fate}."


def conditions_phrase(result: Result) -> str:
    sizes = (model.n_samples for model in models_of(result))
    each = zip(condition_names(result), sizes, strict=True)
    *others, last = (f"{name} ({counted(n, 'sample')})" if n else name for name, n in each)
    return f"{', '.join(others)} and {last}"


def penalties(fit: Fit) -> str:
    second = "" if math.isinf(fit.lambda2) else f" and λ₂ = {number(fit.lambda2, '.6g')}"
    return f"λ₁ = {number(fit.lambda1, '.6g')}{second}"


def criterion_phrase(criterion: Criterion) -> str:
    """The criterion in words, to follow "chosen by"."""
    if criterion.name == "target":
        return "a search for the wanted rank or number of edges"
    if criterion.name == "ebic":
        return f"the extended BIC of the refitted model, with gamma = {criterion.gamma:g}"
    if criterion.name == "stars":
        return (
            f"stability selection (StARS) on {criterion.subsamples} subsamples, up to an "
            f"instability of {criterion.instability:g}"
        )
    phrase = "cross-validation on given folds"
    if criterion.folds is not None:
        phrase = f"{criterion.folds}-fold cross-validation"
    if criterion.groups is not None:
        phrase += " by groups"
    if criterion.name == "cv-1se":
        phrase += " with the one-standard-error rule"
    if criterion.split is not None:
        phrase += f" on the training part of split {criterion.split}"
    return phrase


def covariate_phrase(covariate: Covariate, name: str) -> str:
    """How a covariate was taken, after its `name` as that can be shown."""
    kind = "a number" if covariate.levels is None else f"{covariate.levels} categories"
    return f"{name} (as {kind})"


def covariates_phrase(covariates: tuple[Covariate, ...]) -> str:
    return ", ".join(covariate_phrase(each, each.name) for each in covariates)


def has_few_edges(n_edges: int) -> bool:
    """Whether they are so few that the user is pointed to the best pairs by score."""
    return n_edges < _FEW_EDGES


def edges_phrase(n_edges: int, rate: float) -> str:
    edges = counted(n_edges, "edge") if n_edges else "No edge"
    return f"{edges} at a false discovery rate of {percent(rate)}"


def doubt_sentence(n_edges: int, rate: float) -> str:
    """How many of the edges may be false."""
    if not n_edges:
        return "That does not show that the variables are independent."
    if n_edges * rate < 1:
        return "Fewer than one is expected to be false."
    return f"About {round(n_edges * rate):,} of them may be false."


class EdgeKind(TypedDict):
    """How a page tells one kind of edge from the others.

    `name` is its class and its colour's in conditions.css, and `label` is what a reader sees.
    `mark` stands on the edge, and `line` is its style. With none, the edge's sign decides that.
    """

    name: str
    label: str
    mark: str
    line: str | None


CHANGES = (
    EdgeKind(name="gained", label="gained", mark="✚", line="solid"),
    EdgeKind(name="lost", label="lost", mark="✕", line="dashed"),
    EdgeKind(name="reversed", label="reversed", mark="◆", line="solid"),
    EdgeKind(name="stronger", label="stronger", mark="▲", line="solid"),
    EdgeKind(name="weaker", label="weaker", mark="▼", line="dotted"),
)


def kind_counts(edges: pd.DataFrame) -> dict[str, int]:
    return {kind["name"]: int((edges["change"] == kind["name"]).sum()) for kind in CHANGES}


def kinds_phrase(edges: pd.DataFrame) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in kind_counts(edges).items() if count)


def changes_phrase(n_edges: int, rate: float) -> str:
    edges = counted(n_edges, "changed edge") if n_edges else "No changed edge"
    return f"{edges} at a false discovery rate of {percent(rate)}"
