"""Variables' names: making them distinct, and matching one list of them to another."""

from collections import Counter
from collections.abc import Sequence

from lvgg.errors import InputError
from lvgg.utils.notices import warn
from lvgg.utils.wording import listed


def unique(names: Sequence[str]) -> tuple[str, ...]:
    """The names made distinct by `numbered`, with a warning if any repeats."""
    if len(set(names)) < len(names):
        repeated = [name for name, count in Counter(names).items() if count > 1]
        warn(
            f"variables share a name ({listed(repeated, 3)}): all are kept, and the later ones get "
            "(2), (3) and so on after it"
        )
    return numbered(names)


def numbered(names: Sequence[str]) -> tuple[str, ...]:
    """The names with (2), (3) and so on after repeats, so that every output can tell them apart."""
    taken = set(names)
    if len(taken) == len(names):
        return tuple(names)
    seen: Counter[str] = Counter()
    result = []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return tuple(result)


def positions(names: tuple[str, ...], wanted: tuple[str, ...], what: str) -> list[int]:
    """Where in `names` each of `wanted` is. Names that repeat are matched only by their order."""
    if wanted in (names, numbered(names)):
        return list(range(len(names)))
    position = {name: index for index, name in enumerate(names)}
    if len(position) < len(names) or len(set(wanted)) < len(wanted):
        raise InputError(f"variable names repeat, so {what} must list them in the fit's order")
    for name in wanted:
        if name not in position:
            raise InputError(f"the variable {name!r} is missing from {what}")
    return [position[name] for name in wanted]
