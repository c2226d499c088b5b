"""Where a network's nodes and their labels go.

Each connected component is laid out by stress majorisation (Gansner, Koren and North, 2004), and
the components are packed from the top left, largest first. Lengths are in units of the labels' font
size, with y running downwards. The same network always gets the same places.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

from lvgg.utils.arrays import Array

_LABEL_HEIGHT = 1.15
# A short edge, and the height that a node keeps to itself. More of either shrinks the labels.
_EDGE, _NODE_HEIGHT = 3.2, 2.5
# Labels are wider than they are high, so a component is stretched sideways.
_STRETCH = 1.35
# Components take whole rows, so that they line up. A lone pair stands upright in two of them.
_ROW, _PAIR, _MARGIN = 3.75, 2.9, 0.7
_LONGEST_STRAIGHT = 6
# A large component gets fewer rounds, since each visits all its pairs.
_MOST_ROUNDS, _FEWEST_ROUNDS, _PAIR_VISITS = 120, 15, 3e6
# Where a label may stand from its node, in order of preference: above, below, beside, at a corner.
_SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])


@dataclass(frozen=True, eq=False)
class Component:
    """A connected component's `nodes`, with their `places` in a box of this `size`."""

    nodes: Array
    places: Array
    size: Array


def components_of(ends: Array, widths: Array) -> list[Component]:
    """Lay out each connected component, and list them from the largest.

    `ends` has the two nodes of each edge, and `widths` has the width of each node's label.
    """
    links = np.zeros((len(widths), len(widths)))
    links[ends[:, 0], ends[:, 1]] = links[ends[:, 1], ends[:, 0]] = 1
    membership = csgraph.connected_components(sparse.csr_array(links), directed=False)[1]
    components = []
    for each in np.argsort(-np.bincount(membership), kind="stable"):
        nodes = np.flatnonzero(membership == each)
        places = _component_places(links[np.ix_(nodes, nodes)], widths[nodes])
        reach = np.column_stack([widths[nodes] / 2 + _MARGIN, np.full(len(nodes), _ROW / 2)])
        low, high = (places - reach).min(axis=0), (places + reach).max(axis=0)
        size = np.ceil((high - low) / [1, _ROW]) * [1, _ROW]
        components.append(Component(nodes, places - (low + high - size) / 2, size))
    return components


def _component_places(links: Array, widths: Array) -> Array:
    """The places of one connected component's nodes, from its matrix of links."""
    if len(links) == 2:
        return np.array([[0, 0], [0, _PAIR]])
    degrees = links.sum(axis=1)
    if len(links) <= _LONGEST_STRAIGHT and degrees.max() == 2 and degrees.min() == 1:
        steps = csgraph.shortest_path(links, indices=degrees.argmin())
        return np.column_stack([steps * max(widths.max() + 0.8, _EDGE), np.zeros(len(links))])
    # An edge is longer the more neighbours its ends do not share, which gives hubs room.
    unshared = degrees[:, None] + degrees - 2 * links @ links
    lengths = sparse.csr_array(links * _EDGE * (np.maximum(unshared, 3) / 3) ** 0.35)
    distances = csgraph.shortest_path(lengths, directed=False)
    # Long distances are shortened, so that a long chain curls up and does not cross the figure.
    reach = _EDGE * max(_LONGEST_STRAIGHT, np.sqrt(len(links)))
    places = _least_stress(np.minimum(distances, np.sqrt(reach * distances)))
    places -= places.mean(axis=0)
    places = places @ np.linalg.svd(places, full_matrices=False)[2].T * [_STRETCH, 1]
    # A dense component has only short paths, and would have no room for its labels.
    area = 4 * np.pi * places.std(axis=0).prod()
    if len(links) > 8:
        places *= np.clip(np.sqrt(2.2 * _NODE_HEIGHT * (widths + 1).sum() / area), 1, 4)
    return _separated(places, widths)


def _least_stress(distances: Array) -> Array:
    """The points that minimise the sum of (|x_i - x_j| / d_ij - 1)^2, from classical scaling."""
    n, squares = len(distances), distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    places = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    # Nodes with the same neighbours start at one point, and a chain starts on a line.
    places += np.random.default_rng(0).normal(scale=0.3, size=(n, 2))
    weights = np.divide(1, squares, out=np.zeros((n, n)), where=squares > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / n)
    pulls = weights * distances
    for _ in range(_rounds(n)):
        ratios = pulls / np.maximum(cdist(places, places), 1e-9)
        places = inverse @ (ratios.sum(axis=1)[:, None] * places - ratios @ places)
    return np.asarray(places)


def _separated(places: Array, widths: Array) -> Array:
    """Push nodes apart until each has an ellipse to itself that is as wide as its label."""
    room = (widths[:, None] + widths) / 2 + 1
    for _ in range(_rounds(len(places)) // 2):
        across, down = (each[:, None] - each for each in places.T)
        distance = np.sqrt((across / room) ** 2 + (down / _NODE_HEIGHT) ** 2)
        np.fill_diagonal(distance, 1)
        if distance.min() > 0.97:
            break
        push = np.maximum(1 / np.maximum(distance, 1e-6) - 1, 0) / 2
        places = places + np.column_stack([(push * each).sum(axis=1) for each in (across, down)])
    return places


def _rounds(n_nodes: int) -> int:
    return int(np.clip(_PAIR_VISITS / n_nodes**2, _FEWEST_ROUNDS, _MOST_ROUNDS))


def packed(components: list[Component], aspect: float) -> tuple[Array, Array]:
    """Each node's x and y, and the size of a frame whose width over height is near `aspect`."""
    sizes = np.array([each.size for each in components])
    is_pair = np.array([len(each.nodes) == 2 for each in components])
    # Lone pairs are most of many networks, so they stand on a grid that nearly all of them fit.
    cell = np.tile([1, _ROW], (len(sizes), 1))
    if is_pair.any():
        cell[is_pair] = np.quantile(sizes[is_pair], 0.8, axis=0, method="higher")
    # A label may reach into its margin before its pair takes a second cell.
    boxes = np.ceil((sizes - np.outer(is_pair, [1, 0])) / cell) * cell
    tight = max(np.sqrt(aspect * boxes.prod(axis=1).sum()), boxes[:, 0].max())
    widths = tight * np.linspace(1, 1.4, 6)
    tries = [_corners(boxes, cell, width, origin) for width in widths for origin in (0, _ROW)]
    frames = np.array([(tried + boxes).max(axis=0) for tried in tries]) * [1, aspect]
    corners = tries[np.lexsort((frames.sum(axis=1), frames.max(axis=1)))[0]]
    places = np.zeros((sum(len(each.nodes) for each in components), 2))
    for each, corner, box in zip(components, corners, boxes, strict=True):
        places[each.nodes] = each.places + corner + (box - each.size) / 2
    return places, (corners + boxes).max(axis=0)


def _corners(boxes: Array, cells: Array, width: float, origin: float) -> Array:
    """Put each box in turn as high as it goes, and then as far left.

    It stands on a grid of its `cells`, which has a row that starts at `origin`.
    """
    floor, corners = np.zeros(math.ceil(width)), []
    for (across, down), (column, row) in zip(boxes.tolist(), cells.tolist(), strict=True):
        span, step = int(across), int(column)
        tops = sliding_window_view(floor, span)[::step].max(axis=1)
        tops = origin + np.ceil((tops - origin) / row) * row
        left, top = step * int(tops.argmin()), tops.min()
        floor[left : left + span] = top + down
        corners.append((left, top))
    return np.array(corners)


def label_places(
    places: Array, radii: Array, widths: Array, ends: Array, frame: Array
) -> tuple[Array, Array]:
    """The centre of each node's label, and whether the label lies on an edge.

    Larger nodes choose first. A label takes the side that hides the least of the edges, among those
    where it is inside the frame and clear of all nodes and labels. With no such side, it is NaN.
    """
    n = len(places)
    halves = np.column_stack([widths / 2 + 0.1, np.full(n, _LABEL_HEIGHT / 2)])
    along = np.linspace(0.04, 0.96, 24)[:, None, None]
    on_edges = (along * places[ends[:, 0]] + (1 - along) * places[ends[:, 1]]).reshape(-1, 2)
    # The boxes that are taken: every node's, and then every label's.
    centres = np.vstack([places, np.full((n, 2), np.nan)])
    reaches = np.vstack([np.column_stack([radii, radii]), halves])
    on_edge = np.zeros(n, bool)
    for node in np.argsort(-radii, kind="stable"):
        half, clearance = halves[node], (radii[node] + 0.15) / np.hypot(*_SIDES.T)[:, None]
        tried = places[node] + _SIDES * (half + clearance)
        clashes = (np.abs(tried[:, None] - centres) < half + reaches).all(axis=2)
        clashes[:, node] = False
        free = ~clashes.any(axis=1) & ((tried >= half) & (tried <= frame - half)).all(axis=1)
        if not free.any():
            continue
        near = on_edges[(np.abs(on_edges - places[node]) < 2 * half + 1).all(axis=1)]
        hidden = (np.abs(tried[:, None] - near) < half + 0.1).all(axis=2).sum(axis=1)
        # A label that is also next to another node could be taken for that one's.
        beside = (np.abs(tried[:, None] - places) < half + 1).all(axis=2).sum(axis=1)
        side = np.where(free, hidden + 4 * beside, np.inf).argmin()
        centres[n + node], on_edge[node] = tried[side], hidden[side] > 0
    return centres[n:], on_edge
