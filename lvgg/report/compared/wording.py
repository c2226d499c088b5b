"""The kinds of change, and phrases that the page and the methods share."""

import pandas as pd

from lvgg.report.conditions.kinds import Kind
from lvgg.utils.wording import counted, percent

KINDS = (
    Kind(name="gained", label="gained", mark="✚", line="solid"),
    Kind(name="lost", label="lost", mark="✕", line="dashed"),
    Kind(name="reversed", label="reversed", mark="◆", line="solid"),
    Kind(name="stronger", label="stronger", mark="▲", line="solid"),
    Kind(name="weaker", label="weaker", mark="▼", line="dotted"),
)


def kind_counts(edges: pd.DataFrame) -> dict[str, int]:
    return {kind["name"]: int((edges["change"] == kind["name"]).sum()) for kind in KINDS}


def kinds_phrase(edges: pd.DataFrame) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in kind_counts(edges).items() if count)


def changes_phrase(n_edges: int, rate: float) -> str:
    edges = counted(n_edges, "changed edge") if n_edges else "No changed edge"
    return f"{edges} at a false discovery rate of {percent(rate)}"
