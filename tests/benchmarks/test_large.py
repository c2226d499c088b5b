"""The rows of large fits, at small sizes or on made-up results. No speed is asserted."""

import math
from dataclasses import replace

import pytest

import lvgg
from benchmarks import large, release
from benchmarks.inputs import Case, weighted_pairs
from benchmarks.large_rows import AgainstRelease, BytesPerEntry, Growth, PriorKnowledge, TwoThreads
from benchmarks.ours import Uncertified

CASE = Case("connected", 60, 0.03, 0.5)
LARGE = replace(CASE, p=10_000)
GIB = 2**30
RESULT = large.Result(2.0, GIB, GIB // 2, -1.0, 0.0, "", forbidden_edges=0, compiled=False)


def test_the_measured_process_fits_with_the_weights_in_its_file():
    pairs, samples = weighted_pairs(CASE.p, 20), CASE.samples()
    assert {0, math.inf} < {weight for _, _, weight in pairs}
    weighted = lvgg.fit(samples, *CASE.penalties, weights=pairs).objective
    assert abs(weighted - lvgg.fit(samples, *CASE.penalties).objective) > 0.01
    result = large.measure(CASE, pairs=pairs, from_file=True)
    assert result.objective == pytest.approx(weighted, abs=1e-6 * CASE.p)
    assert 0.02 * GIB < result.peak_bytes < 2 * GIB


@pytest.mark.parametrize(
    ("row", "second", "expected"),
    [
        (Growth(LARGE, CASE, 3, 1), 0.5, [("4.0x the time", "not met"), ("1.00 GiB", "met")]),
        (AgainstRelease(LARGE, 10, 0.9), 30, [("1.00 GiB", "not met"), ("15.0x", "met")]),
        (TwoThreads(LARGE, 1.6, 4), 1.6, [("1.00 GiB", "met"), ("1.25x", "not met")]),
        (PriorKnowledge(LARGE, 10), 2, [("1.00 GiB", "not met")] * 2),
        (PriorKnowledge(replace(CASE, p=20_000), 10), 2, [("1.00 GiB", "met")] * 2),
        (BytesPerEntry(LARGE, 6), 2, [("5", "met")]),
    ],
)
def test_a_row_holds_its_measurements_to_its_targets(row, second, expected, monkeypatch):
    results = iter([RESULT, replace(RESULT, seconds=second)])
    monkeypatch.setattr(large, "measure", lambda *_, **__: next(results))
    monkeypatch.setenv(release.VARIABLE, "elsewhere")
    assert [(line.result, line.verdict) for line in row.lines()] == expected


def test_a_release_that_ends_elsewhere_gives_no_ratio(monkeypatch):
    results = iter([RESULT, replace(RESULT, objective=0.0)])
    monkeypatch.setattr(large, "measure", lambda *_, **__: next(results))
    monkeypatch.setenv(release.VARIABLE, "elsewhere")
    with pytest.raises(Uncertified, match="the objectives differ"):
        list(AgainstRelease(CASE, 10, 1).lines())


def test_without_the_release_only_its_line_is_skipped(monkeypatch):
    monkeypatch.setattr(large, "measure", lambda *_, **__: RESULT)
    monkeypatch.setattr(release, "COMMIT", "0" * 40)
    monkeypatch.delenv(release.VARIABLE, raising=False)
    assert [line.verdict for line in AgainstRelease(CASE, 10, 1).lines()] == ["met", "skipped"]
