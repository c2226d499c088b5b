"""`lvgg infer`: a network with an error rate for every edge."""

from typing import TYPE_CHECKING

from lvgg.cli.infer_arguments import parser

if TYPE_CHECKING:
    from lvgg.analysis.tested import Inference


def main(arguments: list[str]) -> int:
    given = vars(parser().parse_args(arguments))
    # Imported late, so that --help answers at once.
    from lvgg.analysis.settings import InferSettings
    from lvgg.analysis.tested import analyse
    from lvgg.cli.analysis import Command, run_analysis
    from lvgg.report.tested.export import summary, write_results

    command = Command(
        name="infer",
        settings=InferSettings,
        analyse=analyse,
        write=write_results,
        findings=_findings,
        summary=summary,
    )
    run_analysis(given, command)
    return 0


def _findings(analysis: "Inference") -> list[str]:
    from lvgg.report.tested.wording import covariate_phrase, has_few_edges
    from lvgg.utils.wording import listed

    network, details, lines = analysis.network, analysis.details, []
    if details.covariates:
        taken = (covariate_phrase(each, listed([each.name])) for each in details.covariates)
        lines.append(f"Covariates: {', '.join(taken)}.")
    if details.n_groups is not None:
        lines.append(f"Groups: {details.n_groups:,}.")
    lines.append(
        f"Edges: {network.n_edges:,} at a false discovery rate of {network.fdr:g}. "
        f"Hidden factors: {network.rank}. Null width: {network.null_width:.2f}."
    )
    if has_few_edges(network.n_edges):
        lines.append("The best pairs by score, significant or not, are in top_pairs.tsv.")
    return lines
