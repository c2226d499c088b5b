"""What other people's tools expect of a workflow: lint, modules, and requests to a cluster."""

import re
import sys

import pytest
import yaml

from tests.cli import studies
from tests.cli.studies import ROOT
from tests.workflow.runs import TINY, jobs, run

PARENT = """
module genes:
    snakefile: {snakefile!r}
    config: {config!r}
    prefix: "genes"

use rule * from genes as genes_*
"""

pytestmark = pytest.mark.slow


def test_every_rule_passes_snakemake_s_lint(empty):
    (empty / "a file").touch()
    optional = {"biology": {"complexes": "a file", "terms": "a file"}}
    (empty / "all.yaml").write_text(yaml.safe_dump({**optional, "analysis": {"table": "a file"}}))
    arguments = ["--directory", empty, "--configfile", empty / "all.yaml", "--lint"]
    assert "good condition" in studies.run([sys.executable, "-m", "snakemake", *arguments], ROOT)


def test_another_snakefile_imports_the_workflow_under_a_prefix(empty):
    (empty / "genes.tsv").touch()
    config = yaml.safe_load(TINY.read_text())
    snakefile = str(ROOT / "workflow/Snakefile")
    (empty / "Snakefile").write_text(PARENT.format(snakefile=snakefile, config=config))
    output = studies.run([sys.executable, "-m", "snakemake", "--dry-run"], empty)
    assert jobs(output)["genes_fit_fold"] == 4
    assert "genes_infer" not in jobs(output)
    assert "input: genes.tsv\n" in output
    assert "output: genes/results/report.html" in output


def test_requests_follow_the_size_and_the_solver(empty):
    (empty / "genes.tsv").touch()
    table2 = {"p": [100, 3000], "penalties": [[1, 1]], "solvers": ["auto", "logdet-ppa"]}
    output = run(empty, "--dry-run", table2=table2, infer={"p": 3000})
    memory, minutes = {}, {}
    for p, solver, line in re.findall(
        r"wildcards: p=(\d+), solver=([\w-]+),.*\n(?:.+\n)*?.*resources: (.*)", output
    ):
        memory[int(p), solver] = int(re.search(r"mem_mb=(\d+)", line)[1])
        minutes[int(p), solver] = int(re.search(r"runtime=(\d+)", line)[1])
    for asked in (memory, minutes):
        assert asked[100, "auto"] < asked[3000, "auto"] < asked[3000, "logdet-ppa"]
    assert memory[3000, "auto"] * 1e6 > 100 * 3000**2
    assert minutes[100, "auto"] <= 5
    line = re.search(r"rule infer:\n(?:.+\n)*?.*resources: (.*)", output)[1]
    assert "mem_mb=1900," in line
    assert "runtime=84" in line
