import shutil
from functools import cache
from pathlib import Path

import pytest

from lvgg.study.fingerprint import files_used, fingerprint

ROOT = Path(__file__).parents[2]
SCRIPTS = ROOT / "workflow/scripts"
SOLVING = {"fit", "fit_synthetic", "recover", "fit_fold", "refit", "network", "analysis"}


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    copy = tmp_path_factory.mktemp("copy") / "lvgg"
    return shutil.copytree(ROOT / "lvgg", copy, ignore=shutil.ignore_patterns("__pycache__"))


unedited = cache(fingerprint)


def changed_by(edited, package, scripts):
    before, content = [unedited(each, package) for each in scripts], edited.read_bytes()
    edited.write_bytes(content + b"\n")
    after = [fingerprint(each, package) for each in scripts]
    edited.write_bytes(content)
    return {each.stem for each, old, new in zip(scripts, before, after, strict=True) if old != new}


@pytest.mark.parametrize(
    ("edited", "rerun"),
    [
        ("solvers/paper/split_bregman.py", SOLVING | {"infer", "report"}),
        ("report/templates/page.html", {"report", "analysis"}),
        ("report/static/vendor/d3-force/d3-force.min.js", {"report", "analysis"}),
        ("io/read.py", {"normalise", "infer", "analysis", "report"}),
        ("io/formats/proteomics.py", {"normalise", "infer", "analysis", "report"}),
        ("study/report/study.html", {"report"}),
        ("study/report/two_networks.html", {"report"}),
        ("study/infer.py", {"infer", "report"}),
        ("analysis/joint.py", {"analysis"}),
        ("report/pages/joint.py", {"report", "analysis"}),
        (
            "preprocessing/checks.py",
            {"normalise", "subset", "network", "infer", "analysis", "report"},
        ),
        ("datasets/synthetic.py", {"simulate"}),
        ("study/cv/aggregate.py", {"aggregate"}),
        ("_version.py", set()),
    ],
)
def test_an_edit_changes_the_fingerprints_of_just_the_scripts_that_use_it(package, edited, rerun):
    assert changed_by(package / edited, package, list(SCRIPTS.glob("*.py"))) == rerun


def test_every_file_of_the_report_counts_for_the_rules_that_write_one(package):
    files = [path for path in (package / "report").rglob("*") if path.is_file()]
    resources = {path for path in files if path.suffix != ".py"}
    assert len(resources) > 60
    for name in ("analysis", "report"):
        assert resources <= files_used(SCRIPTS / f"{name}.py", package)
    assert not resources & files_used(SCRIPTS / "fit_fold.py", package)
