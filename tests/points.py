"""A pair's scatter plots, worked out from the views as the page's script does."""

import numpy as np

from lvgg.inference.pairs import PairList
from lvgg.plot.views import views_of


def points_of(changes, i, j):
    """For each condition, the two variables' values given all else, with NaN where missing."""
    for view in views_of(changes):
        a, b = view.profiles(np.array([i, j]))
        (m,) = view.mixing(PairList(np.array([i]), np.array([j])))
        yield a + m * b, b + m * a
