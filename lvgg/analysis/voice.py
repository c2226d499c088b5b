"""How an analysis speaks to the front end that runs it."""

from collections.abc import Callable
from dataclasses import dataclass

from lvgg.errors import Spelling


@dataclass(frozen=True, kw_only=True)
class Voice:
    """`progress` gets a few words on each step. `spelling` names the settings in a warning."""

    notice: Callable[[str], object]
    warning: Callable[[str], object]
    spelling: Spelling
    progress: Callable[[str], object] = lambda _: None
