import dataclasses
import math
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lvgg
from lvgg.data.table import Table
from lvgg.storage.fits import load_summary, load_table, save_table
from lvgg.storage.hdf5 import FORMAT_VERSION

NAMES = ["YAL001C", "=1+1", "tab\there", "<b>", "Prelić", "", "twin", "twin (2)"]


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(80, 8)) + rng.normal(size=(80, 1))
    values[:, 1] += values[:, 0]
    return pd.DataFrame(values, columns=NAMES)


@pytest.fixture(scope="module")
def fit(samples):
    result = lvgg.fit(samples, 0.1, 0.2)
    assert result.rank > 0
    assert result.n_edges > 0
    return dataclasses.replace(result, held_out_score=1.5)


@pytest.fixture
def path(fit, tmp_path):
    lvgg.save(fit, tmp_path / "fit.h5")
    return tmp_path / "fit.h5"


def assert_same(loaded, fit):
    for field in dataclasses.fields(fit):
        got, wanted = getattr(loaded, field.name), getattr(fit, field.name)
        if field.name == "sparse":
            assert got.format == "csr"
            assert_array_equal(got.toarray(), wanted.toarray())
        elif isinstance(wanted, np.ndarray):
            assert_array_equal(got, wanted, strict=True)
        elif field.name == "_record":
            assert (got.data.provenance, got.warnings) == (wanted.data.provenance, wanted.warnings)
            pd.testing.assert_frame_equal(got.data.table.frame(), wanted.data.table.frame())
        elif field.name != "certificate":
            assert got == wanted, field.name


def test_a_saved_fit_comes_back_exactly(fit, path):
    assert_same(lvgg.load(path), fit)


def test_an_empty_graph_of_rank_zero_with_no_names_comes_back(tmp_path):
    fit = lvgg.solve(np.eye(3), 5.0, math.inf)
    assert (fit.rank, fit.n_edges, fit.names, fit.mean) == (0, 0, None, None)
    lvgg.save(fit, str(tmp_path / "fit.h5"))
    assert_same(lvgg.load(str(tmp_path / "fit.h5")), fit)


def test_a_file_of_format_version_1_still_loads():
    fit = lvgg.load(Path(__file__).parent / "fixtures" / "fit-v1.h5")
    assert fit.names == ("a", "b", "ć")
    assert (fit.lambda1, fit.lambda2, fit.solver, fit.converged) == (0.1, 0.2, "auto", True)
    assert (fit.rank, fit.n_edges, fit.n_samples, fit.held_out_score) == (1, 1, 10, 2.5)
    assert_allclose(fit.sparse.toarray(), [[2, -0.5, 0], [-0.5, 3, 0], [0, 0, 4]])
    assert_allclose(fit.loadings, [[0.1], [0.2], [0.3]])


def test_the_summary_agrees_with_the_fit_and_needs_no_matrix(fit, path):
    with h5py.File(path, "r+") as file:
        for name in list(file):
            del file[name]
    for name, value in dataclasses.asdict(load_summary(path)).items():
        assert value == getattr(fit, name)


def test_a_newer_format_is_refused_with_advice(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = FORMAT_VERSION + 1
    for reader in (lvgg.load, load_summary):
        with pytest.raises(ValueError, match=r"fit\.h5 has format version .* upgrade lvgg"):
            reader(path)


def test_entries_that_a_later_release_adds_are_ignored(fit, path):
    with h5py.File(path, "r+") as file:
        file.attrs["novelty"] = 1
        file["more"] = [1, 2]
    assert_same(lvgg.load(path), fit)


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.99])
def test_a_truncated_file_is_named(path, share):
    content = path.read_bytes()
    path.write_bytes(content[: int(share * len(content))])
    for reader in (lvgg.load, load_summary):
        with pytest.raises(ValueError, match=r"fit\.h5 is damaged"):
            reader(path)


@pytest.mark.parametrize("part", ["loadings", "objective"])
def test_a_flipped_bit_is_noticed(fit, path, part):
    content = bytearray(path.read_bytes())
    content[content.index(np.ravel(getattr(fit, part))[0].tobytes())] ^= 1
    path.write_bytes(content)
    with pytest.raises(ValueError, match=r"fit\.h5 is damaged"):
        lvgg.load(path)


def test_another_program_s_hdf5_file_is_refused(tmp_path):
    h5py.File(tmp_path / "other.h5", "w").close()
    with pytest.raises(ValueError, match="not an lvgg-fit file"):
        lvgg.load(tmp_path / "other.h5")


def test_a_missing_file_or_folder_is_named(fit, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.h5"):
        lvgg.load(tmp_path / "absent.h5")
    with pytest.raises(FileNotFoundError, match=r"absent/fit\.h5"):
        lvgg.save(fit, tmp_path / "absent" / "fit.h5")


def test_a_write_that_fails_midway_keeps_the_earlier_file_and_leaves_no_other(path):
    before = path.read_bytes()
    script = (
        "import resource, sys, lvgg; fit = lvgg.load(sys.argv[1]); "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)); lvgg.save(fit, sys.argv[1])"
    )
    run = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert f"File too large: '{path}'" in run.stderr
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_table_comes_back_with_its_names_and_missing_values(tmp_path):
    values, annotations = np.array([[1.0, np.nan], [3.0, 4.0]]), {"a/b": ("ć", ""), "": ("1", "2")}
    table = Table(values, ("s1", "s1"), ("ć", "=b"), ("C", "B"), annotations)
    save_table(table, tmp_path / "table.h5")
    loaded = load_table(tmp_path / "table.h5")
    assert (loaded.index, loaded.columns) == (table.index, table.columns)
    assert (loaded.display_names, loaded.annotations) == (("C", "B"), annotations)
    assert_array_equal(loaded.values, table.values)
