"""Giving the user a warning, and gathering such warnings for a report.

`warnings.catch_warnings` changes the whole process and is not safe in threads, so the library
never uses it. Every warning goes through `warn`, and gathering holds for one thread only.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lvgg.errors import DataWarning, Message, Spelling, spelt

_listener: ContextVar[Callable[[Message], None] | None] = ContextVar("listener", default=None)


def warn(*parts: str, category: type[Warning] = DataWarning) -> None:
    """Warn with the message that the parts make, at the line from which lvgg was called."""
    listener = _listener.get()
    if listener is not None:
        listener(Message(*parts))
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("lvgg."):
        frame, level = frame.f_back, level + 1
    warnings.warn(category(*parts), stacklevel=level)


@contextmanager
def collected_warnings(
    say: Callable[[str], object] | None = None, spelling: Spelling = str
) -> Iterator[list[str]]:
    """List each distinct warning in place of showing it, and give it to `say` as it arises."""
    messages: list[str] = []

    def listen(message: Message) -> None:
        text = spelt(message, spelling)
        if text not in messages:
            messages.append(text)
            if say is not None:
                say(text)

    token = _listener.set(listen)
    try:
        yield messages
    finally:
        _listener.reset(token)
