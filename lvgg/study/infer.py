"""The config's `infer` section: a test of every pair of the study's table, and its files."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lvgg.fitting.training import TrainingData
from lvgg.inference.network import Network
from lvgg.inference.procedure import InferenceOptions, infer_network
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings
from lvgg.model.base import record_of, with_warnings
from lvgg.preprocessing.prepare import Design, Source, prepare
from lvgg.preprocessing.recipe import Recipe
from lvgg.storage import hdf5
from lvgg.storage.results import network_in, save_network
from lvgg.study.normalise import centred, log_bases
from lvgg.study.spelling import infer_key
from lvgg.utils.files import PathLike, read_json, write_json, write_tsv, write_whole
from lvgg.utils.notices import collected_warnings, warn

COLUMNS = [
    *("source", "target", "partial_correlation", "lower", "upper"),
    *("p_value", "q_value", "score"),
]

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What the stage found. `network` is None if there was no pair to test.

    `warnings` include the network's cautions, with each setting as the config spells it.
    """

    network: Network | None
    warnings: Sequence[str] = ()


def infer_stage(
    source: PathLike,
    reading: ReadSettings,
    *,
    p: int | str = "all",
    fdr: float = 0.05,
    covariates: Sequence[str | int] | None = None,
    groups: str | None = None,
    rank: int | None = None,
    from_log_base: float | None = None,
    to_log_base: float | None = None,
    title: str | None = None,
    **preparing: Any,
) -> Outcome:
    """Do what `lvgg infer` does with `source`. `preparing` has the settings of a `Recipe`."""
    options, design = InferenceOptions(fdr, rank), Design(covariates=covariates, groups=groups)
    recipe = Recipe(**preparing, top=None if p == "all" else int(p))
    with collected_warnings(logger.warning, infer_key) as warnings:
        parsed = read_file(source, replace(reading, labelling=design.labelling))
        if parsed.doubt:
            warn(parsed.doubt)
        parsed = replace(parsed, source=title or parsed.source)
        data = prepare([Source(parsed, recipe)], design, notice=logger.info)
        if len(data.table.columns) < 2:
            warn("no pair was tested, because the table has fewer than two usable variables")
            return Outcome(None, warnings)
        before, after = log_bases(data.provenance, from_log_base, to_log_base)
        if before is not None and after is not None and before != after:
            # The tests ignore units, but the network's scale should be that of the other stages.
            provenance = replace(data.provenance, log_bases=(before, after))
            data = replace(data, table=centred(data.table, before, after), provenance=provenance)
        network = infer_network(TrainingData.of(data), options)
    return Outcome(with_warnings(network, warnings), warnings)


def write_outcome(outcome: Outcome, network: PathLike, notes: PathLike, edges: PathLike) -> None:
    if outcome.network is None:
        # Snakemake fails a job that leaves out one of its files.
        write_whole(network, b"")
        write_tsv(edges, COLUMNS, [])
    else:
        save_network(outcome.network, network)
        table = outcome.network.edges()
        write_tsv(edges, table.columns, table.itertuples(index=False, name=None))
    write_json(notes, _notes(outcome))


def _notes(outcome: Outcome) -> dict[str, Any]:
    """The keys of `notes.json`, as they were released. `n_gaps` counts the missing values."""
    notes = {"tested": outcome.network is not None, "warnings": outcome.warnings}
    if outcome.network is None:
        return notes | {"display_names": {}, "groups": None, "rank_given": False, "n_gaps": 0}
    record = record_of(outcome.network)
    table = record.data.table
    return notes | {
        "display_names": dict(zip(table.columns, table.display_names or (), strict=False)),
        "groups": record.data.groups_name,
        "rank_given": record.rank_given,
        "n_gaps": record.data.provenance.n_missing,
    }


def read_outcome(network: PathLike, notes: PathLike) -> Outcome:
    told = read_json(notes)
    if not told["tested"]:
        return Outcome(None, told["warnings"])
    with hdf5.reading(network, "lvgg-network") as file:
        return Outcome(network_in(file), told["warnings"])
