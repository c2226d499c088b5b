"""`lvgg compare`: the edges that differ between conditions."""

import argparse
from typing import TYPE_CHECKING

from lvgg.cli.arguments import add_conditions, conditions_text, table_parser
from lvgg.cli.infer import add_testing

if TYPE_CHECKING:
    from lvgg.analysis.compare import Comparison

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
    # Imported late, so that --help answers at once.
    from lvgg.analysis.compare import analyse
    from lvgg.cli.analysis import Command, run_analysis
    from lvgg.report.compared.export import summary, write_results

    command = Command("compare", analyse, write_results, _findings, summary)
    run_analysis(given, command, ["compare", *arguments])
    return 0


def _findings(analysis: "Comparison") -> list[str]:
    from lvgg.cli.infer import design_lines
    from lvgg.report.compared.wording import kinds_phrase
    from lvgg.report.tested.wording import has_few_edges
    from lvgg.utils.wording import listed

    changes, first = analysis.changes, analysis.parts[0].details
    lines = design_lines(first.covariates, first.n_groups)
    lines.append(
        f"Changed edges: {changes.n_edges:,} at a false discovery rate of {changes.fdr:g}. "
        f"Hidden factors: {', '.join(map(str, changes.ranks))}. "
        f"Null width: {changes.null_width:.2f}."
    )
    if changes.n_edges:
        kinds = kinds_phrase(analysis.edges)
        lines.append(f"Compared with {listed(changes.conditions[:1])}: {kinds}.")
    if has_few_edges(changes.n_edges):
        lines.append("The likeliest changes, significant or not, are in top_pairs.tsv.")
    return lines
