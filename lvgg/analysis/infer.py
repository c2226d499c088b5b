"""What `lvgg infer` runs: a test of every pair of variables."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from pathlib import Path

import pandas as pd

from lvgg.analysis.forecast import infer_plan
from lvgg.analysis.loading import prepared_data, read_table, with_covariates
from lvgg.analysis.record import Record
from lvgg.analysis.reporter import ENRICHMENT, TESTING, Plan, Reporter
from lvgg.analysis.settings import InferSettings
from lvgg.analysis.terms import enrichment_of, matched_terms
from lvgg.biology.gene_sets import read_each
from lvgg.data.table import Table
from lvgg.inference.covariates import known_effects
from lvgg.inference.network import Details, Network, details_of
from lvgg.inference.procedure import InferenceOptions, infer_network
from lvgg.io.settings import ReadSettings
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings
from lvgg.utils.threads import thread_limit

TOP_PAIRS = 1000


@dataclass(frozen=True, kw_only=True, eq=False)
class Inference(Record):
    """A tested network, with its data and its history.

    `known` is an orthonormal basis of the samples' mean and covariates, which a covariance lacks.
    """

    network: Network
    settings: InferSettings
    known: Array | None = None

    @property
    def details(self) -> Details:
        return details_of(self.network)

    @cached_property
    def table(self) -> Table:
        return self.data.table.take_variables(self.details.positions)

    @cached_property
    def edges(self) -> pd.DataFrame:
        return self.edges_at(self.network.fdr)

    def edges_at(self, fdr: float) -> pd.DataFrame:
        with thread_limit(self.network.n_variables):
            return self.details.significant(fdr)

    @cached_property
    def top_pairs(self) -> pd.DataFrame:
        """The best by score, significant or not."""
        with thread_limit(self.network.n_variables):
            return self.details.best(TOP_PAIRS)

    @property
    def loadings(self) -> Array:
        return self.details.loadings

    @property
    def scores(self) -> Array | None:
        return self.details.scores

    @property
    def taken_out(self) -> list[str]:
        return [each.name for each in self.details.covariates]


def analyse(
    path: PathLike, reading: ReadSettings, settings: InferSettings, reporter: Reporter
) -> Inference:
    options = InferenceOptions(settings.fdr, groups=settings.groups, rank=settings.rank)
    with collected_warnings(reporter.warning, reporter.spelling) as warnings:
        annotations = read_each(settings.terms)
        parsed = read_table(path, reading, settings, reporter)
        parsed, covariates = with_covariates(parsed, settings)
        data, provenance = prepared_data(parsed, settings, reporter, missing_filled=False)
        annotations = matched_terms(annotations, data)
        known = known_effects(covariates, data.table)[0] if data.has_samples else None
        next_step = begin_tests(infer_plan(data), reporter)
        next_step("first fit")
        network = infer_network(data, replace(options, covariates=covariates), next_step)
        found = Inference(
            network=network,
            data=data,
            source=Path(path).name,
            provenance=provenance,
            settings=settings,
            known=known,
            warnings=warnings,
        )
        if not annotations:
            return found
        reporter.begin(ENRICHMENT)
        return replace(found, enrichment=enrichment_of(found, annotations))


def begin_tests(plan: Plan, reporter: Reporter) -> Callable[[str], None]:
    """Returns what the tests call as each step begins."""
    begun = count()

    def next_step(words: str) -> None:
        if next(begun):
            reporter.advance()
        reporter.progress(words)

    reporter.expect(plan)
    reporter.begin(TESTING)
    return next_step
