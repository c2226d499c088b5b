"""Synthetic data sets whose edges are known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import linalg

from benchmarks import criteria
from benchmarks.accuracy import graphs
from lvgg.datasets.synthetic import Synthetic, synthetic
from lvgg.utils.arrays import Array


@dataclass(frozen=True, eq=False)
class Draw:
    """One synthetic data set.

    `truth` has the true partial correlation of each pair, and zeros on its diagonal.
    """

    samples: Array
    truth: Array
    covariates: pd.DataFrame | None = None
    groups: Array | None = None


@dataclass(frozen=True, eq=False)
class Population:
    """The distribution from which samples are drawn.

    A sample is `means` + `units` (noise of precision S + white factors times `loadings`).
    """

    S: Array
    loadings: Array
    units: Array
    means: Array | float = 0.0


def gaussian(shape: tuple[int, int], random: Generator) -> Array:
    return random.standard_normal(shape)


def heavy(shape: tuple[int, int], random: Generator) -> Array:
    """Student's t with five degrees of freedom."""
    return random.standard_t(5, shape) * np.sqrt(3 / 5)


def skewed(shape: tuple[int, int], random: Generator) -> Array:
    return random.exponential(size=shape) - 1


def log_normal(shape: tuple[int, int], random: Generator) -> Array:
    """Noise with a skewness of 6, so that variables often share an outlier by chance."""
    return (random.lognormal(size=shape) - np.exp(0.5)) / np.sqrt(np.exp(2) - np.exp(1))


def in_series(draw: Draw, random: Generator) -> Draw:
    """Make runs of eight samples, in which each correlates at 0.6 with the one before."""
    samples = draw.samples.copy()
    for row in np.flatnonzero(np.arange(len(samples)) % 8):
        samples[row] = 0.6 * samples[row - 1] + 0.8 * samples[row]
    return replace(draw, samples=samples)


def in_named_series(draw: Draw, random: Generator) -> Draw:
    return replace(in_series(draw, random), groups=np.arange(len(draw.samples)) // 8)


def replicated(draw: Draw, random: Generator) -> Draw:
    """Make groups of three samples, which correlate at 0.8."""
    groups = np.arange(len(draw.samples) * 3 // 4) // 3
    shared, own = draw.samples[::-1][groups], draw.samples[: len(groups)]
    return replace(draw, samples=np.sqrt(0.8) * shared + np.sqrt(0.2) * own, groups=groups)


def uneven(draw: Draw, random: Generator) -> Draw:
    """Make some samples noisier than others."""
    return replace(draw, samples=draw.samples * random.lognormal(0, 0.3, (len(draw.samples), 1)))


def confounded(draw: Draw, random: Generator) -> Draw:
    """Add the effects of two covariates.

    Four batches move all variables, and age moves ten: too few to be found as a factor.
    """
    (n, p), size = draw.samples.shape, draw.samples.std(axis=0)
    batch, age = random.integers(4, size=n), random.uniform(20, 80, (n,))
    effects = random.normal(0, 0.5, (4, p))[batch]
    effects[:, random.permutation(p)[:10]] += (age[:, None] - 50) / 20
    covariates = pd.DataFrame({"batch": np.array(list("abcd"))[batch], "age": age})
    return replace(draw, samples=draw.samples + size * effects, covariates=covariates)


def missing_at_random(share: float) -> Callable[[Draw, Generator], Draw]:
    def with_missing(draw: Draw, random: Generator) -> Draw:
        missing = random.random(draw.samples.shape) < share
        return replace(draw, samples=np.where(missing, np.nan, draw.samples))

    return with_missing


def missing_in_blocks(draw: Draw, random: Generator) -> Draw:
    """Blank five sets, each of a twentieth of the variables, in 40% of the samples."""
    samples, (n, p) = draw.samples.copy(), draw.samples.shape
    for block in random.permutation(p)[: 5 * (p // 20)].reshape(5, -1):
        samples[np.ix_(np.flatnonzero(random.random((n,)) < 0.4), block)] = np.nan
    return replace(draw, samples=samples)


@dataclass(frozen=True)
class Design:
    """A recipe for synthetic data sets.

    Factor k has loadings of sd `strength` / k^0.6, on the share `reach` of the variables.
    """

    graph: Callable[[int, Generator], Array] = graphs.modules
    p: int = 1000
    n: int = 173
    rank: int = 20
    strength: float = 1.2
    reach: float = 1.0
    noise: Callable[[tuple[int, int], Generator], Array] = gaussian
    then: Callable[[Draw, Generator], Draw] | None = None

    def draw(self, seed: int) -> Draw:
        random = np.random.default_rng(seed)
        S = self.graph(self.p, random)
        samples = self._samples(S, self.loadings(random), random)
        return self._finished(samples * random.lognormal(0, 0.4, self.p), S, random)

    def draw_from(self, population: Population, random: Generator) -> Draw:
        samples = self._samples(population.S, population.loadings, random)
        return self._finished(samples * population.units + population.means, population.S, random)

    def loadings(self, random: Generator) -> Array:
        loadings = random.standard_normal((self.rank, self.p))
        loadings *= self.strength / np.arange(1, self.rank + 1)[:, None] ** 0.6
        return loadings * (random.random(loadings.shape) < self.reach)

    def _samples(self, S: Array, loadings: Array, random: Generator) -> Array:
        white = self.noise((self.n, self.p), random)
        noise = linalg.solve_triangular(linalg.cholesky(S), white.T).T
        return np.asarray(noise + random.standard_normal((self.n, len(loadings))) @ loadings)

    def _finished(self, samples: Array, S: Array, random: Generator) -> Draw:
        draw = Draw(samples, np.eye(self.p) - S)
        return draw if self.then is None else self.then(draw, random)


_SMALL = Design(graphs.tight, p=60, n=600, rank=2)
WITH_EDGES = {
    "gene-like": Design(),
    "heavy tails": Design(noise=heavy),
    "skewed noise": Design(noise=skewed),
    "series": Design(then=in_series),
    "series, as groups": Design(then=in_named_series),
    "uneven samples": Design(then=uneven),
    "covariates": Design(then=confounded),
    "5% missing": Design(then=missing_at_random(0.05)),
    "missing in blocks": Design(then=missing_in_blocks),
    "no factors": Design(p=300, n=150, rank=0),
    "weak factors": Design(p=300, n=200, rank=5, strength=0.25),
    "local factors": Design(p=300, n=200, rank=5, reach=0.25),
    "few samples": Design(p=300, n=60, rank=5),
    "replicates": Design(p=100, n=480, rank=3, then=replicated),
    "scale-free": Design(graphs.scale_free, p=200, n=300, rank=4),
    "cliques": Design(graphs.cliques, p=200, n=400, rank=4),
    "lattice": Design(graphs.lattice, p=100, n=500, rank=3),
    "tight": _SMALL,
    "tight, chain": replace(_SMALL, graph=graphs.chain),
    "tight, skewed": replace(_SMALL, noise=skewed),
    "tight, weak factors": replace(_SMALL, strength=0.4),
    "tight, local factors": replace(_SMALL, reach=0.25),
    "tight, 20% missing": replace(_SMALL, then=missing_at_random(0.2)),
    "many samples": Design(graphs.tight, p=20, n=5000, rank=2),
    "many samples, skewed": Design(p=30, n=5000, rank=2, noise=skewed),
    "ten variables": Design(graphs.chain, p=10, n=1000, rank=1),
}
_NULL = Design(graphs.empty, p=300, rank=10)
WITHOUT_EDGES = {
    "gene-like": replace(_NULL, p=1000, rank=20),
    "heavy tails": replace(_NULL, noise=heavy),
    "skewed noise": replace(_NULL, noise=skewed),
    "log-normal noise": replace(_NULL, noise=log_normal),
    "series": replace(_NULL, then=in_series),
    "uneven samples": replace(_NULL, then=uneven),
    "covariates": replace(_NULL, then=confounded),
    "missing in blocks": replace(_NULL, then=missing_in_blocks),
    "weak factors": replace(_NULL, strength=0.25),
    "few samples": replace(_NULL, n=25, rank=3),
    "replicates": replace(_NULL, p=30, n=240, rank=2, then=replicated),
    "many samples": replace(_NULL, p=20, n=5000, rank=2),
}


def criteria_sets(first_seed: int = 0) -> Iterator[Draw]:
    """The 45 sets of `benchmarks.criteria`."""
    seeds = range(first_seed, first_seed + 5)
    for (p, n), graph, seed in product(criteria.SIZES, ("random", "hubs", "paper"), seeds):
        if graph == "paper":
            yield _as_draw(synthetic(p, n, seed, hidden=criteria.HIDDEN))
        else:
            yield _as_draw(criteria.planted(graph, p, n, seed))


def _as_draw(data: Synthetic) -> Draw:
    S = data.sparse.toarray()
    scale = np.sqrt(S.diagonal())
    truth = -S / scale / scale[:, None]
    np.fill_diagonal(truth, 0)
    return Draw(data.samples, truth)
