"""What `lvgg infer` runs: a test of every pair of variables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from lvgg.analysis.loading import prepared_data, read_table, with_annotations
from lvgg.analysis.plans import infer_plan
from lvgg.analysis.record import Record
from lvgg.analysis.settings import InferSettings
from lvgg.analysis.voice import ENRICHMENT, TESTING, Voice
from lvgg.biology.gene_sets import read_each
from lvgg.data.parsed import ParsedTable
from lvgg.data.settings import ReadSettings
from lvgg.data.table import Table
from lvgg.fitting.dataset import Dataset
from lvgg.inference.covariates import known_effects
from lvgg.inference.network import Details, Network, details_of
from lvgg.inference.procedure import Question, infer_network
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings
from lvgg.utils.threads import thread_limit

_TOP_PAIRS = 1000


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
            return self.details.best(_TOP_PAIRS)

    @property
    def loadings(self) -> Array:
        return self.details.loadings

    @property
    def scores(self) -> Array | None:
        return self.details.scores


def analyse(
    path: PathLike, reading: ReadSettings, settings: InferSettings, voice: Voice
) -> Inference:
    question = Question(settings.fdr, groups=settings.groups, rank=settings.rank)
    with collected_warnings(voice.warning, voice.spelling) as warnings:
        annotations = read_each(settings.terms)
        parsed = read_table(path, reading, settings, voice)
        parsed, covariates = _with_covariates(parsed, settings)
        data, provenance = prepared_data(parsed, settings, voice, gaps_filled=False)
        # Terms that match no variable would otherwise be refused only after the tests.
        for terms in annotations:
            terms.membership(data.table.columns)
        known = known_effects(covariates, data.table)[0] if data.has_samples else None
        network = _tested(data, replace(question, covariates=covariates), voice)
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
        # Imported late, because scipy.stats is slow to load.
        from lvgg.biology.enrichment import enriched_in_loadings

        voice.begin(ENRICHMENT)
        enrichment = enriched_in_loadings(found.names, found.loadings, annotations)
        return replace(found, enrichment=enrichment)


def _tested(data: Dataset, question: Question, voice: Voice) -> Network:
    def next_step(words: str) -> None:
        voice.advance()
        voice.progress(words)

    voice.expect(infer_plan(data))
    voice.begin(TESTING)
    voice.progress("first fit")
    return infer_network(data, question, next_step)


def _with_covariates(
    parsed: ParsedTable, settings: InferSettings
) -> tuple[ParsedTable, list[str] | None]:
    """A column that serves as a covariate or as the groups is not reported as ignored."""
    names = _covariate_names(settings.covariates, parsed.table)
    parsed = with_annotations(parsed, names, "covariates")
    ignored = tuple(name for name in parsed.ignored if name not in (*names, settings.groups))
    return replace(parsed, ignored=ignored), names or None


def _covariate_names(given: Sequence[str], table: Table) -> list[str]:
    names = []
    for text in given:
        if text in table.annotations or text in table.columns:
            names.append(text)
        else:
            names += [part.strip() for part in text.split(",") if part.strip()] or [text]
    return names
