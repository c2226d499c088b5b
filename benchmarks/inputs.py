"""The problems that are timed.

"yeast" is the shipped table and "gasch" the complete one, with a gene's mean for each missing
value. Both are in log10, and give their p genes of highest variance. "synthetic" is the generator
of Ye et al. with n = 2p. "factors" and "connected" are drawn by the functions of those names.
"""

import itertools
import math
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np

from lvgg.data.table import Table, impute
from lvgg.datasets.sources import source_of
from lvgg.datasets.synthetic import synthetic
from lvgg.io.read import read_matrix
from lvgg.preprocessing.filters import most_variable
from lvgg.study.normalise import normalise
from lvgg.utils.arrays import Array

GASCH = "gasch2000_complete_dataset.txt"

WeightedPair = tuple[int, int, float]


class Missing(Exception):
    """A file or a rival that is optional is not here."""


@dataclass(frozen=True)
class Case:
    """A problem to time: its data, size and penalties.

    With `thin`, it is a cheap likeness of the problem: every thin-th variable, and lambda2 / thin.
    The leading eigenvalues of a covariance grow with p, so this keeps their size against lambda2.
    """

    data: Literal["yeast", "gasch", "synthetic", "factors", "connected"]
    p: int
    lambda1: float
    lambda2: float
    thin: int = 1

    def __str__(self) -> str:
        return f"{self.data}-{self.p}-{self.lambda1:g}-{self.lambda2:g}"

    @property
    def penalties(self) -> tuple[float, float]:
        return self.lambda1, self.lambda2 / self.thin

    def samples(self) -> Array:
        if self.data == "synthetic":
            samples = synthetic(self.p, 2 * self.p, seed=0).samples
        elif self.data == "factors":
            samples = factors(self.p)
        elif self.data == "connected":
            samples = connected(self.p)
        elif self.data == "gasch":
            samples = most_variable(_gasch(), self.p).values
        else:
            samples = yeast(self.p)
        return np.ascontiguousarray(samples[:, :: self.thin])

    @property
    def sparse_only(self) -> bool:
        return math.isinf(self.lambda2)


def yeast(p: int) -> Array:
    """The p genes of highest variance in the shipped table, as centred log10 ratios."""
    return most_variable(_shipped(), p).values


def factors(p: int, n: int = 300, seed: int = 0) -> Array:
    """40 hidden factors. The first tenth of the variables form pairs that share noise."""
    random = np.random.default_rng(seed)
    noise = random.normal(scale=0.15, size=(n, p))
    paired = p // 20 * 2
    noise[:, 1:paired:2] += noise[:, 0:paired:2]
    return random.standard_normal((n, 40)) @ random.normal(scale=0.05, size=(40, p)) + noise


def connected(p: int, n: int = 300, seed: int = 0) -> Array:
    """40 hidden factors over a tree: each variable inherits noise from one of the 50 before it."""
    random = np.random.default_rng(seed)
    noise = random.standard_normal((p, n))
    for child in range(1, p):
        parent = random.integers(max(child - 50, 0), child)
        noise[child] = 0.6 * noise[parent] + 0.8 * noise[child]
    hidden = random.standard_normal((n, 40)) @ random.normal(scale=0.05, size=(40, p))
    return hidden + 0.3 * noise.T


def weighted_pairs(p: int, count: int, seed: int = 0) -> list[WeightedPair]:
    """Pairs at most 50 apart, where the connected network has its edges, with four weights."""
    random = np.random.default_rng(seed)
    seconds = random.choice(np.arange(1, p), count, replace=False)
    firsts = random.integers(np.maximum(seconds - 50, 0), seconds)
    weights = itertools.cycle((0.0, 0.5, 2.0, math.inf))
    return list(zip(firsts.tolist(), seconds.tolist(), weights, strict=False))


@cache
def _shipped() -> Table:
    return _log10(read_matrix(source_of("gasch-prelic").path))


def shared_file(name: str) -> Path:
    folder = os.environ.get("LVGG_SHARED_DATA")
    if not folder or not (Path(folder) / name).is_file():
        raise Missing(f"set LVGG_SHARED_DATA to a folder that holds {name}")
    return Path(folder) / name


def _gasch() -> Table:
    return _log10(read_matrix(shared_file(GASCH)))


def _log10(table: Table) -> Table:
    return impute(normalise(table, from_log_base=2, to_log_base=10)[0])
