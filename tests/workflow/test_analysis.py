"""The analysis stage runs each command, and holds the results of only one."""

import pandas as pd
import pytest

import lvgg
from lvgg.analysis.registry import KINDS
from tests.workflow.runs import genes, jobs, run

ALONE = {"data": {"source": "gasch-prelic"}, "cv": None, "table1": None}

pytestmark = pytest.mark.slow


def test_a_change_of_command_reruns_the_analysis_and_leaves_nothing_stale(empty):
    samples, folder = genes(), empty / "results/analysis"
    samples.T.to_csv(empty / "genes.csv", index_label="gene")
    days = pd.Series([1, 2, 3] * 15, samples.index, name="day")
    days.to_csv(empty / "sheet.csv", index_label="sample")
    shared = {"table": "genes.csv", "samples": "sheet.csv", "condition": "day", "order": [3, 2, 1]}
    compare = {**shared, "command": "compare", "fdr": 0.2}
    joint = {**shared, "joint": "fused", "lambda1": 0.3, "lambda2": 1, "coupling": 0.1}

    assert jobs(run(empty, analysis=compare, **ALONE)) == {"analysis": 1}
    changes = lvgg.load(folder / "changes.h5")
    assert (changes.conditions, changes.fdr) == (("3", "2", "1"), 0.2)
    assert not jobs(run(empty, "--dry-run", analysis=compare, fit={"tol": 0.1}, **ALONE))

    # Only the two other commands write this name.
    (folder / "figures/correlation.png").write_text("mine")
    # Both commands write the file that is asked for.
    edges = ["--", "results/analysis/edges.tsv"]
    assert jobs(run(empty, *edges, analysis=joint, **ALONE)) == {"analysis": 1}
    assert "q_value" not in pd.read_csv(folder / "edges.tsv", sep="\t")
    assert not jobs(run(empty, "--dry-run", *edges, analysis=joint, **ALONE))
    found = {str(path.relative_to(folder)) for path in folder.rglob("[!.]*.*")}
    assert found - set(KINDS["joint"].files) == {"figures/correlation.png"}
    fitted = lvgg.load(folder / "joint.h5")
    wanted = lvgg.fit_joint(samples, days, 0.3, 1, 0.1, "fused", order=[3, 2, 1])
    assert abs(fitted.objective - wanted.objective) <= fitted.gap + wanted.gap + 1e-9
