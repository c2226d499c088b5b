"""What the stage found, and its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields

from lvgg.inference.network import Network
from lvgg.storage import hdf5
from lvgg.storage.results import network_in, save_network
from lvgg.utils.files import PathLike, read_json, write_json, write_tsv, write_whole

COLUMNS = [
    *("source", "target", "partial_correlation", "lower", "upper"),
    *("p_value", "q_value", "score"),
]


@dataclass(frozen=True, eq=False)
class Outcome:
    """`network` is None if there was no pair to test.

    `warnings` include the network's cautions, with each setting as the config spells it.
    """

    network: Network | None
    warnings: Sequence[str] = ()
    display_names: Mapping[str, str] = field(default_factory=dict)
    groups: str | None = None
    rank_given: bool = False
    n_gaps: int = 0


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
    write_json(notes, {"tested": outcome.network is not None, **rest})


def read_outcome(network: PathLike, notes: PathLike) -> Outcome:
    rest = read_json(notes)
    if not rest.pop("tested"):
        return Outcome(None, **rest)
    with hdf5.reading(network, "lvgg-network") as file:
        return Outcome(network_in(file), **rest)
