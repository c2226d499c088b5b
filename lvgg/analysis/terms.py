"""Testing a result's hidden factors against the user's gene sets."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from lvgg.analysis.record import ByCondition, Record
from lvgg.analysis.reporter import ENRICHMENT, Reporter
from lvgg.biology.gene_sets import GeneSets
from lvgg.fitting.training import TrainingData

B = TypeVar("B", bound=ByCondition)


def matched_terms(annotations: Sequence[GeneSets], data: TrainingData) -> list[GeneSets]:
    """Terms that match no variable would otherwise be refused only after minutes of work."""
    matched = [terms.for_table(data.table) for terms in annotations]
    for terms in matched:
        terms.membership(data.table.columns)
    return matched


def enrichment_of(record: Record, annotations: Sequence[GeneSets]) -> pd.DataFrame:
    # Imported late, because scipy.stats is slow to load.
    from lvgg.biology.enrichment import enriched_in_loadings

    return enriched_in_loadings(record.names, record.loadings, annotations)


def with_enrichment_by_condition(
    found: B, annotations: Sequence[GeneSets], reporter: Reporter
) -> B:
    if not annotations:
        return found
    reporter.begin(ENRICHMENT)
    tables = [enrichment_of(part, annotations) for part in found.parts]
    whole = pd.concat(tables, keys=found.conditions.names, names=["condition", None])
    return replace(found, enrichment=whole.reset_index("condition").reset_index(drop=True))
