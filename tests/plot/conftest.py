import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lvgg

NAMES = ["_first", r"$\frac$", *(f"g{j}" for j in range(2, 16))]
CONDITIONS = ["_a", r"$\b$", "c"]


def made(slopes, seed, n=300):
    """Two factors, and variable j + 1 follows variable j by `slopes[j]`."""
    random = np.random.default_rng(seed)
    values = random.normal(size=(n, len(NAMES)))
    for j, slope in enumerate(slopes):
        values[:, j + 1] += slope * values[:, j]
    loadings = np.random.default_rng(0).normal(size=(2, len(NAMES)))
    return pd.DataFrame(values + random.normal(size=(n, 2)) @ loadings, columns=NAMES)


@pytest.fixture
def ax():
    return Figure(figsize=(6, 5)).add_subplot()


@pytest.fixture(scope="session")
def samples():
    return made([0.9, -0.7, 0.6, 0, -0.8, 0, 0.5], seed=1).rename(index="s{}".format)


@pytest.fixture(scope="session")
def network(samples):
    missing = np.random.default_rng(0).random(samples.shape) < 0.03
    return lvgg.infer(samples.mask(missing), rank=2)


@pytest.fixture(scope="session")
def fit(samples):
    return lvgg.fit(samples, 0.15, 0.5)


@pytest.fixture(scope="session")
def grouped():
    slopes = [
        [0.9, 0, 0.8, 0, 0, 0, -0.9],
        [0, 0, -0.8, 0, 0.9, 0, -0.9],
        [0, 0, 0.8, 0, 0, 0, -0.9],
    ]
    parts = [made(own, seed) for seed, own in enumerate(slopes, 2)]
    return pd.concat(parts, ignore_index=True), np.repeat(CONDITIONS, 300)


@pytest.fixture(scope="session")
def changes(grouped):
    return lvgg.compare(*grouped, rank=2)


@pytest.fixture(scope="session")
def joint(grouped):
    return lvgg.fit_joint(*grouped, 0.15, 0.5, coupling=0.03)
