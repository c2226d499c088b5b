"""A quick part of the joint sweep, or with `--full-sweep` all of it."""

import math

import pytest

from benchmarks import dense_joint
from tests.joint import sweep

QUICK = [seed for seed in sweep.SEEDS if sweep.n_variables(seed) <= 30][:70]
SLOW = [pytest.param(seed, marks=pytest.mark.slow) for seed in QUICK[25:]]
# A variance is 1e10 times lambda1 in a condition of three samples. docs/methods.md has this limit.
BEYOND_DOUBLE_PRECISION = {235}


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        full = metafunc.config.option.full_sweep
        metafunc.parametrize("seed", sweep.SEEDS if full else QUICK[:25] + SLOW)


@pytest.mark.filterwarnings("ignore::lvgg.DataWarning", "error::RuntimeWarning")
def test_an_awkward_joint_problem_is_certified(seed):
    problem = sweep.problem(seed)
    joint = problem.solve()
    assert dense_joint.faults(joint, problem.covariances) == [], str(problem)
    if seed in BEYOND_DOUBLE_PRECISION and not joint.converged:
        pytest.xfail("its gap is true, but far above the target")
    assert joint.converged, str(problem)


def test_the_quick_problems_reach_every_corner():
    problems = [sweep.problem(seed) for seed in QUICK]
    assert {trait for problem in problems for trait in problem.traits} == {
        *sweep.STRUCTURES,
        *("unrelated", "free-diagonal", "spread-units", "louder-condition"),
        *("duplicates", "constants", "twin-conditions"),
    }
    kinds = {(math.isinf(each.penalties[1]), each.penalties[3]) for each in problems}
    assert len(kinds) == 4
