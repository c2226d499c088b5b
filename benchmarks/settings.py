"""The rivals' best settings, and the record of the search that found them."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from benchmarks.inputs import Case
from benchmarks.rivals import Setting

FILE = Path(__file__).with_name("settings.json")


@dataclass(frozen=True)
class Search:
    """The outcome of the search for a rival's best setting.

    `best` is None if the rival failed: no setting that was tried reached the accuracy.
    """

    best: Setting | None
    searched_at_p: int
    tried: list[str]


def search_of(case: Case, rival: str) -> Search | None:
    found = _records().get(f"{case} {rival}")
    return Search(**found) if found else None


def record(case: Case, rival: str, search: Search) -> None:
    records = _records() | {f"{case} {rival}": asdict(search)}
    FILE.write_text(json.dumps(dict(sorted(records.items())), indent=1) + "\n")


def describe(setting: Setting) -> str:
    return " ".join(f"{name}={value}" for name, value in setting.items())


def _records() -> dict[str, Any]:
    return dict(json.loads(FILE.read_text())) if FILE.exists() else {}
