"""The parts of the benchmark on real tables: against known pairs, and against themselves."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

import lvgg
from benchmarks.accuracy import tables
from benchmarks.accuracy.designs import Draw
from benchmarks.accuracy.measures import average_precision, precision_at
from benchmarks.accuracy.plan import Plan
from lvgg.utils.arrays import Array


def known_pairs(plan: Plan) -> Iterator[dict[str, Any]]:
    for task in plan.chosen(tables.TASKS):
        name = tables.TASKS[task]
        pairs, true = tables.judged(task, tables.expression(name).columns)
        for method, scores in _scores(name, plan, pairs):
            yield {"case": task, "method": method, "best 200": precision_at(200, scores, true)}


def dream4(plan: Plan) -> Iterator[dict[str, Any]]:
    """Score the methods on DREAM4's networks.

    The truth has directions, so each pair is scored in both.
    """
    for name in plan.chosen(tables.DREAM4):
        truth = tables.listed(f"{name}_regulators", tables.expression(name).columns)
        pairs = np.triu_indices(len(truth), 1)
        true = np.r_[truth[pairs], truth.T[pairs]]
        for method, scores in _scores(name, plan, pairs):
            area = average_precision(np.tile(scores, 2), true)
            yield {"case": name, "method": method, "average precision": area}


def without_truth(plan: Plan) -> Iterator[dict[str, Any]]:
    for name in plan.chosen(dict.fromkeys(tables.TASKS.values())):
        samples, network = tables.expression(name).to_numpy(), _network(name)
        n = len(samples)
        key = {"case": name, "method": "lvgg"}
        yield key | {"edges": network.n_edges, "rank": network.rank, "null": network.null_width}
        yield key | {"sign, early and late": _same_sign(samples, np.arange(n) < n // 2)}
        for seed in plan.seeds(10):
            random = np.random.default_rng(seed)
            false = lvgg.infer(_shuffled(samples, network.rank, random)).n_edges
            yield key | {
                "run": seed,
                "shuffled: any edge": false > 0,
                "shuffled: edges": false,
                "sign, random halves": _same_sign(samples, random.permutation(n) < n // 2),
            }


def _shuffled(samples: Array, rank: int, random: np.random.Generator) -> Array:
    """The table with its factors and no edges.

    Each gene keeps its part in the leading components, and its missing values. The rest changes
    samples.
    """
    frame = pd.DataFrame(samples)
    Z = ((frame - frame.mean()) / frame.std()).fillna(0).to_numpy()
    U = linalg.svd(Z, full_matrices=False)[0][:, :rank]
    common = U @ (U.T @ Z)
    return np.where(np.isnan(samples), np.nan, common + random.permuted(Z - common, axis=0))


def _same_sign(samples: Array, first: Array) -> float:
    """The share of one half's edges whose estimate has the same sign in the other half."""
    edges = lvgg.infer(samples[first]).edges()
    again = lvgg.infer(samples[~first]).test(edges)
    return float(np.mean(edges["partial_correlation"] * again["partial_correlation"] > 0))


def _scores(name: str, plan: Plan, pairs: tuple[Array, ...]) -> Iterator[tuple[str, Array]]:
    yield "lvgg", _network(name).test(zip(*pairs, strict=True))["score"].to_numpy()
    for rival, scores in _rivals(name, plan).items():
        yield rival, scores[pairs]


@cache
def _network(name: str) -> lvgg.Network:
    return lvgg.infer(tables.expression(name).to_numpy())


@cache
def _rivals(name: str, plan: Plan) -> dict[str, Array]:
    draw = Draw(tables.expression(name).to_numpy(), np.zeros((0, 0)))
    return {rival: method(draw).scores for rival, method in plan.rivals(plan.slow_seeds > 0)}
