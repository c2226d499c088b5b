"""What `lvgg compare` runs: a test of every pair of variables for a change between conditions."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from lvgg.analysis.by_condition import prepared_by_condition
from lvgg.analysis.forecast import compare_plan
from lvgg.analysis.infer import TOP_PAIRS, Inference, begin_tests
from lvgg.analysis.loading import read_table, with_covariates
from lvgg.analysis.record import ByCondition
from lvgg.analysis.reporter import Reporter
from lvgg.analysis.settings import CompareSettings
from lvgg.analysis.terms import matched_terms, with_enrichment_by_condition
from lvgg.biology.gene_sets import read_each
from lvgg.data.table import Table
from lvgg.errors import InputError, Setting
from lvgg.inference.changes.procedure import FEWEST_SAMPLES, compare_conditions
from lvgg.inference.changes.result import Changes, Details, details_of
from lvgg.inference.procedure import InferenceOptions
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings
from lvgg.utils.threads import thread_limit
from lvgg.utils.wording import listed


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(ByCondition):
    """The changes between conditions, with their data and their history."""

    changes: Changes
    settings: CompareSettings

    @property
    def details(self) -> Details:
        return details_of(self.changes)

    @cached_property
    def table(self) -> Table:
        return self.data.table.take_variables(self.details.positions)

    @cached_property
    def edges(self) -> pd.DataFrame:
        return self.edges_at(self.changes.fdr)

    def edges_at(self, fdr: float) -> pd.DataFrame:
        with thread_limit(self.changes.n_variables):
            return self.details.significant(fdr)

    @cached_property
    def top_pairs(self) -> pd.DataFrame:
        """The likeliest changes, significant or not."""
        with thread_limit(self.changes.n_variables):
            return self.details.best(TOP_PAIRS)

    @cached_property
    def parts(self) -> list[Inference]:
        return [
            Inference(network=network, settings=self.settings, **self._of_part(number))
            for number, network in enumerate(self.changes.networks)
        ]


def analyse(
    path: PathLike, reading: ReadSettings, settings: CompareSettings, reporter: Reporter
) -> Comparison:
    options = InferenceOptions(settings.fdr, groups=settings.groups, rank=settings.rank)
    with collected_warnings(reporter.warning, reporter.spelling) as warnings:
        annotations = read_each(settings.terms)
        parsed = read_table(path, reading, settings, reporter)
        parsed, covariates = with_covariates(parsed, settings)
        _check_roles(settings, covariates or [])
        data, provenance, conditions = prepared_by_condition(
            parsed, settings, reporter, fewest=FEWEST_SAMPLES, missing_filled=False
        )
        annotations = matched_terms(annotations, data)
        options = replace(options, covariates=covariates)
        next_step = begin_tests(compare_plan(data, conditions), reporter)
        found = Comparison(
            changes=compare_conditions(data, conditions, options, next_step),
            conditions=conditions,
            data=data,
            source=Path(path).name,
            provenance=provenance,
            settings=settings,
            warnings=warnings,
        )
        return with_enrichment_by_condition(found, annotations, reporter)


def _check_roles(settings: CompareSettings, covariates: list[str]) -> None:
    both = f"{listed([settings.condition])} is the ", Setting("condition"), ", so leave it out of "
    if settings.condition in covariates:
        raise InputError(
            *both, Setting("covariates"), ": each condition's own means are taken out anyway"
        )
    if settings.condition == settings.groups:
        raise InputError(
            *both, Setting("groups"), ", which is for replicates or series within a condition"
        )
