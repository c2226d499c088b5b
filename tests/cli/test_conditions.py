"""`lvgg compare` and `lvgg fit --condition`, as a user runs them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.analysis import compare, joint
from lvgg.analysis.registry import KINDS
from lvgg.analysis.reporter import Reporter
from lvgg.analysis.settings import CompareSettings, JointSettings
from lvgg.cli.main import main
from lvgg.io.settings import ReadSettings
from lvgg.model.base import models_of, record_of
from lvgg.report.export import write_results
from lvgg.report.sections.factors import enrichment_of
from tests.cli.json_keys import undescribed_keys
from tests.report.analyses import table_in

SHEET = ["--samples", "sheet.csv"]
FIXED = ["--lambda1", "0.2", "--lambda2", "0.5", "--coupling", "0.05"]
SILENT = Reporter(notice=lambda _: None, warning=lambda _: None, spelling=str)


@pytest.fixture
def sheet():
    columns = {
        "status": ["tumour", "normal"] * 120,
        "stage": ["late", "a, b", "=early"] * 80,
        "dose": [10, 0.5, 2] * 80,
        "batch": list("aabbcc") * 40,
        "site": "Oslo",
        "rare": ["x"] + ["y"] * 239,
        "patchy": ["a", "", "b"] + ["a", "b", "a"] * 79,
    }
    return pd.DataFrame(columns, [f"s{i}" for i in range(240)])


@pytest.fixture
def samples(sheet):
    """One hidden factor, an edge in all samples, and an edge in tumours alone."""
    random = np.random.default_rng(0)
    values = random.standard_normal((240, 16))
    values[:, 3] += values[:, 2]
    values[::2, 1] += 1.5 * values[::2, 0]
    values += random.standard_normal((240, 1))
    return pd.DataFrame(values, sheet.index).add_prefix("g")


@pytest.fixture
def run(samples, sheet, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save(samples)
    sheet[::-1].to_csv("sheet.csv", index_label="sample")

    def run(command, *arguments):
        status = main([command, "genes.csv", "--out", "out", *arguments])
        return status, *capsys.readouterr()

    return run


def save(samples):
    samples.T.to_csv("genes.csv", index_label="gene")


def table(name):
    return pd.read_csv(f"out/{name}.tsv", sep="\t")


def written():
    return {str(path.relative_to("out")) for path in Path("out").rglob("*") if path.is_file()}


def comparison(condition="status", **settings):
    reading, asked = (
        ReadSettings(samples="sheet.csv"),
        CompareSettings(condition=condition, **settings),
    )
    return compare.analyse("genes.csv", reading, asked, SILENT)


def joint_fit(condition, **settings):
    settings = {"lambda1": [0.2], "lambda2": [0.5], "coupling": [0.05], **settings}
    reading, asked = (
        ReadSettings(samples="sheet.csv"),
        JointSettings(condition=condition, **settings),
    )
    return joint.analyse("genes.csv", reading, asked, SILENT)


def test_compare_writes_the_library_s_changes_and_a_joint_fit_replaces_them(run, samples, sheet):
    flags = ["--condition", "status", "--order", "normal,tumour"]
    status, out, err = run(
        "compare", *SHEET, *flags, "--covariates", "batch", "--fdr", "0.01", "--json"
    )
    wanted = lvgg.compare(
        samples, sheet["status"], 0.01, sheet[["batch"]], order=["normal", "tumour"]
    )
    assert (status, json.loads(out)["n_edges"]) == (0, 1)
    assert not undescribed_keys("compare", out)
    assert table("edges")[["source", "target", "change"]].to_numpy().tolist() == [
        ["g0", "g1", "gained"]
    ]
    pd.testing.assert_frame_equal(table("edges"), wanted.edges(), check_dtype=False, rtol=1e-4)
    assert lvgg.load("out/changes.h5").conditions == ("normal", "tumour")
    assert written() == set(KINDS["compare"].files) - {"enrichment.tsv"}
    assert "Conditions, in order: 'normal' (120 samples), 'tumour' (120 samples)." in err
    assert "Compared with 'normal': 1 gained." in err

    status, out, err = run("fit", *SHEET, *flags, *FIXED, "--overwrite", "--quiet")
    fitted = lvgg.load("out/joint.h5")
    wanted = lvgg.fit_joint(samples, sheet["status"], 0.2, 0.5, 0.05, order=["normal", "tumour"])
    assert (status, out, err, fitted.penalty) == (0, "", "", "group")
    assert abs(fitted.objective - wanted.objective) <= fitted.gap + wanted.gap + 1e-9
    assert list(table("edges")) == list(wanted.edges())
    assert written() <= set(KINDS["joint"].files)


def test_a_joint_fit_chooses_only_the_penalties_that_are_not_given(run):
    flags = ["--lambda2", "0.5", "--coupling", "0,0.05", "--joint", "fused"]
    status, _, err = run("fit", *SHEET, "--condition", "status", *flags)
    tried, fitted = table("penalties"), lvgg.load("out/joint.h5")
    assert (status, fitted.penalty, "chosen by the extended BIC" in err) == (0, "fused", True)
    assert (set(tried["lambda2"]), set(tried["coupling"])) == ({0.5}, {0, 0.05})
    assert tried["lambda1"].nunique() > 2
    assert {("g0", "g1"), ("g2", "g3")} <= set(fitted.edges().set_index(["source", "target"]).index)


@pytest.mark.parametrize("column", ["status", "dose"])
def test_a_column_of_the_table_is_the_condition_and_is_not_ignored(run, samples, sheet, column):
    samples.join(sheet[column]).to_csv("genes.csv")
    reading, settings = ReadSettings(variables="columns"), CompareSettings(condition=column)
    said = []
    reporter = Reporter(notice=said.append, warning=said.append, spelling=str)
    found = compare.analyse("genes.csv", reading, settings, reporter)
    assert (found.names, record_of(found).data.provenance.ignored) == (tuple(samples), ())
    assert found.conditions == {"status": ("tumour", "normal"), "dose": ("0.5", "2", "10")}[column]
    assert [line for line in said if column in line] == []


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize(
    ("condition", "settings", "names", "warned"),
    [
        ("stage", {"joint": "fused"}, ("late", "a, b", "=early"), True),
        ("stage", {}, ("late", "a, b", "=early"), False),
        (
            "stage",
            {"joint": "fused", "order": ["a, b", "=early, late"]},
            ("a, b", "=early", "late"),
            False,
        ),
        ("dose", {"joint": "fused"}, ("0.5", "2", "10"), False),
        ("dose", {"joint": "fused", "order": [10, "2.0,.5"]}, ("10", "2", "0.5"), False),
        ("status", {"joint": "fused"}, ("tumour", "normal"), False),
    ],
)
def test_only_a_fused_fit_that_has_to_guess_its_order_warns(condition, settings, names, warned):
    found = joint_fit(condition, **settings)
    assert found.conditions == names
    assert any("state their order" in warning for warning in record_of(found).warnings) == warned


@pytest.mark.usefixtures("run")
def test_genes_that_are_off_or_missing_in_one_condition_are_dropped_not_joined(samples, sheet):
    depth = np.random.default_rng(1).uniform(20, 200, (240, 1))
    counts = (depth * 2 ** (samples / 2)).round()
    normal = sheet["status"] == "normal"
    counts.loc[normal, ["g4", "g5"]] = 0
    counts.loc[counts.index[normal][:70], "g6"] = np.nan
    counts.loc["s2"] = np.nan
    save(counts)
    found = comparison(transform=["log-cpm"], top=13)
    assert set(samples) - set(found.names) == {"g4", "g5", "g6"}
    assert (found.conditions, found.n_samples) == (("tumour", "normal"), (119, 120))
    read = record_of(found).data.provenance
    assert (read.n_empty_samples, read.n_incomplete, read.n_constant) == (1, 1, 2)
    assert not read.narrowed
    for names in ("'g6'", "'g4', 'g5'"):
        assert any(
            f"a condition ('normal'): {names}" in warning for warning in record_of(found).warnings
        )


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize("transform", ["standardise", "normal-scores"])
def test_a_shift_between_conditions_changes_nothing_that_is_prepared(samples, sheet, transform):
    samples[["g4", "g5"]] *= [0.2, 3]
    save(samples)
    before = joint_fit("status", top=8, transform=[transform])
    samples.loc[sheet["status"] == "normal", ["g4", "g5"]] += 50
    save(samples)
    after = joint_fit("status", top=8, transform=[transform])
    assert after.names == before.names
    assert ("g4" in after.names, "g5" in after.names) == (False, True)
    for one, other in zip(after.fits, before.fits, strict=True):
        np.testing.assert_allclose(table_in(one).values, table_in(other).values, atol=1e-9)


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize("analyse", [comparison, joint_fit])
def test_terms_are_tested_in_each_condition(sheet, analyse):
    random = np.random.default_rng(2)
    samples = pd.DataFrame(random.standard_normal((240, 100)), sheet.index).add_prefix("g")
    samples.iloc[::2, :10] += 2 * random.standard_normal((120, 1))
    samples.iloc[1::2, 10:20] += 2 * random.standard_normal((120, 1))
    save(samples)
    genes = list(samples)
    sets = [["growth", "", *genes[:10]], ["repair", "", *genes[10:20]], ["rest", "", *genes[20:]]]
    Path("sets.gmt").write_text("\n".join(map("\t".join, sets)))
    found = analyse("status", terms=["sets.gmt"])
    Path("out").mkdir()
    write_results(found, Path("out"))
    first = table("enrichment").query("factor == 1")
    assert first[["condition", "term"]].to_numpy().tolist() == [
        ["tumour", "growth"],
        ["normal", "repair"],
    ]
    assert [enrichment_of(part)["term"].iloc[0] for part in models_of(found)] == [
        "growth",
        "repair",
    ]
    assert [table_in(part).index[:2] for part in models_of(found)] == [("s0", "s2"), ("s1", "s3")]


def assert_refused(outcome, causes):
    status, out, err = outcome
    assert (status, out, err.count("error:")) == (1, "", 1)
    assert [cause for cause in causes if cause not in err.splitlines()[-1]] == []
    assert "--conditions" not in err
    assert {path.name for path in Path().iterdir()} == {"genes.csv", "sheet.csv"}


@pytest.mark.parametrize("command", ["compare", "fit"])
@pytest.mark.parametrize(
    ("arguments", "causes"),
    [
        ("--condition statis", ["--condition", "'statis'", "'status'"]),
        ("--condition site", ["--condition", "one label 'Oslo'"]),
        ("--condition rare", ["--condition", "'x' has 1 sample"]),
        ("--condition patchy", ["--condition", "no label for 1 sample ('s1')", "--ignore"]),
        ("--condition status --order normal", ["--order", "'tumour'"]),
        ("--condition status --top 0", ["--top"]),
    ],
)
def test_a_bad_condition_is_refused_under_its_flag(run, command, arguments, causes):
    assert_refused(run(command, *SHEET, *arguments.split()), causes)


@pytest.mark.parametrize(
    ("arguments", "causes"),
    [
        ("compare --condition status --covariates batch,status", ["--condition", "--covariates"]),
        ("compare --condition status --groups status", ["--condition", "--groups"]),
        ("fit --joint fused", ["--joint needs --condition"]),
        ("fit --coupling 0 --order a,b", ["--coupling needs", "--order needs"]),
        ("fit --condition status --rank 2 --weights w.csv", ["--rank", "--weights", "joint fit"]),
        ("fit --condition status --stability 5 --groups batch", ["--stability", "--groups"]),
        ("fit --condition status --solver logdet-ppa", ["--solver can only be auto"]),
        ("fit --condition status --criterion cv", ["--criterion can only be ebic"]),
        ("fit --condition status --gamma 1 " + " ".join(FIXED), ["--gamma has nothing"]),
    ],
)
def test_a_flag_that_cannot_be_honoured_is_refused_by_name(run, arguments, causes):
    assert_refused(run(*arguments.split(), *SHEET), causes)


@pytest.mark.parametrize("command", ["compare", "fit"])
def test_a_table_that_cannot_be_split_is_refused(run, samples, sheet, command):
    normal = sheet["status"] == "normal"
    assert_refused(run(command, "--condition", "status"), ["--condition", "--samples"])
    save(samples.mask(normal, axis=0))
    assert_refused(run(command, *SHEET, "--condition", "status"), ["'normal' is empty"])
    save(samples.mask(normal, 1.0, axis=0))
    assert_refused(run(command, *SHEET, "--condition", "status"), ["no variable is left"])
    samples.cov().to_csv("genes.csv")
    outcome = run(command, "--condition", "status", "--covariance-samples", "240")
    assert_refused(outcome, ["--condition needs the samples"])


def test_the_advice_on_a_table_with_no_names_for_its_samples_can_be_followed(run, samples, sheet):
    sheet[["patchy"]].join(samples).replace("", "NA").to_csv("genes.csv", index=False)
    flags = ["--condition", "patchy"]
    assert_refused(run("compare", *flags), ["no label for 1 sample ('NA')"])
    assert_refused(run("compare", *flags, "--variables", "rows"), ["set --labels to none"])
    assert_refused(run("compare", *flags, "--labels", "none"), ["('2')", "out of the table"])


def test_the_help_names_every_key_of_a_joint_fit_s_json(run):
    _, out, _ = run("fit", *SHEET, "--condition", "status", *FIXED, "--json")
    assert not undescribed_keys("fit", out)
