"""The figures other than the network and the heat maps, and what all figures promise."""

import dataclasses
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy import special

import lvgg
from lvgg import plot
from lvgg.errors import InputError
from lvgg.model.base import record_of, scores_of, variables_of, with_record, without_values
from lvgg.model.criterion import Criterion
from lvgg.model.record import Search
from lvgg.report.figures import figures_of

RELEASE = Path(__file__).parents[1] / "release/0d08fae"


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def correlation_of(dots):
    return np.corrcoef(dots.get_offsets().T)[0, 1]


def with_table(result, **fields):
    data = record_of(result).data
    table = dataclasses.replace(data.table, **fields)
    return with_record(result, data=dataclasses.replace(data, table=table))


def searched(result, **others):
    """As if chosen among its own penalties and two more candidates, of which one stopped early."""
    grid = {name: [getattr(result, name), *values] for name, values in others.items()}
    grid |= {"score": [1.0, 3.0, 2.0], "converged": [True, True, False]}
    return with_record(result, search=Search(Criterion("ebic"), grid))


@pytest.mark.parametrize("pair", [("g2", "g3"), ("g5", "g4"), ("g9", "_first")])
def test_the_points_of_a_pair_have_its_partial_correlation(network, pair, ax):
    row = network.test([pair]).iloc[0]
    (dots,) = plot.edge(network, *pair, ax).collections
    assert correlation_of(dots) == pytest.approx(row.partial_correlation, abs=1e-6)
    (x, y) = ax.lines[0].get_data()
    assert np.diff(y) / np.diff(x) == pytest.approx(row.partial_correlation, abs=1e-6)
    title = f"Partial correlation {row.partial_correlation:z.2f}, q = {row.q_value:.2g}"
    assert ax.get_title() == title.replace(" -", " \N{MINUS SIGN}")


@pytest.mark.parametrize("kind", ["network", "fit"])
def test_each_axis_has_its_own_variable_less_the_factors(kind, samples, request, ax):
    """No other edge reaches this pair, so a regression on the factors' scores leaves the same."""
    result = request.getfixturevalue(kind)
    (dots,) = plot.edge(result, "g9", "g8", ax).collections
    values = variables_of(result).frame()[["g9", "g8"]]
    seen = values.notna().all(axis=1).to_numpy()
    design = np.c_[np.ones(seen.sum()), scores_of(result)[seen][:, :2]]
    left = values[seen] - design @ np.linalg.lstsq(design, values[seen])[0]
    agreement = np.corrcoef(dots.get_offsets().T, left.T)[:2, 2:]
    assert agreement.diagonal().min() > 0.95
    assert np.abs(agreement[::-1].diagonal()).max() < 0.85


def test_a_series_of_colours_is_matched_as_groups_are(samples, ax):
    fit = lvgg.fit(samples.to_numpy(), 0.15, 0.5)
    labels = pd.Series(["a"] * 100 + ["b"] * 200, range(299, -1, -1))
    with pytest.warns(lvgg.DataWarning, match="matched to the samples by position"):
        first, _ = plot.scores(fit, ax, colour=labels).collections
    np.testing.assert_array_equal(first.get_offsets(), scores_of(fit)[:100, :2])


def test_each_condition_has_its_own_points_and_colour(changes, ax):
    estimates = changes.test([("g3", "g2")]).iloc[0, 2:5].to_numpy(float)
    clouds = plot.edge(changes, "g3", "g2", ax).collections
    assert list(map(correlation_of, clouds)) == pytest.approx(estimates, abs=1e-6)
    assert len({tuple(dots.get_facecolor()[0]) for dots in clouds}) == 3
    assert [text.replace("\N{MINUS SIGN}", "-") for text in legend_of(ax)] == [
        f"{name}: {value:.2f} (300 samples)"
        for name, value in zip(changes.conditions, estimates, strict=True)
    ]


def test_a_pair_is_found_by_its_symbols_and_shown_as_measured(fit, samples, ax):
    fit = with_table(fit, display_names=tuple(name.upper() for name in fit.names))
    (dots,) = plot.edge(fit, "G3", "g2", ax, measured=True).collections
    np.testing.assert_array_equal(dots.get_offsets(), samples[["g3", "g2"]])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("G3, as measured", "G2, as measured")
    estimate = fit.edges().set_index(["source", "target"]).partial_correlation["g2", "g3"]
    assert ax.get_title() == f"Partial correlation {estimate:.2f}"


def test_the_bars_are_the_factors_shares_of_the_variance(network, changes, ax):
    heights = [bar.get_height() for bar in plot.factors(network, ax).patches]
    assert heights == pytest.approx((network.loadings**2).mean().tolist())
    widths = [bar.get_width() for bar in plot.factors(changes, Figure().add_subplot()).patches]
    assert widths == pytest.approx(changes.factors()["variance_share"].tolist())


@pytest.mark.parametrize("given", ["annotation", "series"])
def test_the_scores_are_coloured_by_each_sample_s_own_label(network, given, ax):
    labels = pd.Series(["_x", "$y$", ""] * 100, network.scores.index)
    network = with_table(network, annotations={"batch": tuple(labels)})
    plot.scores(network, ax, factors=(2, 1), colour=labels[::-1] if given == "series" else "batch")
    assert legend_of(ax) == ["$y$", "_x", "No value"]
    for dots, label in zip(ax.collections, ["$y$", "_x", ""], strict=True):
        np.testing.assert_array_equal(
            dots.get_offsets(), network.scores[labels == label].iloc[:, ::-1]
        )


def test_the_null_counts_every_pair_and_marks_the_threshold(ax):
    values = np.random.default_rng(0).normal(size=(200, 60))
    values[:, 1:10:2] += values[:, :10:2]
    network = lvgg.infer(values)
    curve, threshold = plot.null(network, ax).lines
    bars, top = [bar.get_height() for bar in ax.patches], network.top(1000)
    assert sum(bars) == math.comb(60, 2) == pytest.approx(curve.get_ydata().sum())
    assert bars[:4] == pytest.approx(curve.get_ydata()[:4], rel=0.2)
    sizes = -special.ndtri(top["p_value"] / 2)
    assert (sizes > threshold.get_xdata()[0]).equals(top["q_value"] <= 0.05)


def test_the_map_of_changes_has_the_best_estimates(changes, ax):
    edges = changes.edges()[:2]
    (image,) = plot.changes(changes, ax, max_edges=2).images
    np.testing.assert_array_equal(image.get_array(), edges.iloc[:, 2:5])
    pairs = edges.source + " \N{EN DASH} " + edges.target
    assert [label.get_text() for label in ax.get_yticklabels()] == pairs.tolist()


def test_the_bars_of_a_joint_fit_end_at_each_condition_s_count(joint, ax):
    last = plot.conditions(joint, ax).containers[-1]
    assert [bar.get_x() + bar.get_width() for bar in last] == [fit.n_edges for fit in joint.fits]


def test_the_search_shows_each_score_and_marks_the_choice(fit, joint, ax):
    plot.penalties(searched(fit, lambda1=[0.1, 0.15], lambda2=[0.5, math.inf]), ax)
    np.testing.assert_array_equal(ax.images[0].get_array().filled(0), [[3, 1], [0, 2]])
    marks = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert marks == {"Chosen": [[1, 0]], "Did not converge": [[1, 1]]}

    joint = searched(joint, lambda1=[0.1, 0.1], lambda2=[0.5, 0.5], coupling=[0.03, 0.2])
    panels = figures_of(joint, None)["penalties"].axes
    assert [panel.lines[1].get_ydata().tolist() for panel in panels] == [[2, 1], [1, 2]]
    assert [panel.get_legend() is not None for panel in panels] == [True, False]


def test_figures_keep_to_their_own_axes_and_draw_any_name_as_text(network, changes, joint):
    figure = Figure(dpi=20)
    axes = figure.subplots(2, 3).ravel().tolist()
    odd = ("_first", r"$\frac$")
    returned = [
        plot.network(joint, axes[0], condition=joint.conditions[1]),
        plot.edge(joint, *odd, axes[1]),
        plot.correlation(network, ax=axes[2]),
        plot.changes(changes, axes[3]),
        plot.conditions(joint, axes[4]),
        plot.scores(network, axes[5], colour=pd.Series(np.arange(300) / 7, name=odd[1])),
    ]
    assert returned == axes == figure.axes
    assert figure.legends == figure.texts == []
    # Reading one of these names as a formula would raise an error.
    figure.draw_without_rendering()


def test_with_no_axes_a_figure_of_pyplot_is_made(network):
    figure = plot.network(network).figure
    assert pyplot.gcf() is figure
    pyplot.close(figure)


def test_a_report_has_the_network_and_leaves_matplotlib_as_it_was(tmp_path):
    code = """if True:
        import sys, matplotlib, lvgg, lvgg.plot
        before = dict(dict.items(matplotlib.rcParams))
        lvgg.write_report(lvgg.solve([[1.0]], 0.1, 1), sys.argv[1])
        assert "matplotlib.pyplot" not in sys.modules
        assert dict(dict.items(matplotlib.rcParams)) == before
    """
    subprocess.run([sys.executable, "-c", code, tmp_path / "out"], check=True)
    assert "No edge" in (tmp_path / "out/figures/network.svg").read_text()
    assert (tmp_path / "out/figures/network.png").read_bytes().startswith(b"\x89PNG")


def test_what_cannot_be_drawn_is_refused_with_its_cause(network, fit, changes, joint):
    plain, old = lvgg.solve([[1, 0.5], [0.5, 1]], 0.1, math.inf), lvgg.load(RELEASE / "fit.h5")
    refusals = {
        "takes a result of lvgg.*DataFrame": lambda: plot.network(network.edges()),
        "ax must be one Axes": lambda: plot.null(network, Figure()),
        "a Fit tests no edge": lambda: plot.network(fit, fdr=0.1),
        "max_edges must": lambda: plot.network(fit, max_edges=0),
        "did you mean 'g2'": lambda: plot.network(fit, around="G2"),
        "'d' is not among the conditions": lambda: plot.network(joint, condition="d"),
        "one of its networks": lambda: plot.network(changes, condition="c"),
        "two different variables": lambda: plot.edge(fit, "g2", "g2"),
        "made from a covariance": lambda: plot.edge(plain, 0, 1),
        "data=False": lambda: plot.edge(without_values(network), "g2", "g3", measured=True),
        "needs the data.*earlier release": lambda: plot.correlation(old),
        "this result has none": lambda: plot.correlation(plain, without_factors=True),
        "one of its fits": lambda: plot.scores(joint),
        "there is no factor 3": lambda: plot.scores(network, factors=(1, 3)),
        "no annotation 'age'": lambda: plot.scores(network, colour="age"),
        "each of 300 samples": lambda: plot.scores(network, colour=["a", "b"]),
        "null takes.*got a Fit": lambda: plot.null(fit),
        "changes takes.*got a JointFit": lambda: plot.changes(joint),
        "conditions takes.*got a Changes": lambda: plot.conditions(changes),
        "penalties were given": lambda: plot.penalties(fit),
    }
    opened = pyplot.get_fignums()
    for cause, call in refusals.items():
        with pytest.raises(InputError, match=cause):
            call()
    assert pyplot.get_fignums() == opened


@pytest.mark.parametrize("file", ["network", "changes", "joint", "fit"])
def test_a_file_of_an_earlier_release_gives_its_network(file, ax):
    result = lvgg.load(RELEASE / f"{file}.h5")
    named = set(result.edges()[["source", "target"]].to_numpy().ravel())
    assert {text.get_text() for text in plot.network(result, ax).texts} >= named
