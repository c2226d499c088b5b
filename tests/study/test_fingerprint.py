import shutil
from pathlib import Path

import pytest

from lvgg.study.fingerprint import fingerprint

ROOT = Path(__file__).parents[2]
SOLVING = {"fit", "fit_synthetic", "recover", "fit_fold", "refit", "network", "analysis"}


@pytest.mark.parametrize(
    ("edited", "rerun"),
    [
        ("solvers/paper/split_bregman.py", SOLVING | {"infer"}),
        ("report/page.html", {"report", "analysis"}),
        ("report/vendor/d3-force/d3-force.min.js", {"report", "analysis"}),
        ("data/readers/formats.py", {"normalise", "infer", "analysis"}),
        ("study/report/study.html", {"report"}),
        ("study/report/two_networks.html", {"report"}),
        ("study/infer/samples.py", {"infer"}),
        ("data/synthetic.py", {"simulate"}),
        ("study/cv/aggregate.py", {"aggregate"}),
        ("_version.py", set()),
    ],
)
def test_an_edit_changes_the_fingerprints_of_just_the_scripts_that_use_it(tmp_path, edited, rerun):
    copy = tmp_path / "lvgg"
    shutil.copytree(ROOT / "lvgg", copy, ignore=shutil.ignore_patterns("__pycache__", "shipped"))
    with (copy / edited).open("a") as file:
        file.write("\n")
    scripts = (ROOT / "workflow/scripts").glob("*.py")
    assert {s.stem for s in scripts if fingerprint(s, copy) != fingerprint(s)} == rerun
