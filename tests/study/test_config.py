import math
import re
from pathlib import Path

import pytest
import yaml
from snakemake.utils import update_config

from lvgg.study.config import (
    analysis_kind,
    analysis_options,
    checked_config,
    infer_options,
    read_schema,
    solver_options,
)

ROOT = Path(__file__).parents[2]
SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"


def settings_with(text):
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    update_config(config, yaml.safe_load(text))
    return checked_config(config, SCHEMA)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cv: {fold: 3}", r"cv\.fold is not a setting: did you mean cv\.folds\?"),
        ("normalize: {}", r"normalize is not a setting: did you mean normalise\?"),
        ("{7: 1}", "7 is not a setting"),
        ("cv: {folds: 1}", r"cv\.folds must be a whole number of at least 2, not 1"),
        ("cv: {folds: 2.5}", r"cv\.folds must be"),
        ("cv: {splits: yes}", r"cv\.splits must be"),
        ("cv: {lambda1: [0.1, -1]}", r"cv\.lambda1\[1\] must be a finite positive number"),
        ("cv: {lambda1: [.nan]}", r"cv\.lambda1\[0\] must be"),
        ("cv: {lambda2: [.inf]}", r"cv\.lambda2\[0\] must be"),
        ("cv: {lambda2: []}", r"cv\.lambda2 must be a list of at least one"),
        ("cv: {solver: fast}", r"cv\.solver must be one of auto"),
        ("normalise: {min_prevalence: most}", r"normalise\.min_prevalence must be auto or a share"),
        ("analysis: {table: a, join: {table: b, fdr: 1}}", r"analysis\.join\[0\]\.fdr is not a"),
        ("analysis: {table: a, join: {table: b, zeros: x}}", r"analysis\.join\.zeros must be"),
        ("analysis: {table: a, join: [{table: b}]}", r"analysis\.join: 'b' is not a file"),
        ("cv: 3", "cv must be a section"),
        ("fit: {tol: small}", r"fit\.tol must be a finite positive number, not 'small'"),
        ("table2: {penalties: [[0.1]]}", r"table2\.penalties\[0\] must be a \[lambda1, lambda2\]"),
        ("data: {source: absent.tsv}", r"data\.source: 'absent\.tsv' is neither a file nor"),
        ("data: {source: 'a{b}.tsv'}", r"data\.source must be .* with no \{ or <"),
        ("data: {log_base: 1}", r"data\.log_base must be a number above 1"),
        ("data: {sha256: abc}", r"data\.sha256 must be 64 hexadecimal digits"),
        ("table2: {p: [most]}", r"table2\.p\[0\] must be a positive whole number or all"),
        ("table1: {p: all}", r"table1\.p\[0\] must be a positive whole number, not"),
        ("figure1: {genes: [{p: 9}]}", r"figure1\.genes\[0\]\.penalties is missing"),
        ("figure1: {genes: null, synthetic: []}", "figure1 has nothing to time"),
        ("figure1: {time_limit: 0}", r"figure1\.time_limit must be a number of seconds"),
        ("data: {decimal: ';'}", r"data\.decimal must be"),
        ("data: {format: xls}", r"data\.format must be one of csv"),
        ("normalise: {transform: sqrt}", r"normalise\.transform must be among"),
        ("analysis: {top: 5}", r"analysis\.table is missing"),
        ("analysis: {table: absent.csv}", r"analysis\.table: 'absent\.csv' is not a file"),
        ("analysis: {table: a, n-edges: 5}", r"did you mean analysis\.n_edges"),
        ("infer: {fdr: 5}", r"infer\.fdr must be a share"),
        ("infer: {p: 1}", r"infer\.p must be a whole number of at least 2"),
        ("dask: {scheduler: head}", r"dask\.scheduler must be an address"),
        ("biology: {terms: absent.gmt}", r"biology\.terms: 'absent\.gmt' is not a file"),
        (f"{{cv: null, biology: {{complexes: '{SCHEMA}'}}}}", "cv must not be null"),
    ],
)
def test_a_mistake_is_refused_under_the_name_of_its_key(text, message):
    with pytest.raises(ValueError, match=message):
        settings_with(text)


def test_every_mistake_is_listed_at_once():
    with pytest.raises(ValueError, match=r"(?s)(?=.*cv\.lambda1 is missing)(?=.*fit\.tol must be)"):
        checked_config({"cv": {"p": 10}, "fit": {"tol": 0}}, SCHEMA)


def test_numbers_have_one_spelling_however_they_are_written():
    cv = settings_with("cv: {lambda1: [1e-5, '0.10', 1], lambda2: 0.5, p: 1e3, folds: '4'}")["cv"]
    assert repr([cv["lambda1"], cv["lambda2"], cv["p"], cv["folds"]]) == (
        "[[1e-05, 0.1, 1.0], [0.5], 1000, 4]"
    )
    table2 = settings_with("table2: {penalties: [[1, inf], [1, .inf]]}")["table2"]
    assert table2["penalties"] == [[1, math.inf]] * 2


def test_a_config_that_names_only_what_is_required_keeps_its_defaults_and_adds_no_stage():
    grids = {"lambda1": 0.1, "lambda2": 0.1, "sgg_lambda1": 0.1}
    bare = checked_config({"cv": {"p": "all", **grids}}, SCHEMA)
    shipped = settings_with("{}")
    for section in ("data", "normalise", "fit", "synthetic", "biology", "report"):
        assert bare[section] == shipped[section]
    assert (bare["cv"]["splits"], bare["cv"]["folds"]) == (2, 3)
    assert not any(bare[stage] for stage in ("table1", "table2", "figure1", "recovery", "infer"))


@pytest.mark.parametrize(
    ("text", "p"),
    [("cv: {p: 70}", 70), ("cv: {p: all}", "all"), ("infer: {p: 30}", 30), ("cv: null", 1000)],
)
def test_infer_has_the_variables_of_cv_unless_it_names_its_own(text, p):
    assert infer_options(settings_with(text))["p"] == p


def test_an_analysis_with_the_paper_s_stages_off_runs_alone_unless_infer_is_set():
    analysis = f"analysis: {{table: '{SCHEMA}'}}\n"
    off = "table1: null\ntable2: null\nfigure1: null\nrecovery: null\ncv: null\n"
    assert infer_options(settings_with(analysis + off)) is None
    assert infer_options(settings_with("infer: null")) is None
    for text in (analysis, off, analysis + off + "infer: {p: 1000}"):
        assert infer_options(settings_with(text))


def analysis_with(keys):
    return settings_with(f"analysis: {{table: '{SCHEMA}', {keys}}}")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("command: joint", "analysis.command must be one of infer, compare, fit, not 'joint'"),
        ("fdr: 0.1", "analysis.fdr belongs to infer and compare, but analysis.command is fit"),
        ("command: infer, condition: a", "analysis.condition belongs to compare and fit"),
        ("command: compare", "analysis.condition is missing"),
        ("command: compare, condition: a, joint: fused", "analysis.joint belongs to fit"),
        ("command: compare, condition: a, seed: 3", "analysis.seed belongs to fit"),
        ("joint: fused", "analysis.joint needs analysis.condition"),
        ("condition: a, joint: both", "analysis.joint must be one of group, fused"),
        ("condition: a, coupling: -1", "analysis.coupling[0] must be a finite number"),
        ("condition: a, stability: 5", "cannot use analysis.stability"),
        ("condition: a, criterion: cv", "analysis.criterion can only be ebic"),
    ],
)
def test_a_key_that_the_analysis_s_command_cannot_honour_is_refused(keys, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        analysis_with(keys)


@pytest.mark.parametrize(
    ("keys", "kind", "options"),
    [
        ("top: 5, condition: null, fdr: null", "fit", {"seed": 0, "top": 5}),
        ("command: fit, top: 5", "fit", {"seed": 0, "top": 5}),
        ("condition: a, coupling: 0", "joint", {"condition": "a", "coupling": [0]}),
        ("command: infer, fdr: 1e-2, lambda1: null", "infer", {"fdr": 0.01}),
        (
            "command: compare, condition: a, order: [2, 1]",
            "compare",
            {"condition": "a", "order": [2, 1]},
        ),
    ],
)
def test_an_analysis_gets_just_the_settings_of_its_command(keys, kind, options):
    settings = analysis_with(keys)
    assert (analysis_kind(settings), analysis_options(settings)) == (kind, options)
    assert checked_config(settings, SCHEMA) == settings


def test_mu_goes_to_split_bregman_alone():
    settings = settings_with("fit: {mu: 0.5}")
    assert solver_options(settings, "split-bregman")["mu"] == 0.5
    assert "mu" not in solver_options(settings, "auto")
    assert solver_options(settings, "split-bregman", synthetic=True)["mu"] == 0.01


def described_keys(section, prefix=""):
    for key, rule in section.get("items", section).get("properties", {}).items():
        yield prefix + key, rule.get("description", "")
        yield from described_keys(rule, f"{prefix}{key}.")


def test_the_schema_describes_every_key():
    descriptions = dict(described_keys(read_schema(SCHEMA)))
    assert {"cv", "cv.folds", "figure1.genes.p", "analysis.join.top"} <= set(descriptions)
    assert [key for key, text in descriptions.items() if not text.endswith(".")] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.name)
def test_every_shipped_config_can_be_used(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("ecoli.tsv.gz", "bsubtilis.tsv.gz"):
        Path(name).touch()
    assert settings_with(path.read_text(encoding="utf-8"))["data"]["source"]
