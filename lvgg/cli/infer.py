"""`lvgg infer`: a network with an error rate for every edge."""

import argparse
from typing import TYPE_CHECKING, Any

from lvgg.analysis.settings import InferSettings
from lvgg.cli.arguments import ANNOTATIONS, table_parser
from lvgg.utils.wording import listed

if TYPE_CHECKING:
    from lvgg.inference.network import Network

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
    """Add the tests' flags. `found` names what is listed, and `factors` what --rank counts."""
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
    # Imported late, as below, so that --help answers at once.
    from lvgg.cli.analysis import run_analysis

    run_analysis("infer", given, ["infer", *arguments], _findings, summary)
    return 0


def _findings(network: "Network") -> list[str]:
    from lvgg.report.wording import has_few_edges

    lines = design_lines(network)
    lines.append(
        f"Edges: {network.n_edges:,} at a false discovery rate of {network.fdr:g}. "
        f"Hidden factors: {network.rank}. Null width: {network.null_width:.2f}."
    )
    if has_few_edges(network.n_edges):
        lines.append("The best pairs by score, significant or not, are in top_pairs.tsv.")
    return lines


def summary(network: "Network") -> dict[str, Any]:
    from lvgg.cli.analysis import json_fields

    return {
        **json_fields(network, "n_samples n_variables fdr n_edges rank null_width"),
        "covariates": json_covariates(network),
        **json_fields(network.fit, "gap converged"),
    }


def design_lines(network: "Network") -> list[str]:
    """How the tests took the covariates and the groups."""
    from lvgg.inference.network import details_of
    from lvgg.report.wording import covariate_phrase

    lines, details = [], details_of(network)
    if details.covariates:
        taken = (covariate_phrase(each, listed([each.name])) for each in details.covariates)
        lines.append(f"Covariates: {', '.join(taken)}.")
    if details.n_groups is not None:
        lines.append(f"Groups: {details.n_groups:,}.")
    return lines


def json_covariates(network: "Network") -> list[dict[str, Any]]:
    from lvgg.inference.network import details_of

    return [
        {"name": each.name, "categories": each.levels} for each in details_of(network).covariates
    ]
