"""The parts of the benchmark that compare conditions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import lvgg
from benchmarks.accuracy import contrasts, tables
from benchmarks.accuracy.contrasts import Labelled
from benchmarks.accuracy.designs import Draw
from benchmarks.accuracy.measures import of_edges
from benchmarks.accuracy.methods import FDR
from benchmarks.accuracy.plan import Plan
from benchmarks.inputs import yeast
from lvgg.utils.arrays import Array

# The table, how many of its genes of highest variance, and the sizes of the conditions.
SHUFFLED = {
    "shipped yeast, halves": ("shipped", 500, (86, 87)),
    "shipped yeast, uneven": ("shipped", 200, (130, 43)),
    "shipped yeast, thirds": ("shipped", 300, (58, 58, 57)),
    "yeast, 1,000 genes": ("gasch", 1000, (86, 87)),
    "E. coli, uneven": ("ecoli", 300, (200, 60)),
    "E. coli, 30 each": ("ecoli", 300, (30, 30)),
    "B. subtilis, halves": ("bsubtilis", 300, (133, 133)),
}


def with_changes(plan: Plan) -> Iterator[dict[str, Any]]:
    for name in plan.chosen(contrasts.WITH_CHANGES):
        for seed in plan.seeds(10):
            data = contrasts.WITH_CHANGES[name].draw(seed)
            upper = np.triu_indices(len(data.whole.truth), 1)
            for method, found in _answers(data, _compared(data), plan):
                measures = of_edges(found[upper], data.whole.truth[upper] != 0)
                yield {"case": name, "method": method, "run": seed, **measures}


def without_changes(plan: Plan) -> Iterator[dict[str, Any]]:
    for name in plan.chosen(contrasts.WITHOUT_CHANGES):
        for seed in plan.seeds(50):
            yield from _unchanged(name, seed, contrasts.WITHOUT_CHANGES[name].draw(seed), plan)


def shuffled_labels(plan: Plan) -> Iterator[dict[str, Any]]:
    for name in plan.chosen(SHUFFLED):
        table, p, sizes = SHUFFLED[name]
        values = yeast(p) if table == "shipped" else tables.expression(table).to_numpy()[:, :p]
        labels = np.repeat(np.arange(len(sizes)), sizes)
        for seed in plan.seeds(50):
            samples = np.random.default_rng(seed).permutation(values)[: len(labels)]
            yield from _unchanged(name, seed, Labelled(Draw(samples, np.zeros(0)), labels), plan)


def _unchanged(name: str, run: int, data: Labelled, plan: Plan) -> Iterator[dict[str, Any]]:
    changes = _compared(data)
    differs = changes.factors()["differs"]
    factors = {"any factor": differs.any(), "factors": differs.sum(), "of": len(differs)}
    for method, found in _answers(data, changes, plan):
        row = {"case": name, "method": method, "run": run}
        row |= {"any edge": found.any(), "edges": found.sum()}
        yield row | factors if method == "lvgg" else row


def _compared(data: Labelled) -> lvgg.Changes:
    whole = data.whole
    return lvgg.compare(whole.samples, data.labels, FDR, whole.covariates, whole.groups)


def _answers(data: Labelled, changes: lvgg.Changes, plan: Plan) -> Iterator[tuple[str, Array]]:
    """Each method's changed pairs, in the upper triangle of a matrix."""
    p = data.whole.samples.shape[1]
    yield "lvgg", _matrix(changes.edges(), p)
    if not plan.alone:
        counts = sum(_matrix(network.edges(), p).astype(int) for network in changes.networks)
        yield "separate networks", np.asarray((counts > 0) & (counts < len(changes.networks)))
        yield "Fisher's z", _differing_correlations(data)


def _matrix(edges: pd.DataFrame, p: int) -> Array:
    found = np.zeros((p, p), bool)
    found[edges["source"], edges["target"]] = True
    return found


def _differing_correlations(data: Labelled) -> Array:
    """The chi-squared test of equal plain correlations, with means for missing values."""
    samples, sizes = data.whole.samples, np.bincount(data.labels)
    upper, found = np.triu_indices(samples.shape[1], 1), np.zeros((samples.shape[1],) * 2, bool)
    parts = (samples[data.labels == label] for label in range(len(sizes)))
    filled = (np.nan_to_num(part - np.nanmean(part, axis=0)) for part in parts)
    z = np.arctanh([np.corrcoef(part.T)[upper].clip(-0.999999, 0.999999) for part in filled])
    statistic = (sizes - 3) @ (z - np.average(z, axis=0, weights=sizes - 3)) ** 2
    p_values = stats.chi2.sf(statistic, len(sizes) - 1)
    found[upper] = stats.false_discovery_control(p_values) <= FDR
    return found
