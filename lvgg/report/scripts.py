"""The libraries that draw the network. `vendor/README.md` gives their versions."""

from dataclasses import dataclass
from pathlib import Path

# Each comes after those that it needs.
_NAMES = ("cytoscape", "d3-dispatch", "d3-quadtree", "d3-timer", "d3-force")


@dataclass(frozen=True)
class Library:
    script: str
    licence: str


def libraries() -> dict[str, Library]:
    folder = Path(__file__).with_name("static") / "vendor"
    return {
        name: Library(
            script=(folder / name / f"{name}.min.js").read_text(encoding="utf-8"),
            licence=(folder / name / "LICENSE").read_text(encoding="utf-8"),
        )
        for name in _NAMES
    }
