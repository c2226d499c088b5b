"""Which analysis a command's settings ask for, and which of them it cannot honour."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

from lvgg.analysis.settings import (
    CompareSettings,
    FitSettings,
    InferSettings,
    JointSettings,
    Settings,
)
from lvgg.errors import Message, Setting

COMMANDS = ("fit", "infer", "compare")
SETTINGS: dict[str, type[Settings]] = {
    "fit": FitSettings,
    "joint": JointSettings,
    "infer": InferSettings,
    "compare": CompareSettings,
}
_JOINT_ONLY = {"criterion": "ebic", "solver": "auto"}
_CONDITION = Setting("condition")


def kind_of(command: str, given: Mapping[str, Any]) -> str:
    """A key of SETTINGS. `given` has only the settings that the user gave."""
    return "joint" if command == "fit" and "condition" in given else command


def names_in(kind: str) -> set[str]:
    names = {field.name for field in fields(SETTINGS[kind])}
    # The criterion of a joint fit cannot allow for groups.
    return names - {"groups"} if kind == "joint" else names


def refusals(command: str, given: Mapping[str, Any]) -> Iterator[Message]:
    """Messages that name each setting that would have no effect, or that is missing."""
    kind = kind_of(command, given)
    known = set().union(*map(names_in, SETTINGS))
    unused = [name for name in given if name in known - names_in(kind)]
    single = [name for name in unused if kind == "joint" and name in names_in("fit")]
    if single:
        names = [part for name in single for part in (", ", Setting(name))][1:]
        yield Message("a joint fit, which ", _CONDITION, " asks for, cannot use ", *names)
    for name in unused:
        if name not in single:
            yield Message(Setting(name), _why_not(name, command, kind))
    if kind == "compare" and "condition" not in given:
        yield Message(_CONDITION, " is missing: it names the annotation that compare goes by")
    if kind == "joint":
        yield from _joint_refusals(given)


def _why_not(name: str, command: str, kind: str) -> Message:
    if kind == "fit" and name in names_in("joint"):
        return Message(
            " needs ", _CONDITION, ", which names the annotation that has the conditions"
        )
    owners = dict.fromkeys(
        "fit" if other == "joint" else other for other in SETTINGS if name in names_in(other)
    )
    return Message(
        f" belongs to {' and '.join(owners)}, but ", Setting("command"), f" is {command}"
    )


def _joint_refusals(given: Mapping[str, Any]) -> Iterator[Message]:
    for name, only in _JOINT_ONLY.items():
        if given.get(name, only) != only:
            yield Message(Setting(name), f" can only be {only} in a joint fit, not {given[name]}")
    if all(len(given.get(name, ())) == 1 for name in ("lambda1", "lambda2", "coupling")):
        for name in ("criterion", "gamma"):
            if name in given:
                yield Message(
                    Setting(name), " has nothing to choose: all three penalties are fixed"
                )
