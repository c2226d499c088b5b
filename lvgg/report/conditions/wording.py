"""Phrases about the conditions that the pages and the methods share."""

from collections.abc import Iterator

from lvgg.analysis.record import ByCondition
from lvgg.data.design import Conditions
from lvgg.preprocessing.transforms import split
from lvgg.utils.wording import counted


def conditions_phrase(conditions: Conditions) -> str:
    each = zip(conditions.names, conditions.sizes, strict=True)
    *others, last = (f"{name} ({counted(size, 'sample')})" for name, size in each)
    return f"{', '.join(others)} and {last}"


def condition_sentences(analysis: ByCondition, annotation: str) -> Iterator[str]:
    """They follow those on the data, and name only the steps that applied."""
    conditions, read = analysis.conditions, analysis.provenance
    yield (
        f"The samples fell into {counted(len(conditions.names), 'condition')} by {annotation}: "
        f"{conditions_phrase(conditions)}."
    )
    if read.n_incomplete or read.n_constant:
        yield "A variable was dropped if it was unusable in any one condition."
    if read.narrowed:
        yield "Variance was measured within the conditions."
    if within := split(read.transform)[1]:
        yield f"Each condition was transformed on its own ({', then '.join(within)})."
    if read.n_missing and read.missing_filled:
        yield "A gap was filled with the mean in its own condition."
