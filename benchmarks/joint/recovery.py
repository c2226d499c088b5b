"""How much of known graphs a joint fit finds, and how much separate fits do.

Every method chooses its own penalties by eBIC, with no knowledge of the truth.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import lvgg
from benchmarks.joint.designs import DESIGNS, Draw
from lvgg.joint import KINDS
from lvgg.model.base import record_of
from lvgg.model.result import Fit


def measures(fits: Sequence[Fit], draw: Draw) -> dict[str, float]:
    """How well the fits find the true edges. An edge counts once in each condition that has it."""
    found = np.triu([fit.sparse.toarray() for fit in fits], 1) != 0
    hits = np.sum(found & draw.truth)
    return {
        "F1": 2 * hits / (found.sum() + draw.truth.sum()),
        "found": hits / draw.truth.sum(),
        "false": (found.sum() - hits) / max(found.sum(), 1),
        "rank": float(np.mean([fit.rank for fit in fits])),
    }


def runs(names: Sequence[str], seeds: Sequence[int]) -> Iterator[dict[str, Any]]:
    for name in names:
        for seed in seeds:
            for row in _methods(DESIGNS[name].draw(seed)):
                yield {"case": name, "run": seed, **row}


def _methods(draw: Draw) -> Iterator[dict[str, Any]]:
    """The measures of separate fits, and of each kind of joint fit.

    Separate fits are made again with as many edges as the joint fit gives each condition.
    """
    parts = [draw.samples[draw.labels == number] for number in range(len(draw.truth))]
    separate = [lvgg.select(part).fit for part in parts]
    yield {"method": "separate", **measures(separate, draw)}
    for kind in KINDS:
        joint = lvgg.select_joint(draw.samples, draw.labels, kind)
        search = record_of(joint).search
        assert search is not None
        matched = [
            lvgg.select(part, lambda2=alone.lambda2, n_edges=fit.n_edges).fit
            for part, alone, fit in zip(parts, separate, joint.fits, strict=True)
        ]
        yield {
            "method": kind,
            **measures(joint.fits, draw),
            "found separately": measures(matched, draw)["found"],
            "coupling / lambda1": joint.coupling / joint.lambda1,
            "tried": search.n_candidates,
        }
