"""The kinds of analysis. The command line, the workflow and the report all read this one table.

A kind's `name` is also that of its module here, which has `analyse(path, reading, settings,
reporter)`, and of its page in `report/pages/`. Its `command` names its module in `cli/`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from importlib import import_module
from typing import Any

from lvgg.analysis.settings import (
    CompareSettings,
    FitSettings,
    InferSettings,
    JointSettings,
    Settings,
)
from lvgg.errors import Message, Setting

_TABLES = ("edges", "loadings", "scores", "enrichment", "factor_annotations")
_FIGURES = ("network", "factors")


@dataclass(frozen=True, kw_only=True)
class Kind:
    """One kind of analysis.

    `summary` is its command's line in `lvgg --help`, and `generator` is how its page signs itself.
    It gives the class called `result`, which is `stored` in that file. `tables` and `figures` are
    what it may write besides those of every kind.
    """

    name: str
    command: str
    summary: str
    generator: str
    settings: type[Settings]
    result: str
    stored: str
    tables: tuple[str, ...]
    figures: tuple[str, ...]

    @property
    def files(self) -> tuple[str, ...]:
        """Every file that it may leave in its folder."""
        tables = (f"{name}.tsv" for name in (*_TABLES, *self.tables))
        figures = figure_files(*_FIGURES, *self.figures)
        return (self.stored, "network.graphml", "report.html", *tables, *figures)

    def analyse(self, *arguments: Any) -> Any:
        """Run it. Its module is imported only now, so that --help answers at once."""
        return import_module(f"lvgg.analysis.{self.name}").analyse(*arguments)


_FIT = "fit a penalised network to your table, and write a report"
_KINDS = (
    Kind(
        name="infer",
        command="infer",
        summary="find the edges in your table at a false discovery rate, and write a report",
        generator="lvgg infer",
        settings=InferSettings,
        result="Network",
        stored="network.h5",
        tables=("top_pairs",),
        figures=("correlation", "null"),
    ),
    Kind(
        name="compare",
        command="compare",
        summary="find the edges that differ between conditions, and write a report",
        generator="lvgg compare",
        settings=CompareSettings,
        result="Changes",
        stored="changes.h5",
        tables=("top_pairs", "factors"),
        figures=("changes", "null"),
    ),
    Kind(
        name="fit",
        command="fit",
        summary=_FIT,
        generator="lvgg fit",
        settings=FitSettings,
        result="Fit",
        stored="fit.h5",
        tables=("penalties",),
        figures=("correlation", "penalties"),
    ),
    Kind(
        name="joint",
        command="fit",
        summary=_FIT,
        generator="lvgg fit --joint",
        settings=JointSettings,
        result="JointFit",
        stored="joint.h5",
        tables=("penalties",),
        figures=("edges", "penalties"),
    ),
)
KINDS = {kind.name: kind for kind in _KINDS}
COMMANDS = {kind.command: kind.summary for kind in _KINDS}
_JOINT_ONLY = {"criterion": "ebic", "solver": "auto"}
_CONDITION = Setting("condition")


def figure_files(*names: str) -> list[str]:
    return [f"figures/{name}.{kind}" for name in names for kind in ("png", "svg")]


def kind_giving(result: object) -> Kind:
    classes = {each.__name__ for each in type(result).__mro__}
    return next(kind for kind in _KINDS if kind.result in classes)


def kind_of(command: str, given: Mapping[str, Any]) -> str:
    """The key of KINDS that a command asks for. `given` has only what the user gave."""
    return "joint" if command == "fit" and "condition" in given else command


def names_in(kind: str) -> set[str]:
    names = {field.name for field in fields(KINDS[kind].settings)}
    # The criterion of a joint fit cannot allow for groups.
    return names - {"groups"} if kind == "joint" else names


def refusals(command: str, given: Mapping[str, Any]) -> Iterator[Message]:
    """Messages that name each setting that would have no effect, or that is missing."""
    kind = kind_of(command, given)
    known = set().union(*map(names_in, KINDS))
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
    owners = dict.fromkeys(other.command for other in _KINDS if name in names_in(other.name))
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
