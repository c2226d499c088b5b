import dataclasses
import math
import re

import numpy as np
import pytest

import lvgg
from lvgg.plot.style import write_figure
from lvgg.storage.fits import TimedOut, load_summary
from lvgg.study.report.figures import timing_figure
from lvgg.study.report.latex import write_fits_latex
from lvgg.study.report.tables import fits_table, timing_table, write_table

STOPPED = TimedOut(n_variables=3, solver="logdet-ppa", lambda1=1e-5, lambda2=math.inf, time_limit=9)


@pytest.fixture
def fit(tmp_path):
    lvgg.save(lvgg.solve(np.array([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]]), 0.1, 9.0), tmp_path / "f")
    return lambda **changes: dataclasses.replace(load_summary(tmp_path / "f"), **changes)


def test_a_stopped_fit_has_empty_cells_and_leaves_the_counts_whole(fit, tmp_path):
    write_table(fits_table([fit(), STOPPED]), tmp_path / "table.tsv")
    header, *rows = (line.split("\t") for line in (tmp_path / "table.tsv").read_text().splitlines())
    done, stopped = (dict(zip(header, row, strict=True)) for row in rows)
    assert (done["nonzeros"], done["timed_out"]) == ("2", "False")
    assert float(done["nonzero_share"]) == pytest.approx(1 / 3)
    assert (stopped["objective"], stopped["rank"], stopped["timed_out"]) == ("", "", "True")
    assert stopped["method"] == "LogdetPPA (re-implementation)"


def test_the_latex_table_marks_what_is_unfinished_and_every_row_fills_its_columns(fit, tmp_path):
    table = fits_table([fit(), fit(solver="split-bregman", converged=False), STOPPED])
    write_fits_latex(table, tmp_path / "table.tex", synthetic=True)
    text = (tmp_path / "table.tex").read_text(encoding="ascii")
    for wanted in (r"33.33\%", r"SBLVGG$^\dagger$", "re-implementation", "stopped at 9", r"\infty"):
        assert wanted in text
    rows = [line for line in text.splitlines() if line.endswith(r"\\")]
    spans = (sum(int(n) - 1 for n in re.findall(r"multicolumn\{(\d)", row)) for row in rows)
    assert [row.count("&") + 1 + span for row, span in zip(rows, spans, strict=True)] == [7] * 4


def test_figure_1_averages_the_pairs_and_gives_no_ratio_for_a_stopped_solver(fit, tmp_path):
    times = [("split-bregman", 3), ("split-bregman", 5), ("auto", 1), ("logdet-ppa", 7)]
    fits = [fit(solver=solver, cpu_time=seconds) for solver, seconds in times]
    table = timing_table({"synthetic": [], "genes": [*fits, STOPPED]})
    assert table.cpu_seconds.tolist() == [4, 1, 8]
    np.testing.assert_equal(table.relative_time.tolist(), [1, 0.25, math.nan])
    assert (table.timed_out.tolist(), table.unconverged.tolist()) == ([0, 0, 1], [0, 0, 0])

    figure = timing_figure(table)
    (axes,) = figure.axes
    assert axes.get_yscale() == "log"
    bounds = [y for line in axes.lines if line.get_marker() == "^" for y in line.get_ydata()]
    assert bounds == [8]
    write_figure(figure, [tmp_path / "figure.png", tmp_path / "figure.svg"])
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
    assert "Time limit reached" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
