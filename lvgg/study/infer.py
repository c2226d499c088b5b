"""The config's `infer` section: a test of every pair of the study's table, and its files."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from lvgg.fitting.training import TrainingData
from lvgg.inference.network import Network
from lvgg.inference.procedure import InferenceOptions, infer_network
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings
from lvgg.model.base import with_warnings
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
# The released key of `notes.json` for the number of missing values.
_N_MISSING = "n_gaps"

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What the stage found. `network` is None if there was no pair to test.

    `warnings` include the network's cautions, with each setting as the config spells it.
    """

    network: Network | None
    warnings: Sequence[str] = ()
    display_names: Mapping[str, str] = field(default_factory=dict)
    groups: str | None = None
    rank_given: bool = False
    n_missing: int = 0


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
    shown = dict(zip(data.table.columns, data.table.display_names or (), strict=False))
    n_missing = data.provenance.n_missing
    return Outcome(
        with_warnings(network, warnings), warnings, shown, groups, rank is not None, n_missing
    )


def write_outcome(outcome: Outcome, network: PathLike, notes: PathLike, edges: PathLike) -> None:
    if outcome.network is None:
        # Snakemake fails a job that leaves out one of its files.
        write_whole(network, b"")
        write_tsv(edges, COLUMNS, [])
    else:
        save_network(outcome.network, network)
        table = outcome.network.edges()
        write_tsv(edges, table.columns, table.itertuples(index=False, name=None))
    rest = {each.name: getattr(outcome, each.name) for each in fields(Outcome)[1:]}
    rest[_N_MISSING] = rest.pop("n_missing")
    write_json(notes, {"tested": outcome.network is not None, **rest})


def read_outcome(network: PathLike, notes: PathLike) -> Outcome:
    rest = read_json(notes)
    rest["n_missing"] = rest.pop(_N_MISSING)
    if not rest.pop("tested"):
        return Outcome(None, **rest)
    with hdf5.reading(network, "lvgg-network") as file:
        return Outcome(network_in(file), **rest)
