"""`lvgg compare`: the edges that differ between conditions."""

import argparse
from typing import TYPE_CHECKING, Any

from lvgg.cli.arguments import add_conditions, conditions_text, table_parser
from lvgg.cli.infer import add_testing, design_lines, json_covariates
from lvgg.utils.wording import listed

if TYPE_CHECKING:
    from lvgg.inference.changes.result import Changes

_DESCRIPTION = """\
Test every pair of a table's variables for a direct edge that differs between conditions. List the
changes at a false discovery rate, and write a report."""

_KEYS = """\
  n_samples, n_variables  how many were used
  conditions              each one's name, n_samples and rank, in order
  n_edges, fdr            the changed edges, and their false discovery rate
  changes                 how many are gained, lost, reversed, stronger, weaker
  n_differing_factors     the hidden factors that differ between conditions
  null_width              how widely unchanged pairs vary; 1 is as expected
  covariates              each one's name and categories (null for a number)
  converged               whether every condition's fit converged
  warnings                the text of each warning"""

EXAMPLES = """\
  lvgg compare genes.csv --samples sheet.csv --condition tissue --out changes/
  lvgg compare cells.h5ad --condition status --order normal,tumour --top 1000 --out changes/
  lvgg compare genes.csv --samples sheet.csv --condition diet --covariates batch --out changes/"""


def parser() -> argparse.ArgumentParser:
    command = table_parser(
        "compare", _DESCRIPTION, keys=_KEYS, examples=EXAMPLES, required="--condition NAME "
    )
    description = conditions_text("The condition cannot also be a covariate or the groups.")
    add_conditions(
        command.add_argument_group("conditions", description),
        required=True,
        order="Edges are gained or lost as seen from the first, so put the control there.",
    )
    add_testing(command, found="changes", factors="the number of hidden factors in each condition")
    return command


def main(arguments: list[str]) -> int:
    given = vars(parser().parse_args(arguments))
    # Imported late, as below, so that --help answers at once.
    from lvgg.cli.analysis import run_analysis

    run_analysis("compare", given, ["compare", *arguments], _findings, summary)
    return 0


def _findings(changes: "Changes") -> list[str]:
    from lvgg.report.wording import has_few_edges, kinds_phrase

    lines = design_lines(changes.networks[0])
    lines.append(
        f"Changed edges: {changes.n_edges:,} at a false discovery rate of {changes.fdr:g}. "
        f"Hidden factors: {', '.join(map(str, changes.ranks))}. "
        f"Null width: {changes.null_width:.2f}."
    )
    if changes.n_edges:
        kinds = kinds_phrase(changes.edges())
        lines.append(f"Compared with {listed(changes.conditions[:1])}: {kinds}.")
    if has_few_edges(changes.n_edges):
        lines.append("The likeliest changes, significant or not, are in top_pairs.tsv.")
    return lines


def summary(changes: "Changes") -> dict[str, Any]:
    from lvgg.cli.analysis import json_conditions, json_fields
    from lvgg.report.wording import kind_counts

    return {
        "conditions": json_conditions(changes),
        "n_samples": sum(changes.n_samples),
        **json_fields(changes, "n_variables fdr n_edges null_width"),
        "changes": kind_counts(changes.edges()),
        "n_differing_factors": int(changes.factors()["differs"].sum()),
        "covariates": json_covariates(changes.networks[0]),
        "converged": all(network.fit.converged for network in changes.networks),
    }
