"""The manual's examples run as they are printed. The workflow's tests stand for `make run`."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), ROOT / "config/README.md"]


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Runs a page's `lvgg` commands and Python blocks in order, and returns the variables."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "lvgg/data/shipped", "lvgg/data/shipped")

    def follow(page, languages="sh|python"):
        variables = {}
        text = (ROOT / page).read_text(encoding="utf-8")
        for language, block in re.findall(rf"```({languages})\n(.*?)```", text, re.DOTALL):
            if language == "python":
                exec(block, variables)
                continue
            for program, *arguments in (shlex.split(line, True) for line in block.splitlines()):
                assert (program, main(arguments)) == ("lvgg", 0)
        return variables

    return follow


def test_the_readme_finds_the_edge_that_is_planted(follow):
    values = np.random.default_rng(0).standard_normal((8, 100))
    values[1] += values[0]
    pd.DataFrame(values, list("abcdefgh")).add_prefix("sample").to_csv("genes.csv")
    labels = {"tissue": ["normal", "tumour"] * 50, "day": [0] * 50 + [7] * 50}
    pd.DataFrame(labels).add_prefix("sample", axis=0).to_csv("sheet.csv", index_label="sample")
    follow("README.md")
    assert lvgg.load("network/network.h5").edges().iloc[0, :2].tolist() == ["a", "b"]
    assert lvgg.load("changes/changes.h5").n_edges == 0
    assert lvgg.load("days/joint.h5").edges().iloc[0, :2].tolist() == ["a", "b"]


@pytest.mark.slow
def test_the_tutorial_gets_the_network_that_it_asks_for(follow, capsys):
    variables = follow("docs/tutorial.md")
    assert f"    {capsys.readouterr().err.splitlines()[0]}\n" in (
        ROOT / "docs/tutorial.md"
    ).read_text("utf-8")
    assert 0 < len(variables["strict"]) < variables["network"].n_edges
    assert variables["hexose_transporters"].loc[0, "q_value"] < 0.001
    fit = lvgg.load("small/fit.h5")
    assert fit.rank == 10
    assert fit.n_edges == pytest.approx(50, rel=0.1)


def test_the_python_page_runs_and_names_all_that_is_exported(follow):
    variables = follow("docs/python.md")
    for result in (variables["network"], lvgg.load("fit.h5")):
        assert result.rank == 1
        assert result.edges()[["source", "target"]].to_numpy().tolist() == [[0, 1]]
    assert variables["scores"].shape == (300, 1)
    text = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in lvgg.__all__ if name not in text] == ["__version__"]


def test_the_comparing_page_finds_the_edge_that_it_plants(follow):
    follow("docs/comparing.md")
    changes = lvgg.load("status/changes.h5")
    edges = changes.edges()[["source", "target", "change"]]
    assert edges.to_numpy().tolist() == [["gene0", "gene1", "gained"]]
    assert changes.factors()["differs"].tolist() == [False, False]


def test_the_joint_page_finds_the_edges_that_it_plants(follow):
    edges = follow("docs/joint.md")["joint"].edges().set_index(["source", "target"]).sort_index()
    assert edges.index.tolist() == [(0, 1), (2, 3)]
    assert (edges != 0).to_numpy().tolist() == [[True, True, True], [False, False, True]]


def test_the_figures_page_saves_its_figures_and_names_every_function(follow):
    variables = follow("docs/figures.md")
    variables["plt"].close("all")
    assert Path("network.pdf").is_file()
    assert variables["right"].get_title().startswith("Partial correlation 0.")
    text = (ROOT / "docs/figures.md").read_text(encoding="utf-8")
    assert [name for name in lvgg.plot.__all__ if f"`lvgg.plot.{name}`" not in text] == []


def test_the_data_page_gives_the_study_s_samples(follow):
    assert follow("docs/data.md", "python")["samples"].shape == (173, 1000)


def test_each_make_command_of_the_manual_is_a_target():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    named = set(re.findall(r"(?:`|^ {4})make (\w+)", text, re.MULTILINE))
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert named == set(targets)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files_that_exist(page):
    targets = re.findall(r'(?:\]\(|src=")(?!http|#)([^)#"]+)', page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
