"""300 seeded joint problems that are meant to be awkward. `problem(seed).solve()` repeats one.

They have 2 to 7 conditions of unequal size, up to 120 variables, and couplings from 1e-8 to 1e8
times lambda1. Some have a free diagonal, units 10,000 times apart, or a condition that is
unrelated, repeated or on another scale.
"""

import math
from dataclasses import dataclass

import numpy as np

import lvgg
from benchmarks import dense
from tests.solvers.sweep import STRUCTURES, draw, typical_variance

SEEDS = range(300)


@dataclass(frozen=True, eq=False)
class Problem:
    samples: list[np.ndarray]
    penalties: tuple[float, float, float, str]
    penalize_diagonal: bool
    from_covariances: bool
    traits: tuple[str, ...]

    @property
    def covariances(self):
        return [dense.covariance(each) for each in self.samples]

    def solve(self, **keywords):
        keywords["penalize_diagonal"] = self.penalize_diagonal
        if self.from_covariances:
            return lvgg.solve_joint(self.covariances, *self.penalties, **keywords)
        labels = np.repeat(range(len(self.samples)), [len(each) for each in self.samples])
        keywords["order"] = range(len(self.samples))
        return lvgg.fit_joint(np.vstack(self.samples), labels, *self.penalties, **keywords)

    def __str__(self):
        relative = " ".join(
            f"{each / typical_variance(self.samples[0]):.1g}" for each in self.penalties[:3]
        )
        return (
            f"p={self.samples[0].shape[1]} n={[len(each) for each in self.samples]} "
            f"{self.penalties[3]} {relative} (in typical variances) {' '.join(self.traits)}"
        )


def n_variables(seed):
    return {0: 1, 1: 120}.get(seed, int(121 ** np.random.default_rng([seed, 0]).random() ** 0.6))


def problem(seed):
    random, p = np.random.default_rng([seed, 1]), n_variables(seed)
    K, traits = random.choice([2, 2, 3, 3, 4, 7]), [str(random.choice(STRUCTURES))]
    K = K if p <= 50 else min(K, 3)
    sizes = 2 * (5 * p) ** np.clip(random.random() + random.normal(0, 0.15, K), 0, 1)
    sizes = sizes.round().astype(int)
    if random.random() < 0.3:
        traits.append("unrelated")
        samples = [draw(random.choice(STRUCTURES), n, p, random) for n in sizes]
    else:
        samples = np.split(draw(traits[0], sizes.sum(), p, random), sizes.cumsum()[:-1])

    penalize_diagonal = bool(random.random() < 0.6)
    traits += [] if penalize_diagonal else ["free-diagonal"]
    if p > 1 and random.random() < 0.15:
        traits.append("spread-units")
        units = random.permutation(np.geomspace(1e-2, 1e2, p))
        samples = [each * units for each in samples]
    if random.random() < 0.15:
        traits.append("louder-condition")
        samples[-1] = samples[-1] * random.choice([0.03, 30])
    if p > 2 and random.random() < 0.25:
        traits.append("duplicates")
        for each in samples[: random.integers(1, K + 1)]:
            each[:, 0] = each[:, 1]
    if p > 3 and penalize_diagonal and random.random() < 0.25:
        traits.append("constants")
        for each in samples[: random.integers(1, K + 1)]:
            each[:, 2] = 3.0
    if random.random() < 0.08:
        traits.append("twin-conditions")
        samples[1] = samples[0]

    samples = [each * 10.0 ** (seed % 13 - 6) for each in samples]
    typical = typical_variance(samples[0])
    lambda1 = typical * 10 ** random.uniform(-4, 0.3)
    lambda2 = math.inf if random.random() < 0.25 else typical * 10 ** random.uniform(-3, 1.5)
    coupling = lambda1 * 10 ** random.choice([random.uniform(-2, 2), -8, 8], p=[0.85, 0.05, 0.1])
    penalties = lambda1, lambda2, coupling, ("group", "fused")[seed % 2]
    return Problem(samples, penalties, penalize_diagonal, random.random() < 0.4, tuple(traits))
