"""The commands, the Python functions and the study check and describe a table alike."""

import warnings

import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.analysis.registry import KINDS
from lvgg.analysis.reporter import Reporter
from lvgg.data.convert import as_table
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings
from lvgg.model.base import record_of
from lvgg.preprocessing.checks import totals_in, trend_in
from lvgg.report.pages import compare as compare_page
from lvgg.report.pages import fit as fit_page
from lvgg.study.infer import infer_stage
from lvgg.study.normalise import normalise

READING = ReadSettings(variables="columns")
SIDES = ["a", "b"] * 60
FIXED = {"lambda1": [0.5], "lambda2": [2.0]}


def noise(seed=0):
    values = np.random.default_rng(seed).normal(size=(120, 6))
    return pd.DataFrame(values, [f"s{i}" for i in range(120)], [f"g{j}" for j in range(6)]).round(4)


FAULTS = {
    "is the sum of": lambda: noise().assign(all=noise().iloc[:, :3].sum(axis=1)),
    "trend as a time series": lambda: noise().cumsum() / 5,
    "If one labels the samples": lambda: noise().assign(batch=noise(1)["g0"]),
}


def command(kind, **settings):
    def run(frame, path):
        labelled = frame.assign(side=SIDES) if "condition" in settings else frame
        labelled.to_csv(path)
        reporter = Reporter(notice=print, warning=warnings.warn, spelling=str)
        return KINDS[kind].analyse(path, READING, KINDS[kind].settings(**settings), reporter)

    return run


def study_normalise(frame, path):
    frame.to_csv(path)
    normalise(read_file(path, READING))


def study_infer(frame, path):
    frame.to_csv(path)
    for text in infer_stage(path, READING).warnings:
        warnings.warn(text, stacklevel=1)


WAYS = {
    "infer": lambda frame, _: lvgg.infer(frame),
    "compare": lambda frame, _: lvgg.compare(frame, SIDES),
    "fit": lambda frame, _: lvgg.fit(frame, 0.5, 2),
    "fit_path": lambda frame, _: lvgg.fit_path(frame, [0.5], [2])[0],
    "select": lambda frame, _: lvgg.select(frame, **FIXED).fit,
    "fit_joint": lambda frame, _: lvgg.fit_joint(frame, SIDES, 0.5, 2, 0.1),
    "select_joint": lambda frame, _: lvgg.select_joint(frame, SIDES, **FIXED, coupling=0.1),
    "edge_stability": lambda frame, _: print(lvgg.edge_stability(frame, 0.5, 2, subsamples=2)),
    "prepare_table": lambda frame, _: print(lvgg.prepare_table(frame)),
    "lvgg infer": command("infer"),
    "lvgg compare": command("compare", condition="side"),
    "lvgg fit": command("fit", **FIXED),
    "lvgg fit --condition": command("joint", condition="side", **FIXED, coupling=[0.1]),
    "normalise stage": study_normalise,
    "infer stage": study_infer,
}


def told(way, frame, path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = WAYS[way](frame, path)
    return result, [str(each.message) for each in caught]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("fault", FAULTS)
def test_every_way_in_warns_of_a_fault_once_and_its_result_keeps_that(way, fault, tmp_path):
    result, messages = told(way, FAULTS[fault](), tmp_path / "genes.csv")
    found = [text for text in messages if fault in text]
    assert len(found) == 1
    assert result is None or found[0] in record_of(result).warnings


@pytest.mark.parametrize("way", WAYS)
def test_no_way_in_finds_those_faults_in_noise(way, tmp_path):
    _, messages = told(way, noise(), tmp_path / "genes.csv")
    assert not [text for text in messages for fault in FAULTS if fault in text]


@pytest.mark.filterwarnings("ignore:no changed edge")
@pytest.mark.filterwarnings("error:the samples trend")
def test_groups_stand_for_the_series_that_a_trend_suggests():
    changes = lvgg.compare(FAULTS["trend as a time series"](), SIDES, groups=np.arange(120) // 10)
    assert not [text for text in record_of(changes).warnings if "trend" in text]


@pytest.mark.parametrize("size", [1e-120, 1, 1e120])
@pytest.mark.parametrize("error", [0, 0.01])
def test_the_quick_checks_let_no_sum_through(size, error):
    values = noise().to_numpy()
    total = values.sum(axis=1) + error * np.sqrt(6) * noise(1)["g0"]
    for table in (np.c_[values, total], np.c_[values, total, noise(2)]):
        assert 6 in totals_in(size * table)


@pytest.fixture
def counts(tmp_path):
    table = (50 * 2 ** noise()).round().assign(flat=7)
    table["g1"] += 2 * table["g0"]
    table.to_csv(tmp_path / "counts.csv")
    read = lvgg.read_table(tmp_path / "counts.csv", "columns")
    with pytest.warns(lvgg.DataWarning, match="dropped 1 variable"):
        return lvgg.prepare_table(read, transform="log-cpm", top=5, fill=False)


def test_a_result_knows_how_python_prepared_its_table_as_the_command_s_does(counts, tmp_path):
    settings = KINDS["infer"].settings(transform=["log-cpm"], top=5, min_prevalence=0)
    reporter = Reporter(notice=print, warning=print, spelling=str)
    wanted = KINDS["infer"].analyse(tmp_path / "counts.csv", READING, settings, reporter)
    network = lvgg.infer(counts)
    pd.testing.assert_frame_equal(network.edges(), wanted.edges())
    ours, theirs = record_of(network), record_of(wanted)
    assert ours.data.provenance == theirs.data.provenance
    assert (ours.data.source, ours.warnings) == ("counts.csv", theirs.warnings)
    assert ours.data.provenance.transform == ("log-cpm",)


@pytest.mark.parametrize("change", [lambda frame: frame * 2, lambda frame: frame.iloc[1:]])
def test_a_frame_that_was_changed_since_claims_no_history(counts, change):
    data = record_of(lvgg.infer(change(counts))).data
    assert (data.source, data.provenance.transform, data.provenance.n_variables) == ("", (), 5)


def test_two_frames_with_different_histories_keep_their_symbols_when_stacked(tmp_path):
    for name, value in (("a", 1), ("b", 2)):
        rows = f"gene,symbol,{name}1,{name}2\ng1,Abc1,{value}.5,3\ng2,Abc2,4,5.5\n"
        (tmp_path / f"{name}.csv").write_text(rows)
    both = pd.concat([lvgg.read_table(tmp_path / f"{name}.csv", "rows") for name in "ab"])
    assert both.attrs["display_names"] == {"g1": "Abc1", "g2": "Abc2"}


@pytest.mark.parametrize("p", [1, 30])
def test_the_quick_check_lets_no_trend_in_a_long_table_through(p):
    for seed in range(20):
        values = np.random.default_rng(seed).normal(size=(3000, p))
        dates = pd.date_range("2001-01-01", periods=3000).astype(str)
        assert trend_in(as_table(pd.DataFrame(values, dates), "")) is None
        # Each sample has a correlation of 0.6 with the one before.
        series = pd.DataFrame(values, dates).ewm(alpha=0.4, adjust=False).mean()
        assert trend_in(as_table(series, "")) == pytest.approx(0.6, abs=0.06)


def test_the_methods_tell_of_each_preparation_and_of_each_joined_table():
    logs = lvgg.prepare_table(2 ** noise(), transform="log", top=4)
    lipids = lvgg.prepare_table(noise(1).add_prefix("lipid").iloc[10:], top=3)
    with pytest.warns(lvgg.DataWarning, match="left out 10 samples"):
        both = lvgg.join_tables({"genes": logs, "lipids": lipids})
    fit = lvgg.fit(lvgg.prepare_table(both, transform="standardise"), 0.3, 1)
    assert fit_page.methods_of(fit).paragraph.startswith(
        "The data were 2 tables, joined by the 110 samples that they share. Each was prepared on "
        "its own. The table genes had 6 variables measured in 120 samples. The values were "
        "transformed (log). The 4 variables of highest variance were kept. The table lipids had 6 "
        "variables measured in 110 samples. The 3 variables of highest variance were kept. The "
        "values were transformed (standardise). A latent-variable"
    )


@pytest.mark.filterwarnings("ignore:no changed edge")
def test_only_a_table_that_was_prepared_within_the_conditions_is_said_to_have_been(tmp_path):
    frame = lvgg.prepare_table(noise(), transform="standardise", top=5)
    together = lvgg.compare(frame, SIDES)
    apart = command("compare", condition="side", transform=["standardise"], top=5)
    for changes, within in ((together, False), (apart(noise(), tmp_path / "a.csv"), True)):
        paragraph = compare_page.methods_of(changes).paragraph
        assert ("transformed on its own" in paragraph) == within
        assert ("measured within the conditions" in paragraph) == within
    provenance = record_of(together.networks[1]).data.provenance
    assert (provenance.condition, provenance.n_in_condition) == ("b", 60)


def test_a_fit_of_a_covariance_that_was_read_has_no_number_of_samples(tmp_path):
    noise().cov().to_csv(tmp_path / "c.csv")
    read = lvgg.read_table(tmp_path / "c.csv", covariance_samples=120)
    assert lvgg.solve(read, 0.3, 1).n_samples is None
