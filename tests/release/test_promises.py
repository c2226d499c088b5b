"""Programs written against a release keep working, and the files that it stored keep opening."""

import json
import pickle
import subprocess
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import lvgg
from lvgg.storage import fits
from tests.release import record

RELEASES = sorted(path.parent for path in record.HERE.glob("*/interface.json"))
PICKLES = sorted(record.HERE.glob("*/*.pickle"))

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def recorded(release, name="interface"):
    return json.loads((release / f"{name}.json").read_text())


def assert_holds(now, then, place="", rel=1e-9):
    """`now` has all that `then` has. It may have more."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{place}/{key}"
            assert_holds(now[key], value, f"{place}/{key}", rel)
    elif np.asarray(then).dtype.kind == "f":
        np.testing.assert_allclose(now, then, rtol=rel, atol=rel, err_msg=place)
    else:
        assert now == then, place


def test_every_release_is_recorded():
    assert {release.name for release in RELEASES} == {"22bc684", "0d08fae"}
    assert len(PICKLES) == 7 + 14


@every_release
def test_every_call_that_worked_still_binds_with_the_same_defaults(release):
    signatures = record.signatures()
    for name, then in recorded(release)["signatures"].items():
        now = signatures[name]
        assert [each for each in then if each not in now] == [], name
        positional = [each for each in then if each[1] != "KEYWORD_ONLY"]
        assert now[: len(positional)] == positional, name
        assert [each for each in now if each not in then and each[2] is None] == [], name


@every_release
def test_every_flag_remains(release):
    for command, then in recorded(release)["flags"].items():
        assert set(then) <= set(record.flags(command))


@every_release
def test_every_config_key_keeps_its_default_and_no_new_one_is_required(release):
    now, then = record.config_keys(record.HERE.parents[1]), recorded(release)["config"]
    assert {key: now.get(key) for key in then} == then
    sections = {key.split(".")[0] for key in then}
    assert [
        key for key in set(now) - set(then) if key.split(".")[0] in sections and now[key][1]
    ] == []


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    return folder, record.run_fit(folder)


@every_release
def test_lvgg_fit_gives_the_same_files_and_the_same_answer(release, fitted):
    then, (tmp_path, summary) = recorded(release), fitted
    # Two certified fits differ by up to the square root of their gaps.
    slack = 2 * (1e-6 * summary["n_variables"]) ** 0.5
    assert_holds(summary, then["fit summary"], rel=slack)
    outputs = record.outputs(tmp_path / "out")
    for name, columns in then["fit outputs"].items():
        assert outputs[name][: len(columns)] == columns, name
    for name in record.FIT_TABLES:
        now, old = (pd.read_csv(each / name, sep="\t") for each in (tmp_path / "out", release))
        assert len(old) > 1
        assert_holds(now.to_dict("list"), old.to_dict("list"), name, slack)


@pytest.mark.parametrize("kind", record.ANALYSES)
@pytest.mark.slow
def test_the_other_analyses_give_the_same_files_and_the_same_answer(kind, tmp_path):
    summary, outputs = record.run_analysis(kind, tmp_path), record.outputs(tmp_path / kind)
    slack = 2 * (1e-6 * 2 * summary["n_variables"]) ** 0.5 if kind == "joint" else 1e-6
    for release in (each for each in RELEASES if f"{kind} summary" in recorded(each)):
        then = recorded(release)
        assert_holds(summary, then[f"{kind} summary"], rel=slack)
        for name, columns in then[f"{kind} outputs"].items():
            assert outputs[name][: len(columns)] == columns, name
        for name in record.FIT_TABLES:
            now = pd.read_csv(tmp_path / kind / name, sep="\t")
            old = pd.read_csv(release / f"{kind}-{name}", sep="\t")
            assert len(old) > 0
            assert_holds(now.to_dict("list"), old.to_dict("list"), name, slack)


@pytest.mark.parametrize("name", [file for _, file in record.ANALYSES.values()])
def test_the_other_stored_results_open_whole_and_can_be_stored_again(name, tmp_path):
    for release in (each for each in RELEASES if each.name != "22bc684"):
        result, then = lvgg.load(release / name), recorded(release, "stored")[name]
        assert_holds(record.readings(result), then)
        lvgg.save(result, tmp_path / name)
        assert_holds(record.readings(lvgg.load(tmp_path / name)), then)


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_pickle_opens_whole(path):
    result, then = pickle.loads(path.read_bytes()), recorded(path.parent, "stored")[path.name]
    assert_holds(record.readings(result), then)
    assert_holds(record.readings(pickle.loads(pickle.dumps(result))), then)


def test_a_pickle_opens_in_a_process_that_has_not_imported_lvgg():
    program = "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)).__name__)"
    content = (record.HERE / "22bc684/fit-joined.pickle").read_bytes()
    assert subprocess.check_output([sys.executable, "-c", program], input=content).split() == [
        b"Fit"
    ]


@every_release
def test_a_stored_fit_opens_whole(release):
    then = recorded(release, "stored")["fit.h5"]
    assert_holds(record.readings(lvgg.load(release / "fit.h5")), then)
    summary = vars(fits.load_summary(release / "fit.h5"))
    assert_holds(summary, {name: then[name] for name in then if name in summary})
    assert summary["n_edges"] > 0


@every_release
def test_the_workflow_s_other_files_open_whole(release):
    table = fits.load_table(release / "table.h5")
    with h5py.File(release / "table.h5") as file:
        assert_array_equal(table.values, file["values"])
        assert table.columns == tuple(file["variables"].asstr())
        assert table.index == tuple(file["samples"].asstr())
    simulation = fits.load_simulation(release / "simulation.h5")
    with h5py.File(release / "simulation.h5") as file:
        assert_array_equal(simulation.covariance, file["covariance"])
        assert_array_equal(simulation.loadings, file["loadings"])
        places = file["sparse/row"][()], file["sparse/column"][()]
        assert_array_equal(simulation.sparse[places], file["sparse/value"])
    assert (simulation.n_samples, simulation.seed) == (1000, 1)
    stopped = fits.load_outcome(release / "timeout.h5")
    assert (stopped.n_variables, stopped.solver, stopped.time_limit) == (5, "split-bregman", 0.1)
