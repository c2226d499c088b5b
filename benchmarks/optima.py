"""Check the solver against the reference optima of the yeast table."""

import csv
from dataclasses import dataclass
from pathlib import Path

import lvgg
from benchmarks import dense
from benchmarks.inputs import yeast
from lvgg.model.result import Fit

TABLE = Path(__file__).parent.parent / "tests" / "optima.tsv"
# The table's objectives are rounded to five decimals.
LAST_DIGIT = 5e-6


@dataclass(frozen=True)
class Optimum:
    p: int
    lambda1: float
    lambda2: float
    objective: float
    gap: float
    rank: int
    edges: int

    def __str__(self) -> str:
        return f"{self.p}-{self.lambda1:g}-{self.lambda2:g}"

    def matches(self, fit: Fit) -> bool:
        return abs(fit.objective - self.objective) <= fit.gap + self.gap + LAST_DIGIT


def optima() -> list[Optimum]:
    with TABLE.open() as lines:
        _, *rows = csv.reader(lines, delimiter="\t")
    return [
        Optimum(int(p), float(l1), float(l2), float(objective), float(gap), int(rank), int(edges))
        for p, l1, l2, objective, gap, rank, edges in rows
    ]


def check(largest: int | None = None) -> bool:
    """Print a line for each row, and say whether all were matched and certified."""
    print("p-lambda1-lambda2\tseconds\tdifference\tgap\trank\tedges\tverdict")
    passed = True
    for optimum in optima():
        if largest is not None and optimum.p > largest:
            continue
        samples = yeast(optimum.p)
        fit = lvgg.fit(samples, optimum.lambda1, optimum.lambda2)
        faults = dense.faults(fit, dense.covariance(samples))
        if not fit.converged or fit.gap > 1e-6 * optimum.p:
            faults.append("not certified")
        if not optimum.matches(fit):
            faults.append("the objective differs by more than the two gaps")
        passed &= not faults
        print(
            f"{optimum}\t{fit.wall_time:.2f}\t{fit.objective - optimum.objective:+.1e}\t"
            f"{fit.gap:.1e}\t{fit.rank} of {optimum.rank}\t{fit.n_edges} of {optimum.edges}\t"
            f"{'; '.join(faults) or 'matched and certified'}",
            flush=True,
        )
    return passed
