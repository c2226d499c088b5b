"""`lvgg fit`: a network at given or chosen penalties."""

from typing import TYPE_CHECKING

from lvgg.cli.fit_arguments import parser

if TYPE_CHECKING:
    from lvgg.analysis.record import Analysis


def main(arguments: list[str]) -> int:
    given = vars(parser().parse_args(arguments))
    # Imported late, so that --help answers at once.
    from lvgg.analysis.penalised import analyse
    from lvgg.analysis.settings import FitSettings
    from lvgg.cli.analysis import Command, run_analysis
    from lvgg.report.export import summary, write_results

    command = Command(
        name="fit",
        settings=FitSettings,
        analyse=analyse,
        write=write_results,
        findings=_findings,
        summary=summary,
    )
    run_analysis(given, command)
    return 0


def _findings(analysis: "Analysis") -> list[str]:
    from lvgg.report.history import criterion_phrase

    fit, criterion = analysis.fit, analysis.criterion
    how = "" if criterion is None else f", chosen by {criterion_phrase(criterion)}"
    return [
        f"Penalties: lambda1 = {fit.lambda1:.4g} and lambda2 = {fit.lambda2:.4g}{how}.",
        f"Edges: {fit.n_edges:,}. Hidden factors: {fit.rank}. Duality gap: {fit.gap:.2g}"
        f"{'' if fit.converged else ', NOT converged'}.",
    ]
