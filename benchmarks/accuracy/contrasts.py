"""Synthetic data sets of several conditions, whose changed edges are known."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks.accuracy import designs, graphs
from benchmarks.accuracy.designs import Design, Draw, Population
from lvgg.utils.arrays import Array

Change = Callable[[Population, Design, Generator], Population]
_GENES = Design(p=500)


def scaled_edges(count: int, factor: float) -> Change:
    """The change that multiplies `count` random edges by `factor`: 0 cuts, and -1 reverses."""

    def change(before: Population, design: Design, random: Generator) -> Population:
        i, j = random.permutation(np.argwhere(np.triu(before.S, 1)))[:count].T
        S = before.S.copy()
        S[i, j] = S[j, i] = factor * S[i, j]
        return replace(before, S=S)

    return change


def new_edges(count: int) -> Change:
    """The change that adds `count` edges, between variables that had none.

    Their partial correlations are 0.3 to 0.6, of either sign.
    """

    def change(before: Population, design: Design, random: Generator) -> Population:
        alone = np.flatnonzero(np.count_nonzero(before.S, axis=0) == 1)
        i, j = random.permutation(alone)[: 2 * count].reshape(2, -1)
        S = before.S.copy()
        S[i, j] = S[j, i] = random.uniform(0.3, 0.6, count) * random.choice([1, -1], count)
        return replace(before, S=S)

    return change


def other_means(before: Population, design: Design, random: Generator) -> Population:
    return replace(before, means=random.normal(0, 3, design.p))


def other_units(before: Population, design: Design, random: Generator) -> Population:
    return replace(before, units=before.units * random.lognormal(0.5, 0.5, design.p))


def other_noise(before: Population, design: Design, random: Generator) -> Population:
    """Rescale each variable's own noise, but not its response to the factors."""
    scale = random.lognormal(0, 0.4, design.p)
    return replace(before, units=before.units * scale, loadings=before.loadings / scale)


def other_loadings(before: Population, design: Design, random: Generator) -> Population:
    return replace(before, loadings=design.loadings(random))


def stronger_factors(before: Population, design: Design, random: Generator) -> Population:
    return replace(before, loadings=2 * before.loadings)


def fewer_factors(before: Population, design: Design, random: Generator) -> Population:
    return replace(before, loadings=before.loadings[: design.rank // 4])


def new_factor(strength: float) -> Change:
    def change(before: Population, design: Design, random: Generator) -> Population:
        added = replace(design, rank=1, strength=strength).loadings(random)
        return replace(before, loadings=np.vstack([before.loadings, added]))

    return change


def rewired_factor(before: Population, design: Design, random: Generator) -> Population:
    """Let the third factor move other variables."""
    loadings = before.loadings.copy()
    loadings[2] = random.permutation(loadings[2])
    return replace(before, loadings=loadings)


def shared_donors(draw: Draw, random: Generator) -> Draw:
    """Give each donor a sample in each of two conditions, which correlate at 0.7."""
    first, second = np.split(draw.samples, 2)
    samples = np.vstack([first, 0.7 * first + np.sqrt(0.51) * second])
    return replace(draw, samples=samples, groups=np.tile(np.arange(len(first)), 2))


def confounded_batches(draw: Draw, random: Generator) -> Draw:
    """Add effects of batch and age that are confounded with the condition.

    Age moves ten variables. Of three batches, the last is the whole second condition.
    """
    (n, p), size = draw.samples.shape, draw.samples.std(axis=0)
    batch = np.where(np.arange(n) < n // 2, random.integers(2, size=n), 2)
    age = random.uniform(20, 50, (n,)) + 30 * (batch == 2) * random.random((n,))
    effects = random.normal(0, 0.5, (3, p))[batch]
    effects[:, random.permutation(p)[:10]] += (age[:, None] - 50) / 8
    covariates = pd.DataFrame({"batch": np.array(list("abc"))[batch], "age": age})
    return replace(draw, samples=draw.samples + size * effects, covariates=covariates)


@dataclass(frozen=True, eq=False)
class Labelled:
    """The samples of all conditions, with the condition of each.

    `whole.truth` is how far each pair's partial correlation ranges over the conditions.
    """

    whole: Draw
    labels: Array


@dataclass(frozen=True)
class Contrast:
    """A recipe for data sets of several conditions.

    All conditions are drawn from `design`, and the last one after `changes`. The design's own last
    step is taken in each condition, and `then` on all samples.
    """

    changes: tuple[Change, ...] = ()
    sizes: tuple[int, ...] = (300, 300)
    design: Design = _GENES
    then: Callable[[Draw, Generator], Draw] | None = None

    def draw(self, seed: int) -> Labelled:
        random = np.random.default_rng(seed)
        design, S = self.design, self.design.graph(self.design.p, random)
        first = last = Population(S, design.loadings(random), random.lognormal(0, 0.4, design.p))
        for change in self.changes:
            last = change(last, design, random)
        populations = [first] * (len(self.sizes) - 1) + [last]
        parts = [
            replace(design, n=n).draw_from(population, random)
            for n, population in zip(self.sizes, populations, strict=True)
        ]
        labels = np.repeat(np.arange(len(parts)), [len(part.samples) for part in parts])
        whole = Draw(np.vstack([part.samples for part in parts]), np.abs(last.S - first.S))
        if parts[0].groups is not None:
            groups = np.concatenate([np.asarray(part.groups) for part in parts])
            whole = replace(whole, groups=groups * len(parts) + labels)
        return Labelled(whole if self.then is None else self.then(whole, random), labels)


_CUT = (scaled_edges(40, 0),)
_TIGHT, _TWENTY = Design(graphs.tight, p=60, rank=2), Design(graphs.tight, p=20, rank=2)
WITH_CHANGES = {
    "40 cut": Contrast(_CUT),
    "40 cut, 400 and 100": Contrast(_CUT, (400, 100)),
    "40 cut, 100 each": Contrast(_CUT, (100, 100)),
    "40 cut, three conditions": Contrast(_CUT, (200, 200, 200)),
    "40 cut, other factors": Contrast((*_CUT, other_loadings)),
    "40 cut, skewed noise": Contrast(_CUT, design=replace(_GENES, noise=designs.skewed)),
    "40 cut, 10% missing": Contrast(_CUT, then=designs.missing_at_random(0.1)),
    "40 gained": Contrast((new_edges(40),)),
    "40 reversed": Contrast((scaled_edges(40, -1),)),
    "40 halved": Contrast((scaled_edges(40, 0.5),)),
    "tight, 15 cut": Contrast((scaled_edges(15, 0),), (600, 600), _TIGHT),
    "many samples, 5 cut": Contrast((scaled_edges(5, 0),), (5000, 5000), _TWENTY),
}
_FEWER = Design(p=200, rank=5)
_SMALL = Contrast(sizes=(100, 100), design=_FEWER)
WITHOUT_CHANGES = {
    "300 each": Contrast(),
    "400 and 100": Contrast(sizes=(400, 100)),
    "other means and variances": Contrast((other_means, other_units, other_noise)),
    "other factors": Contrast((other_loadings, fewer_factors, stronger_factors)),
    "small, four conditions": replace(_SMALL, sizes=(100, 50, 50, 25)),
    "small, 20 each": replace(_SMALL, sizes=(20, 20)),
    "small, heavy tails": replace(_SMALL, design=replace(_FEWER, noise=designs.heavy)),
    "small, skewed noise": replace(_SMALL, design=replace(_FEWER, noise=designs.skewed)),
    "small, uneven samples": replace(_SMALL, then=designs.uneven),
    "small, missing in blocks": replace(_SMALL, then=designs.missing_in_blocks),
    "small, covariates": replace(_SMALL, then=confounded_batches),
    "small, replicates": replace(_SMALL, design=replace(_FEWER, then=designs.replicated)),
    "small, shared donors": replace(_SMALL, then=shared_donors),
    "small, a new factor": replace(_SMALL, changes=(new_factor(0.5),)),
    "small, a rewired factor": replace(_SMALL, changes=(rewired_factor,)),
    "tight, other factors": Contrast((other_loadings,), (600, 150), _TIGHT),
    "many samples": Contrast(sizes=(5000, 5000), design=_TWENTY),
}
