"""`lvgg fit`: from a table to a folder of results."""

import json
import sys
from dataclasses import fields
from pathlib import Path

from tqdm import tqdm

from lvgg.cli.fit_arguments import parser, with_flags
from lvgg.data.settings import ReadSettings
from lvgg.errors import InputError
from lvgg.report.output_folder import staged


def main(arguments: list[str]) -> int:
    given = vars(parser().parse_args(arguments))
    # Imported late, so that --help answers at once.
    from lvgg.analysis.steps import Settings, analyse
    from lvgg.report.export import summary, write_results

    table, out, overwrite, as_json = (
        given.pop(key) for key in ("table", "out", "overwrite", "json")
    )
    reading = ReadSettings(
        **{f.name: given.pop(f.name) for f in fields(ReadSettings) if f.name in given}
    )
    settings = Settings(**given)
    inputs = [Path(path) for path in (table, settings.weights, *settings.terms) if path]
    # tqdm draws only on a terminal.
    status = tqdm(bar_format="{elapsed} {desc}", desc="reading", leave=False, disable=None)
    with status, staged(out, overwrite, inputs) as folder:
        try:
            analysis = analyse(table, reading, settings, _say, status.set_description_str)
        except InputError as error:
            raise InputError(with_flags(str(error))) from None
        status.set_description_str("writing the results")
        write_results(analysis, folder)

    fit = analysis.fit
    how = f", chosen by {analysis.criterion}" if analysis.criterion else ""
    _say(f"Penalties: lambda1 = {fit.lambda1:.4g} and lambda2 = {fit.lambda2:.4g}{how}.")
    _say(
        f"Edges: {fit.n_edges:,}. Hidden factors: {fit.rank}. Duality gap: {fit.gap:.2g}"
        f"{'' if fit.converged else ', NOT converged'}."
    )
    _say(f"Open {out / 'report.html'}")
    if as_json:
        print(json.dumps(summary(analysis), allow_nan=False))
    return 0


def _say(line: str) -> None:
    tqdm.write(with_flags(line) if line.startswith("Warning") else line, file=sys.stderr)
