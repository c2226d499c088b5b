"""The errors and warnings that a user can act on.

A message names a setting with `Setting`, so that each front end can spell it as its user typed it:
`max_iter` in Python, `--max-iter` as a flag, and `fit.max_iter` in the config.
"""

from collections.abc import Callable
from typing import Self

# From a setting's name in Python to its name in a front end.
Spelling = Callable[[str], str]


class Setting(str):
    """The name of a keyword argument, as a part of a message."""


class Message(str):
    """A text joined from parts, which remembers those of them that are settings.

    As a string, it has the settings as Python spells them.
    """

    parts: tuple[str, ...]

    def __new__(cls, *parts: str) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(each for part in parts for each in getattr(part, "parts", [part]))
        return message


def spelt(problem: str | BaseException, spelling: Spelling) -> str:
    """The text of a message, an error or a warning, with each setting as `spelling` gives it."""
    parts = message_of(problem).parts
    return "".join(spelling(part) if isinstance(part, Setting) else part for part in parts)


def message_of(problem: str | BaseException) -> Message:
    """The message of an error or a warning, with its settings, to be used within another."""
    return (
        Message(*problem.parts)
        if isinstance(problem, Message | _MessageException)
        else Message(str(problem))
    )


class _MessageException(Exception):
    """The base of errors and warnings that are made from the parts of a `Message`.

    Its text and its `args` are as Python spells them.
    """

    def __init__(self, *parts: str) -> None:
        message = Message(*parts)
        super().__init__(str(message))
        self.parts = message.parts


class InputError(_MessageException, ValueError):
    """Something that the user supplied cannot be used. The message names the cause."""


class ConvergenceWarning(_MessageException, UserWarning):
    """A solver stopped before it could prove the accuracy that was asked for.

    The fit has `converged=False`, but it is still positive definite and its `gap` is still true.
    The message says what to change. This is a kind of `UserWarning`.
    """


class DataWarning(_MessageException, UserWarning):
    """The input can be used, but may not mean what you think.

    Among the causes are raw counts, variables in very different units, a `lambda1` above the
    variances, a covariance passed as samples, a best penalty at the end of its grid, and samples
    that depend on each other. This is a kind of `UserWarning`. Input that cannot be used raises a
    `ValueError` instead.
    """
