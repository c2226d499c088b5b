"""`lvgg infer`: a network with an error rate for every edge."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lvgg.analysis.settings import InferSettings
from lvgg.cli.arguments import ANNOTATIONS, table_parser

if TYPE_CHECKING:
    from lvgg.analysis.infer import Inference
    from lvgg.inference.covariates import Covariate

_DESCRIPTION = """\
Test every pair of a table's variables for a direct edge, one that neither the other variables nor
hidden factors explain. List the edges at a false discovery rate, and write a report."""

_KEYS = """\
  n_samples, n_variables  how many were used
  n_edges, fdr            the edges that pass, and their false discovery rate
  rank                    the number of hidden factors
  null_width              how widely unlinked pairs vary; 1 is as expected
  covariates              each one's name and categories (null for a number)
  converged, gap          whether the fit converged, and its duality gap
  warnings                the text of each warning"""

EXAMPLES = """\
  lvgg infer genes.csv --out network/
  lvgg infer counts.tsv --top 2000 --fdr 0.1 --out network/
  lvgg infer bacteria.tsv --top 200 --join fungi.tsv top=50 --out network/
  lvgg infer genes.csv --samples sheet.csv --covariates batch,age --groups donor --out network/
  lvgg infer correlations.csv --covariance-samples 250 --out network/ --json"""


def parser() -> argparse.ArgumentParser:
    command = table_parser("infer", _DESCRIPTION, keys=_KEYS, examples=EXAMPLES)
    add_testing(command, found="edges", factors="the number of hidden factors")
    return command


def add_testing(command: argparse.ArgumentParser, *, found: str, factors: str) -> None:
    """`found` names what the command lists, and `factors` what --rank counts."""
    description = (
        f"{ANNOTATIONS} A covariate of text is taken as categories, and so is one of a few "
        "repeated whole numbers, such as batches 1 to 3. The command prints how it took each."
    )
    add = command.add_argument_group("testing", description).add_argument
    add(
        "--fdr",
        metavar="Q",
        type=float,
        help=f"Set the false discovery rate: the expected share of false {found} among those "
        f"listed. The default is {InferSettings.fdr}.",
    )
    add(
        "--covariates",
        metavar="A,B",
        action="append",
        help="Take out the effects of these annotations, such as batch,age. Every sample needs a "
        "value of each. The flag may be repeated.",
    )
    add(
        "--groups",
        metavar="NAME",
        help="Samples that share a label in this annotation, as replicates or as a series, do "
        "not count as independent. Every sample needs a label.",
    )
    add("--rank", metavar="N", type=int, help=f"Fix {factors}. By default the data decide it.")


def main(arguments: list[str]) -> int:
    given = vars(parser().parse_args(arguments))
    # Imported late, so that --help answers at once.
    from lvgg.analysis.infer import analyse
    from lvgg.cli.analysis import Command, run_analysis
    from lvgg.report.tested.export import summary, write_results

    command = Command("infer", analyse, write_results, _findings, summary)
    run_analysis(given, command, ["infer", *arguments])
    return 0


def design_lines(covariates: "Sequence[Covariate]", n_groups: int | None) -> list[str]:
    """How the tests took the covariates and the groups."""
    from lvgg.report.tested.wording import covariate_phrase
    from lvgg.utils.wording import listed

    lines = []
    if covariates:
        taken = (covariate_phrase(each, listed([each.name])) for each in covariates)
        lines.append(f"Covariates: {', '.join(taken)}.")
    if n_groups is not None:
        lines.append(f"Groups: {n_groups:,}.")
    return lines


def _findings(analysis: "Inference") -> list[str]:
    from lvgg.report.tested.wording import has_few_edges

    network, details = analysis.network, analysis.details
    lines = design_lines(details.covariates, details.n_groups)
    lines.append(
        f"Edges: {network.n_edges:,} at a false discovery rate of {network.fdr:g}. "
        f"Hidden factors: {network.rank}. Null width: {network.null_width:.2f}."
    )
    if has_few_edges(network.n_edges):
        lines.append("The best pairs by score, significant or not, are in top_pairs.tsv.")
    return lines
