import dataclasses
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import sparse

import lvgg
from lvgg.datasets.simulation import Simulation
from lvgg.datasets.synthetic import simulate
from lvgg.study.recovery import recoveries, recovery
from lvgg.study.report.tables import recovery_table

AXES = np.eye(4)


def graph(*edges):
    S = np.eye(4)
    for i, j in edges:
        S[i, j] = S[j, i] = -0.1
    return sparse.csr_array(S)


def scored(edges=(), loadings=AXES[:, :0], lambda2=1.0):
    truth = Simulation(AXES, graph((0, 1), (1, 2), (2, 3)), AXES[:, :2], n_samples=9, seed=0)
    fit = lvgg.solve(AXES, 1.0, lambda2)
    return recovery(dataclasses.replace(fit, sparse=graph(*edges), loadings=loadings), truth)


def test_edges_are_scored_as_pairs():
    score = scored(edges=[(0, 1), (0, 3)])
    assert (score.precision, score.recall, score.f1) == pytest.approx((1 / 2, 1 / 3, 2 / 5))
    assert (scored().precision, scored().f1) == (0, 0)


def test_the_angle_is_the_largest_and_a_surplus_factor_does_not_shrink_it():
    tilted = math.cos(math.pi / 6) * AXES[1] + math.sin(math.pi / 6) * AXES[2]
    rest = math.sin(math.pi / 6) * AXES[1] - math.cos(math.pi / 6) * AXES[2]
    score = scored(loadings=np.column_stack([0.1 * rest, 3 * tilted, 2 * AXES[0]]))
    assert (score.rank, score.true_rank, score.angle) == (3, 2, pytest.approx(30))


def test_a_missed_factor_is_a_right_angle_and_sgg_has_no_angle():
    assert scored(loadings=AXES[:, :1]).angle == 90
    assert scored(lambda2=math.inf).angle is None


def test_the_table_chooses_by_the_mean_over_seeds():
    same = {"p": 9, "n": 9, "model": "lvgg", "c2": 1.0, "true_rank": 2, "converged": True}
    same |= dict.fromkeys(["lambda1", "lambda2", "precision", "recall", "angle"], 0.5)
    trials = [(1, 0.9, 2), (1, 0.1, 2), (2, 0.7, 2), (2, 0.5, 3), (3, 0.2, 2), (3, 0.2, 2)]
    records = pd.DataFrame({**same, "c1": c1, "f1": f1, "rank": rank} for c1, f1, rank in trials)
    (row,) = recovery_table(records).itertuples()
    assert (row.c1, row.f1, row.rank, row.rank_found) == (2, pytest.approx(0.6), 2.5, 1)


def test_the_default_study_has_a_setting_in_which_lvgg_recovers_the_model_and_sgg_cannot():
    config = Path(__file__).parents[2] / "config/config.yaml"
    design = yaml.safe_load(config.read_text())["recovery"]
    models = [
        simulate(design["p"][0], max(design["n"]), 1 + i) for i in range(design["replicates"])
    ]
    grid = {key: design[key] for key in ("c1", "c2", "sgg_c1")}
    records = pd.DataFrame(record for data in models for record in recoveries(data, **grid))
    lvgg_row, sgg_row = recovery_table(records).itertuples()
    assert lvgg_row.f1 > 0.9 > sgg_row.f1
    assert (lvgg_row.true_rank, lvgg_row.rank_found) == (10, len(models))
    assert lvgg_row.angle < 10


@pytest.mark.filterwarnings("error::lvgg.DataWarning")
def test_a_grid_that_runs_to_an_empty_graph_gives_no_warning():
    (record,) = recoveries(simulate(20, 100, 1), c1=[], c2=[], sgg_c1=[64])
    assert record["recall"] == 0
