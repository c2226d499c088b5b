"""A quick part of the sweep, or with `--full-sweep` all of it."""

import math
import re

import numpy as np
import pytest

from benchmarks import dense
from lvgg.errors import InputError
from tests.solvers import sweep, variants
from tests.solvers.conic import completion_margin

QUICK = [seed for seed in sweep.SEEDS if sweep.shape(seed)[1] <= 60][:60]
QUICK_VARIANTS = [seed for seed in variants.SEEDS if sweep.shape(seed)[1] <= 40][:50]


def pytest_generate_tests(metafunc):
    full = metafunc.config.option.full_sweep
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("seed", sweep.SEEDS if full else QUICK)
    if "variant_seed" in metafunc.fixturenames:
        metafunc.parametrize("variant_seed", variants.SEEDS if full else QUICK_VARIANTS)


@pytest.mark.filterwarnings("ignore::lvgg.DataWarning")
def test_an_awkward_problem_is_certified(seed):
    problem = sweep.problem(seed)
    fit = problem.solve()
    assert dense.faults(fit, problem.covariance) == [], str(problem)
    assert fit.converged, str(problem)
    assert fit.gap <= 1e-6 * fit.n_variables, str(problem)


@pytest.mark.filterwarnings("ignore::lvgg.DataWarning", "error::RuntimeWarning")
def test_a_variant_is_certified_or_has_no_optimum(variant_seed):
    variant = variants.variant(variant_seed)
    try:
        fit = variant.solve()
    except InputError as refusal:
        assert_no_optimum(variant, str(refusal))
        return
    assert dense.faults(fit, variant.problem.covariance, variant.weights) == [], str(variant)
    assert fit.converged, str(variant)
    assert fit.gap <= 1e-6 * fit.n_variables, str(variant)


def assert_no_optimum(variant, refusal):
    """If the variables that the refusal names have no completion, then the whole has none."""
    listed = re.fullmatch(r"no best fit exists: variables ([\d, and]+) \(.*", refusal)
    assert listed, refusal
    named = [int(word) for word in re.findall(r"\d+", listed[1])]
    fixed, samples = variant.unpenalised[np.ix_(named, named)], variant.problem.samples[:, named]
    if fixed.all():
        assert np.linalg.eigvalsh(np.corrcoef(samples.T))[0] < 1e-14
    else:
        assert completion_margin(dense.covariance(samples), fixed) < 1e-8


def test_the_quick_variants_reach_every_kind():
    traits = {trait for seed in QUICK_VARIANTS for trait in variants.variant(seed).traits}
    assert traits == {*variants.PATTERNS, *variants.DIAGONALS, *variants.STARTS}


def test_the_sweep_reaches_every_corner():
    n, p = np.array([sweep.shape(seed) for seed in sweep.SEEDS]).T
    assert (p.min(), p.max(), n.min(), (n / p).max()) == (1, 300, 2, 10)
    problems = [sweep.problem(seed) for seed in QUICK]
    assert {trait for problem in problems for trait in problem.traits} == {
        *sweep.STRUCTURES,
        *("spread-units", "one-odd-unit", "duplicates", "near-duplicates", "constants"),
    }
    assert {math.isinf(problem.lambda2) for problem in problems} == {True, False}
    assert {problem.from_covariance for problem in problems} == {True, False}
    assert {1e-12, 1e12} <= {problem.scale for problem in problems}
