"""python -m benchmarks.criteria: how well each criterion for the penalties recovers known edges.

With --yeast P, the time that each takes on the P most variable genes of the shipped table.
"""

import argparse
import time
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.inputs import yeast
from lvgg.datasets.simulation import Simulation
from lvgg.datasets.synthetic import Synthetic, synthetic
from lvgg.model.criterion import CRITERIA
from lvgg.selection.api import select
from lvgg.study.recovery import recovery

HIDDEN = 3
SIZES = ((50, 500), (100, 200), (300, 150))


def planted(graph: str, p: int, n: int, seed: int) -> Synthetic:
    """p edges of either sign, and factors that hold half the variance. Each variance is 1.

    "random" links pairs at random. In "hubs" the variables form stars of six.
    """
    random = np.random.default_rng(seed)
    if graph == "hubs":
        leaves = np.flatnonzero(np.arange(p) % 6)
        rows, columns = leaves - leaves % 6, leaves
    else:
        rows, columns = random.permutation(np.transpose(np.triu_indices(p, 1)))[:p].T
    S = np.zeros((p, p))
    S[rows, columns] = random.choice([-1, 1], len(rows)) * random.uniform(0.5, 1, len(rows))
    S += S.T
    S -= 1.2 * np.linalg.eigvalsh(S)[0] * np.eye(p)
    own = np.linalg.inv(S)
    B = random.standard_normal((p, HIDDEN)) * np.sqrt(own.diagonal().mean() / HIDDEN)
    # By Woodbury's identity, inv(S) + BB' has the precision S - HH'.
    H = np.linalg.solve(np.linalg.cholesky(np.eye(HIDDEN) + B.T @ S @ B), B.T @ S).T
    covariance = own + B @ B.T
    scale = np.sqrt(covariance.diagonal())
    samples = random.standard_normal((n, p)) @ np.linalg.cholesky(covariance).T / scale
    return Synthetic(samples, sparse.csr_array(S * scale * scale[:, None]), H * scale[:, None])


def recoveries(seeds: int) -> Iterator[dict[str, Any]]:
    for (p, n), graph, seed in product(SIZES, ("random", "hubs", "paper"), range(seeds)):
        data = (
            synthetic(p, n, seed, hidden=HIDDEN) if graph == "paper" else planted(graph, p, n, seed)
        )
        truth = Simulation(np.cov(data.samples.T), data.sparse, data.loadings, n, seed)
        for criterion in CRITERIA:
            found = recovery(select(data.samples, criterion=criterion, seed=seed).fit, truth)
            measures = {
                name: getattr(found, name) for name in ("f1", "precision", "recall", "rank")
            }
            yield {"p": p, "n": n, "graph": graph, "criterion": criterion, **measures}


def timings(p: int, criteria: list[str]) -> Iterator[dict[str, Any]]:
    samples = yeast(p)
    for criterion in criteria:
        began = time.process_time()
        selection = select(samples, criterion=criterion)
        yield {
            "criterion": criterion,
            "cpu_seconds": round(time.process_time() - began, 1),
            "pairs": len(selection.trials),
            **{
                key: getattr(selection.fit, key)
                for key in ("lambda1", "lambda2", "rank", "n_edges")
            },
        }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.criteria", description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--yeast", type=int, metavar="P")
    parser.add_argument("--criteria", nargs="+", choices=CRITERIA, default=CRITERIA, help="to time")
    arguments = parser.parse_args()
    if arguments.yeast:
        print(pd.DataFrame(timings(arguments.yeast, arguments.criteria)).to_string(index=False))
        return
    table = pd.DataFrame(recoveries(arguments.seeds))
    print(table.pivot_table("f1", ["p", "n", "graph"], "criterion").round(2), end="\n\n")
    print(table.drop(columns=["p", "n", "graph"]).groupby("criterion").mean().round(2))


if __name__ == "__main__":
    main()
