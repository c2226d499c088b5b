"""The limited-memory BFGS direction."""

from collections import deque
from collections.abc import Callable, Iterable

from lvgg.utils.arrays import Array

# The steps that are remembered. More model the Hessian better, and make each direction dearer.
MEMORY = 12

# The latest steps, each with the change of slope that it brought.
CurvaturePairs = deque[tuple[Array, Array]]


def newton_direction(
    slope: Array, precondition: Callable[[Array], Array], pairs: Iterable[tuple[Array, Array]]
) -> Array:
    """The quasi-Newton direction, by the two-loop recursion. A step goes against it.

    `precondition` is a guess at the inverse Hessian, up to a factor.
    """
    usable = [(s, y, s @ y) for s, y in reversed(list(pairs)) if s @ y > 0]
    direction, weights = slope.copy(), []
    for s, y, product in usable:
        weights.append(s @ direction / product)
        direction -= weights[-1] * y
    direction = precondition(direction)
    if usable:
        _, y, product = usable[0]
        direction *= product / (y @ precondition(y))
    for (s, y, product), weight in zip(reversed(usable), reversed(weights), strict=True):
        direction += s * (weight - y @ direction / product)
    return direction
