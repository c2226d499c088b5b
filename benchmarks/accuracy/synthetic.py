"""The parts of the benchmark in which every edge is known."""

from collections.abc import Iterator
from typing import Any

from benchmarks.accuracy import designs
from benchmarks.accuracy.designs import Draw
from benchmarks.accuracy.measures import against_truth, coverage
from benchmarks.accuracy.methods import answer_of, network_of
from benchmarks.accuracy.plan import Plan, Rivals


def with_edges(plan: Plan) -> Iterator[dict[str, Any]]:
    for name in plan.chosen(designs.WITH_EDGES):
        for count, seed in enumerate(plan.seeds(10)):
            draw = designs.WITH_EDGES[name].draw(seed)
            yield from _rows(name, seed, draw, plan.rivals(slow=count < plan.slow_seeds))


def criteria(plan: Plan) -> Iterator[dict[str, Any]]:
    for number, draw in enumerate(designs.criteria_sets(plan.first_seed)):
        yield from _rows("the 45 sets", number, draw, plan.rivals(slow=plan.slow_seeds > 0))


def without_edges(plan: Plan) -> Iterator[dict[str, Any]]:
    for name in plan.chosen(designs.WITHOUT_EDGES):
        for seed in plan.seeds(100):
            network = network_of(designs.WITHOUT_EDGES[name].draw(seed), 0.05)
            yield {"case": name, "method": "lvgg", "run": seed, "any edge": network.n_edges > 0}


def _rows(name: str, run: int, draw: Draw, rivals: Rivals) -> Iterator[dict[str, Any]]:
    network, key = network_of(draw), {"case": name, "run": run}
    ours = against_truth(answer_of(network, len(draw.truth)), draw.truth)
    yield key | {"method": "lvgg", **ours, "coverage": coverage(network, draw.truth)}
    for rival, method in rivals:
        yield key | {"method": rival, **against_truth(method(draw), draw.truth)}
