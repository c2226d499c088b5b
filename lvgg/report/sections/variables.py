"""What the page knows of each variable: its names and loadings, or else why it was dropped."""

import base64
import gzip
import json
from typing import Any

import numpy as np

from lvgg.data.provenance import Dropped
from lvgg.model.base import Result, condition_names, loadings_of, models_of, record_of, variables_of
from lvgg.report.sections.edges import packed
from lvgg.utils.arrays import Array

# The page must stay small enough to mail. A loading takes 4 bytes.
MAX_LOADINGS, MAX_DROPPED_BYTES = 150_000, 750_000
_TOP_LOADINGS = 5
_UNTESTED = "having too few values, or too little variation, to be tested"


def variable_columns(result: Result) -> dict[str, Any]:
    """What the scripts read of the variables.

    `symbols` is None if the ids must serve. `complete` says that no dropped name is left out.
    """
    record = record_of(result)
    table, provenance = variables_of(result), record.data.provenance
    groups = [*provenance.dropped, _untested(result)]
    dropped, n_listed = _compressed([group for group in groups if group.ids])
    return {
        "ids": table.columns,
        "symbols": None if table.display_names is None else table.symbols,
        "loadings": _loadings(result),
        "dropped": dropped,
        "complete": record.complete and len(table.columns) + n_listed >= provenance.n_variables,
    }


def _untested(result: Result) -> Dropped:
    prepared, kept = record_of(result).data.table, set(variables_of(result).columns)
    left = [position for position, name in enumerate(prepared.columns) if name not in kept]
    table = prepared.take_variables(left)
    return Dropped(_UNTESTED, table.columns, table.display_names or None)


def _compressed(groups: list[Dropped]) -> tuple[str, int]:
    """The groups as gzipped JSON, and how many variables that lists. The largest are cut to fit."""
    most = max((len(group.ids) for group in groups), default=0)
    while True:
        listed = [
            {
                "reason": f"Dropped as {group.words}",
                "ids": group.ids[:most],
                "symbols": group.display_names and group.display_names[:most],
            }
            for group in groups
        ]
        data = gzip.compress(json.dumps(listed, separators=(",", ":")).encode(), 6, mtime=0)
        if len(data) <= MAX_DROPPED_BYTES or not most:
            return base64.b64encode(data).decode(), sum(len(group.ids[:most]) for group in groups)
        most = int(0.95 * most * MAX_DROPPED_BYTES / len(data))


def _loadings(result: Result) -> list[dict[str, Any]]:
    """One entry for each model, with its condition's name if there are several."""
    names, loadings = condition_names(result), list(map(loadings_of, models_of(result)))
    if not names:
        return [{"condition": None, **_largest(loadings[0], _TOP_LOADINGS, MAX_LOADINGS)}]
    return [
        {"condition": name, **_largest(own, 3, MAX_LOADINGS // len(names))}
        for name, own in zip(names, loadings, strict=True)
    ]


def _largest(loadings: Array, most: int, room: int) -> dict[str, Any]:
    """Each variable's `count` largest loadings in hundredths, and which `factors` they are on."""
    count = min(most, max(room // len(loadings), 1))
    factors = np.argsort(-np.abs(loadings), axis=1, kind="stable")[:, :count]
    return {
        "rank": loadings.shape[1],
        "count": factors.shape[1],
        "factors": packed(factors, "<i2"),
        "values": packed((100 * np.take_along_axis(loadings, factors, axis=1)).round(), "i1"),
    }
