"""python -m benchmarks accuracy [PART ...]: runs the parts, and writes their runs and means."""

import argparse
import warnings
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.accuracy import changes, real, speed, synthetic
from benchmarks.accuracy.plan import Plan
from benchmarks.inputs import Missing

PARTS = {
    "edges": synthetic.with_edges,
    "no-edges": synthetic.without_edges,
    "criteria": synthetic.criteria,
    "known-pairs": real.known_pairs,
    "dream4": real.dream4,
    "no-truth": real.without_truth,
    "changes": changes.with_changes,
    "no-changes": changes.without_changes,
    "shuffled-labels": changes.shuffled_labels,
    "speed": speed.times,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("parts", nargs="*", type=_part, help=f"of {', '.join(PARTS)}; by default, all")
    add("--case", default="*", help="only the designs or tables that match this wildcard")
    add(
        "--seeds",
        dest="n_seeds",
        type=int,
        help="by default 10, or 50 to 100 for error rates",
    )
    add("--first-seed", type=int, default=0)
    add("--slow-seeds", type=int, default=1, help="how many the graphical lasso and eBIC get")
    add("--alone", action="store_true", help="without the rivals")
    add("--release", type=_checkout, help="a checkout whose select and fit are the ones timed")
    add("--out", type=Path, default=Path("results/accuracy"))


def run(arguments: argparse.Namespace) -> int:
    plan = Plan(**{field.name: getattr(arguments, field.name) for field in fields(Plan)})
    arguments.out.mkdir(parents=True, exist_ok=True)
    for part in arguments.parts or PARTS:
        print(f"\n# {part}", flush=True)
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                report(PARTS[part](plan), arguments.out, part)
        except Missing as reason:
            print(f"skipped: {reason}")
    return 0


def report(rows: Iterable[dict[str, Any]], folder: Path, part: str) -> None:
    """Write one part's runs and their means.

    The runs are written as they arrive, so an interrupted part keeps what it measured.
    """
    runs: list[dict[str, Any]] = []
    for row in rows:
        if not runs or row["case"] != runs[-1]["case"]:
            print(row["case"], flush=True)
        runs.append(row)
        if len(runs) % 20 == 0:
            pd.DataFrame(runs).to_csv(folder / f"{part}-runs.tsv", sep="\t", index=False)
    if not runs:
        print("no case matches")
        return
    table = pd.DataFrame(runs)
    table.to_csv(folder / f"{part}-runs.tsv", sep="\t", index=False)
    table = table.drop(columns="run", errors="ignore").set_index(["case", "method"]).astype(float)
    means = table.groupby(["case", "method"], sort=False).mean().round(3)
    means.to_csv(folder / f"{part}.tsv", sep="\t")
    print(means.to_string(na_rep=""), flush=True)


def _part(name: str) -> str:
    if name not in PARTS:
        raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(PARTS)}")
    return name


def _checkout(name: str) -> Path:
    if not (Path(name) / "lvgg" / "__init__.py").is_file():
        raise argparse.ArgumentTypeError(f"{name} is not a checkout of lvgg")
    return Path(name)
