"""A result's record as a group of its HDF5 file: arrays as they are, and the rest as JSON."""

import json
from dataclasses import asdict, fields, replace
from typing import Any

import h5py

from lvgg.data.dataset import Dataset
from lvgg.data.design import Covariate
from lvgg.data.provenance import Provenance
from lvgg.model.criterion import Criterion
from lvgg.model.record import Record, Search, Stability
from lvgg.storage import hdf5

_PLAIN = ("condition", "rank_given", "enrichment", "complete", "version")


def put_record(group: h5py.Group, record: Record) -> None:
    data, stability = record.data, record.stability
    notes: dict[str, Any] = {
        **{name: getattr(record, name) for name in ("warnings", "command", *_PLAIN)},
        "source": data.source,
        "provenance": asdict(data.provenance),
        "covariates": [asdict(each) for each in data.covariates],
        "groups": data.groups_name,
        "named": data.table.named,
        "numbered": data.table.numbered,
        "search": record.search and asdict(record.search),
        "stability": stability and {"subsamples": stability.subsamples, "seed": stability.seed},
    }
    text = json.dumps(notes, default=lambda number: number.item())
    hdf5.put_array(group, "notes", hdf5.encoded([text]))
    hdf5.put_table(group.create_group("table"), data.table)
    hdf5.put(group, "known", data.known)
    hdf5.put(group, "groups", None if data.groups_name is not None else data.groups)
    hdf5.put(group, "stability", None if stability is None else stability.shares)


def record_in(group: h5py.Group) -> Record:
    notes = json.loads(hdf5.decoded(group["notes"][()])[0])
    table = hdf5.table_in(group["table"])
    data = Dataset(
        table=replace(table, named=notes["named"], numbered=notes["numbered"]),
        provenance=Provenance.of_json(notes["provenance"]),
        source=notes["source"],
        covariates=tuple(Covariate(each["name"], each["levels"]) for each in notes["covariates"]),
        known=hdf5.get(group, "known") if "known" in group else None,
        groups=hdf5.get(group, "groups") if "groups" in group else notes["groups"],
    )
    counts = notes["stability"]
    return Record(
        data,
        warnings=tuple(notes["warnings"]),
        command=tuple(notes["command"]),
        search=notes["search"] and _search(notes["search"]),
        stability=counts
        and Stability(hdf5.get(group, "stability"), counts["subsamples"], counts["seed"]),
        **{name: notes[name] for name in _PLAIN},
    )


def _search(entries: dict[str, Any]) -> Search:
    given, known = entries["criterion"], {each.name for each in fields(Criterion)}
    criterion = Criterion(**{name: given[name] for name in given if name in known})
    return Search(criterion, entries["grid"], tuple(entries["fixed"]))
