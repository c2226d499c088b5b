"""The stored machine code of the sweep."""

import subprocess
import sys

import pytest

import lvgg
from lvgg.solvers.dual.kernels import compiler, machine_code
from tests.solvers.cases import draw


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """The precisions that were compiled, by a stand-in, into an empty cache."""
    compiled = []

    def compile_sweep(dtype, *_):
        compiled.append(dtype)
        return dtype.encode()

    monkeypatch.setattr(compiler, "compile_sweep", compile_sweep)
    monkeypatch.setattr(machine_code, "_target", lambda: None)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return compiled


def test_a_later_process_sweeps_without_numba():
    lvgg.fit(draw(12, 20), 0.25, float("inf"))
    program = """
import sys, numpy as np, lvgg
assert lvgg.fit(np.random.default_rng(0).normal(size=(12, 20)), 0.25, np.inf).converged
print("lvgg.solvers.dual.sweeper" in sys.modules, "numba" in sys.modules)
"""
    result = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert result.stdout.split() == ["True", "False"]


def test_each_precision_and_processor_is_compiled_once(compilations, monkeypatch):
    for dtype in ("float32", "float64", "float32", "float64"):
        assert machine_code._object_code(dtype) == dtype.encode()
    monkeypatch.setenv("NUMBA_CPU_NAME", "another")
    machine_code._object_code("float32")
    assert compilations == ["float32", "float64", "float32"]


def test_an_edit_to_any_kernel_is_compiled(compilations, monkeypatch, tmp_path):
    monkeypatch.setattr(machine_code, "_SOURCES", tmp_path)
    for text in ("one", "two", "one"):
        (tmp_path / "helper.py").write_text(text)
        machine_code._object_code("float32")
    assert len(compilations) == 2


def test_a_damaged_file_is_replaced_and_not_run(compilations, tmp_path):
    machine_code._object_code("float32")
    (stored,) = tmp_path.rglob("*.bin")
    stored.write_bytes(stored.read_bytes()[:-1])
    assert [machine_code._object_code("float32") for _ in range(2)] == [b"float32"] * 2
    assert len(compilations) == 2


def test_a_cache_that_cannot_be_written_is_done_without(compilations, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert machine_code._object_code("float32") == b"float32"
