"""What a page or a figure calls each variable."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import takewhile

import numpy as np
from matplotlib import font_manager
from matplotlib.textpath import text_to_path

from lvgg.data.annotations import is_lineage, last_rank
from lvgg.data.table import Table
from lvgg.model.base import Result, variables_of
from lvgg.utils.arrays import Array

LENGTH = 28
_CONDITION_LENGTH = 16
_OPEN_REMARK = re.compile(r"(?<=\w{3}) (\([^()]*)?$")
_WORD = re.compile(r"[^\W_]+|[\W_]")


def labels(table: Table, length: int = LENGTH) -> list[str]:
    """A distinct label for each variable. Those that share a name to show get their ids too."""
    names = [_last_rank(name) if len(name) > length else name for name in table.symbols]
    sharing = defaultdict(list)
    for position, name in enumerate(names):
        sharing[name].append(position)
    for name, positions in sharing.items():
        if len(positions) == 1:
            continue
        ids = [table.columns[position] for position in positions]
        short_ids = shortened(ids, max(length - len(name) - 3, length // 3))
        for position, own, short in zip(positions, ids, short_ids, strict=True):
            if own != name:
                names[position] = f"{_cut(name, length - len(short) - 3)} ({short})"
    return shortened(names, length)


def shortened(names: Sequence[str], length: int = LENGTH) -> list[str]:
    """Distinct names of at most `length` characters. One that fits stays as it is.

    A longer one loses the words at either end that all the longer ones share, and then its end.
    """
    long = list(dict.fromkeys(name for name in names if len(name) > length))
    cores = dict(zip(long, _without_shared_ends(long), strict=True))
    alike = defaultdict(list)
    for name, core in cores.items():
        alike[_cut(core, length)].append(name)
    short = {}
    for cut, group in alike.items():
        if len(group) == 1:
            short[group[0]] = cut
            continue
        start = cut[: length // 3].rstrip("…")
        for name, rest in zip(group, _without_shared_ends(group), strict=True):
            short[name] = _with_ending(start, rest.lstrip("…"), length)
    return _numbered([short.get(name, name) for name in names], names, length)


def figure_labels(names: Sequence[str], length: int = 22) -> list[str]:
    """Names for a figure: shortened, on one line, and with a box for a letter that has no glyph."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))

    def drawable(name: str) -> str:
        letters = " ".join(name.split())
        return "".join(letter if font.get_char_index(ord(letter)) else "□" for letter in letters)

    return shortened([drawable(name) for name in names], length)


def variable_labels(result: Result, positions: Iterable[int], length: int = 22) -> list[str]:
    """The labels of some of a result's variables, for a figure."""
    every = labels(variables_of(result))
    return figure_labels([every[position] for position in positions], length)


def text_widths(texts: Sequence[str]) -> Array:
    """The width of each text in a figure, in units of its font size."""
    font = font_manager.FontProperties(size=1)
    measure = text_to_path.get_text_width_height_descent
    return np.array([measure(text, font, ismath=False)[0] for text in texts])


def _last_rank(name: str) -> str:
    """The last rank of a taxonomy. Any other text stays as it is."""
    return (last_rank(name) or name) if is_lineage(name) else name


def _without_shared_ends(names: list[str]) -> list[str]:
    """Drop the words that all share at either end, unless the ellipsis would save nothing."""
    if len(names) < 2:
        return names
    words = [_WORD.findall(name) for name in names]
    fewest = min(map(len, words))
    first = min(_n_shared(words), fewest - 1)
    last = min(_n_shared([each[::-1] for each in words]), fewest - 1 - first)
    head, tail = (len("".join(part)) for part in (words[0][:first], words[0][::-1][:last]))
    if tail > 3:
        names = [f"{name[:-tail]}…" for name in names]
    return [f"…{name[head:]}" for name in names] if head > 3 else names


def _n_shared(words: list[list[str]]) -> int:
    """How many words all the lists start with."""
    return len(list(takewhile(lambda alike: len(set(alike)) == 1, zip(*words, strict=False))))


def _cut(name: str, length: int) -> str:
    """Cut a name short. A remark in brackets goes whole, as in "Lachnospiraceae (unclassified)"."""
    if len(name) <= length:
        return name
    return _OPEN_REMARK.sub("", name[: length - 1]) + "…"


def _with_ending(start: str, rest: str, length: int) -> str:
    """The start that a group shares, and as much of the `rest` as fits, from its last end."""
    room = max(length - len(start) - 1, 1)
    return f"{start}…{rest[-room:]}"


def _numbered(short: list[str], names: Sequence[str], length: int) -> list[str]:
    """Number the labels that repeat. One that was not shortened has first claim to its text."""
    taken = {name for name, label in zip(names, short, strict=True) if name == label}
    unclaimed, numbers, distinct = set(taken), Counter[str](), []
    for name, label in zip(names, short, strict=True):
        own = label
        if name == label and name in unclaimed:
            unclaimed.remove(name)
        else:
            while own in taken:
                numbers[label] += 1
                mark = f" #{numbers[label] + 1}"
                own = _cut(label, max(length - len(mark), 1)) + mark
        taken.add(own)
        distinct.append(own)
    return distinct


def condition_labels(names: Sequence[str]) -> list[str]:
    """The conditions' labels, or their numbers if the font lacks one of their letters."""
    labels = figure_labels(names, _CONDITION_LENGTH)
    if not any("□" in label for label in labels):
        return labels
    return [f"Condition {number}" for number in range(1, len(names) + 1)]
