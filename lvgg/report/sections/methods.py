"""A paragraph of methods for a paper, with the works that it cites."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lvgg.biology.tracking import LEAST_SHARE, LEVEL, trackings_of
from lvgg.inference.network import Network, details_of
from lvgg.model.base import Result, condition_names, loadings_of, models_of, record_of
from lvgg.preprocessing.transforms import split
from lvgg.report.sections.references import Bibliography, Work
from lvgg.report.wording import conditions_phrase, covariates_phrase, data_sentences
from lvgg.utils.wording import counted


@dataclass(frozen=True)
class Methods:
    """The paragraph, and the references of the works that it cites."""

    paragraph: str
    references: list[str]


def input_sentences(result: Result) -> Iterator[str]:
    provenance = record_of(result).data.provenance
    yield from data_sentences(provenance, len(condition_names(result)))
    if provenance.repaired:
        yield (
            "The matrix was not positive semidefinite, so the negative eigenvalues of its "
            "correlations were set to zero and its variances were restored."
        )


def condition_sentences(result: Result) -> Iterator[str]:
    """The sentences on the conditions, which follow those on the data."""
    record = record_of(result)
    read, by = record.data.provenance, "" if record.condition is None else f" by {record.condition}"
    yield (
        f"The {'data' if read.is_covariance else 'samples'} fell into "
        f"{counted(len(models_of(result)), 'condition')}{by}: "
        f"{conditions_phrase(result)}."
    )
    if read.by_condition and (read.n_incomplete or read.n_constant):
        yield "A variable was dropped if it was unusable in any one condition."
    if read.by_condition and read.narrowed:
        yield "Variance was measured within the conditions."
    if read.by_condition and (within := split(read.transform)[1]):
        yield f"Each condition was transformed on its own ({', then '.join(within)})."
    tables = (record_of(model).data.table for model in models_of(result))
    if read.missing_filled and any(np.isnan(table.values).any() for table in tables):
        yield "A missing value was filled with the mean in its own condition."


def adjustment_sentences(network: Network) -> Iterator[str]:
    if covariates := details_of(network).covariates:
        yield f"Known covariates were regressed out: {covariates_phrase(covariates)}."
    if n_left_out := len(record_of(network).data.table.columns) - network.n_variables:
        yield f"Variables with no variation left were dropped ({n_left_out:,})."


def software(result: Result) -> str:
    """The program that made the result. One of an earlier release does not know its version."""
    return f"lvgg {record_of(result).version}".strip()


def rank_sentence(result: Result) -> str:
    """How many hidden factors the tests took out, and where that number came from."""
    record = record_of(result)
    ranks = ", ".join(str(loadings_of(model).shape[1]) for model in models_of(result))
    number, was = ("numbers", "were") if condition_names(result) else ("number", "was")
    if not record.complete:
        return f"The {number} of hidden factors {was} {ranks}."
    origin = "set in advance" if record.rank_given else "found from the data"
    return f"The {number} of hidden factors, {ranks}, {was} {origin}."


def factor_sentences(result: Result, works: Bibliography) -> Iterator[str]:
    models = models_of(result)
    if not any(loadings_of(model).size for model in models):
        return
    yield "Factors were rotated to the principal axes of their correlations with the variables."
    if n_tests := trackings_of(result)[0].n_tests:
        yield (
            "A factor was said to track a sample annotation if that explained at least "
            f"{LEAST_SHARE:.0%} of its scores' variance (adjusted R²), and an F test on normal "
            f"scores passed at {LEVEL:.0%} after Bonferroni's correction for "
            f"{counted(n_tests, 'test')}."
        )
    if record_of(models[0]).enrichment is not None:
        yield (
            "The genes at each end of each factor were tested for enriched terms by a one-sided "
            "hypergeometric test against the annotated genes of the fit, with control of the false "
            f"discovery rate {works.cite(Work.BENJAMINI)}."
        )
