import math
from itertools import combinations

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

import lvgg
from lvgg.plot.graph import drawing_of
from lvgg.plot.style import rendered
from lvgg.report.figures import network_figure


def places(ax):
    """Each node's place under its label. The labels are in the nodes' order, and all are there."""
    dots = ax.collections[-1].get_offsets()
    return {text.get_text(): tuple(dot) for text, dot in zip(ax.texts, dots, strict=True)}


def drawn(ax):
    """For each pair of labels, its line's kind, colour, width and whether it is dashed."""
    names, found = {place: name for name, place in places(ax).items()}, {}
    for lines in (each for each in ax.collections if isinstance(each, LineCollection)):
        colour, dashed = to_hex(lines.get_color()[0]), lines.get_linestyle()[0][1] is not None
        for ends, width in zip(lines.get_segments(), lines.get_linewidth(), strict=True):
            pair = frozenset(names[tuple(end)] for end in ends)
            found[pair] = (lines.get_label(), colour, width, dashed)
    return found


def by_pair(edges, values):
    pairs = map(frozenset, edges[["source", "target"]].astype(str).to_numpy())
    return dict(zip(pairs, values, strict=True))


def caption(ax):
    return ax.get_legend().get_title().get_text().replace("\n", " ")


@pytest.fixture(scope="module")
def hairball():
    return lvgg.fit(np.random.default_rng(0).normal(size=(60, 40)), 0.08, math.inf)


@pytest.mark.parametrize("kind", ["network", "fit"])
def test_each_edge_shows_its_sign_and_its_strength(kind, request, ax):
    result = request.getfixturevalue(kind)
    lines, edges = drawn(lvgg.plot.network(result, ax)), result.edges()
    wanted = by_pair(edges, edges["partial_correlation"])
    assert lines.keys() == wanted.keys()
    looks = {True: ("Positive", "#c24e00", False), False: ("Negative", "#0072b2", True)}
    for pair, (label, colour, _, dashed) in lines.items():
        assert (label, colour, dashed) == looks[wanted[pair] > 0]
    widths, sizes = [lines[pair][2] for pair in wanted], np.abs(list(wanted.values()))
    assert np.corrcoef(widths, sizes)[0, 1] == pytest.approx(1)
    legend = ax.get_legend()
    assert [text.get_text() for text in legend.get_texts()] == [
        "Positive",
        "Negative",
        *(f"|Partial correlation| {size:.2g}" for size in (sizes.min(), sizes.max())),
    ]
    keyed = [line.get_linewidth() for line in legend.get_lines()[2:]]
    assert keyed == pytest.approx([min(widths), max(widths)])
    dots = np.array(list(places(ax).values()))
    nearest = cdist([text.get_position() for text in ax.texts], dots).argmin(axis=1)
    assert nearest.tolist() == list(range(len(dots)))


def test_a_comparison_shows_the_kind_of_each_change(changes, ax):
    lines, edges = drawn(lvgg.plot.network(changes, ax)), changes.edges()
    assert {pair: line[0].lower() for pair, line in lines.items()} == by_pair(edges, edges.change)
    assert len({line[1] for line in lines.values()}) == edges.change.nunique() == 3
    assert caption(ax) == f"{len(edges)} changed edges at a false discovery rate of 5%"


def test_each_condition_of_a_joint_fit_has_its_own_edges_in_one_layout(joint):
    edges, layouts = joint.edges(), []
    kinds = {1: "In one alone", 2: "In some conditions", 3: "Shared by all"}
    shared = by_pair(edges, (edges.iloc[:, 2:] != 0).sum(axis=1).map(kinds))
    for name in [None, *joint.conditions]:
        ax = lvgg.plot.network(joint, Figure().add_subplot(), condition=name)
        lines = drawn(ax)
        layouts.append(places(ax))
        if name is None:
            assert {pair: line[0] for pair, line in lines.items()} == shared
            continue
        own = by_pair(edges, edges[f"partial_correlation_{name}"])
        wanted = {pair: (shared[pair], value < 0) for pair, value in own.items() if value}
        assert {pair: (line[0], line[3]) for pair, line in lines.items()} == wanted
        assert caption(ax) == f"{len(wanted)} edges in {name}"
    assert all(layout == layouts[0] for layout in layouts)


def test_a_neighbourhood_in_one_condition_has_only_that_condition_s_neighbours(joint):
    edges = joint.edges()
    for name in joint.conditions:
        own = edges[edges[f"partial_correlation_{name}"] != 0]
        for centre in edges["source"].unique()[:4]:
            touching = own[(own["source"] == centre) | (own["target"] == centre)]
            drawing = drawing_of(joint, around=centre, condition=name)
            assert len(drawing.labels) == len({*touching["source"], *touching["target"]})
    assert len({drawing_of(joint, condition=name).widest for name in joint.conditions}) == 1


def test_the_legend_says_when_only_the_best_edges_are_drawn(network, ax):
    edges = network.edges(0.5)
    lvgg.plot.network(network, ax, fdr=0.5, max_edges=3)
    assert drawn(ax).keys() == by_pair(edges[:3], range(3)).keys()
    assert caption(ax) == f"The best 3 of {len(edges)} edges at a false discovery rate of 50%"


def test_a_neighbourhood_has_the_edges_among_a_variable_and_its_neighbours(hairball, ax):
    graph = hairball.to_networkx()
    among = graph.subgraph([5, *graph[5]]).edges
    lines = drawn(lvgg.plot.network(hairball, ax, around=5))
    assert set(lines) == {frozenset(map(str, pair)) for pair in among}


def test_components_lie_apart_with_the_largest_first(network, ax):
    at, parts = places(lvgg.plot.network(network, ax)), drawing_of(network).components
    dots = np.array(list(at.values()))
    assert [len(part.nodes) for part in parts] == [4, 2, 2]
    boxes = [(dots[part.nodes].min(axis=0), dots[part.nodes].max(axis=0)) for part in parts]
    for (_, high), (low, _) in combinations(boxes, 2):
        assert (high < low).any()


@pytest.mark.parametrize(("inches", "later"), [(None, 1), (2.2, 1), (6, 0.5)])
def test_labels_never_overlap_and_the_legend_counts_those_left_out(hairball, inches, later):
    if inches is None:
        figure = network_figure(hairball)
    else:
        figure = Figure(figsize=(inches, inches))
        lvgg.plot.network(hairball, figure.add_subplot())
    figure.set(size_inches=figure.get_size_inches() * later, dpi=300)
    figure.draw_without_rendering()
    (ax,) = figure.axes
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert (len(boxes) < 40) == (inches == 2.2)
    left_out = f"; {40 - len(boxes)} labels left out" if len(boxes) < 40 else ""
    assert caption(ax) == f"The best 150 of {hairball.n_edges} edges{left_out}"


def test_no_edge_is_said_plainly(ax):
    lvgg.plot.network(lvgg.solve(np.eye(3), 0.1, 1), ax)
    assert ([text.get_text() for text in ax.texts], len(ax.collections)) == (["No edge"], 0)


def test_a_stored_result_gives_the_same_bytes(network, tmp_path):
    lvgg.save(network, tmp_path / "network.h5")
    figures = [network_figure(each) for each in (network, lvgg.load(tmp_path / "network.h5"))]
    for kind in ("svg", "png"):
        assert len({rendered(figure, kind) for figure in figures}) == 1
