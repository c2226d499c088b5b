"""Giving the user a warning, and gathering such warnings for a report.

`warnings.catch_warnings` changes the whole process and is not safe in threads, so the library
never uses it. Every warning goes through `warn`, and gathering holds for one thread only.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from lvgg.errors import DataWarning, Message, Spelling, spelt

_Listener = Callable[[Message, type[Warning]], None]


def _show(message: Message, category: type[Warning]) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("lvgg."):
        frame, level = frame.f_back, level + 1
    warnings.warn(category(message), stacklevel=level)


_listener: ContextVar[_Listener] = ContextVar("listener", default=_show)


def warn(*parts: str, category: type[Warning] = DataWarning) -> None:
    """Warn with the message that the parts make, at the line from which lvgg was called."""
    _listener.get()(Message(*parts), category)


@contextmanager
def collected_warnings(
    say: Callable[[str], object] | None = None, spelling: Spelling = str
) -> Iterator[list[str]]:
    """List each distinct warning in place of showing it, and give it to `say` as it arises."""
    messages: list[str] = []

    def listen(message: Message, _: type[Warning]) -> None:
        text = spelt(message, spelling)
        if text not in messages:
            messages.append(text)
            if say is not None:
                say(text)

    with _listening(listen):
        yield messages


@contextmanager
def noted_warnings() -> Iterator[list[str]]:
    """List each warning, and let it go on its way."""
    messages: list[str] = []

    def note(message: Message) -> Message:
        messages.append(str(message))
        return message

    with reworded_warnings(note):
        yield messages


def reworded_warnings(reword: Callable[[Message], Message]) -> AbstractContextManager[None]:
    """Pass each warning through `reword`."""
    outer = _listener.get()
    return _listening(lambda message, category: outer(reword(message), category))


@contextmanager
def _listening(listener: _Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
