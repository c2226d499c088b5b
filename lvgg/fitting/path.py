"""The order in which a grid of penalties is walked, so that each fit starts from a neighbour."""

import math
from collections.abc import Iterator, Sequence

Pair = tuple[float, float]


def walk(
    lambda1s: Sequence[float], lambda2s: Sequence[float]
) -> Iterator[tuple[Pair, Pair | None]]:
    """Each pair, fewest edges first, with the nearest that came before it."""
    rows, columns = sorted(set(lambda1s), reverse=True), sorted(set(lambda2s))
    for i, lambda1 in enumerate(rows):
        for j, lambda2 in enumerate(columns):
            near: Pair | None = None
            if j and (math.isfinite(lambda2) or not i):
                near = lambda1, columns[j - 1]
            elif i:
                near = rows[i - 1], lambda2
            yield (lambda1, lambda2), near
