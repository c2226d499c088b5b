"""Tables 1 to 3 in the form that Ye et al. print. They need the package booktabs."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from lvgg.utils.files import PathLike, write_whole

_UNCONVERGED = r"$^\dagger$", "Did not converge."
_GRID_EDGE = r"$^\ast$", "A chosen penalty lies on the edge of its grid."


def write_fits_latex(table: pd.DataFrame, path: PathLike, *, synthetic: bool) -> None:
    """Write Table 1, with the non-zeros as a share, if `synthetic`. Table 2 has their count."""
    lines, previous = [], None
    for row in table.itertuples():
        problem = [str(row.p), f"({_number(row.lambda1)}, {_number(row.lambda2)})"]
        if previous not in (None, problem):
            lines.append(r"\addlinespace")
        start = ["", ""] if problem == previous else problem
        lines.append(_line([*start, *_fit_cells(row, synthetic)]))
        previous = problem
    header = ["$p$", r"$(\lambda_1, \lambda_2)$", "Method", "Objective", "Gap", "Rank", "Non-zeros"]
    caption = (
        f"Fits to {'synthetic data' if synthetic else 'all samples'} at fixed penalties. Each "
        "objective is at most its gap above the optimum. Non-zeros are the off-diagonal entries "
        "of $S$ in both triangles, counted with no threshold."
    )
    _write(path, "rllrrrr", [_line(header)], lines, caption)


def _fit_cells(row: Any, synthetic: bool) -> list[str]:
    if row.timed_out:
        return [row.method, rf"\multicolumn{{4}}{{c}}{{stopped at {row.cpu_seconds:g} CPU s}}"]
    return [
        row.method + ("" if row.converged else _UNCONVERGED[0]),
        _number(row.objective, ".4f"),
        _number(row.gap, ".1e"),
        str(row.rank),
        rf"{100 * row.nonzero_share:.2f}\%" if synthetic else f"{row.nonzeros:,}",
    ]


def write_comparison_latex(table: pd.DataFrame, path: PathLike) -> None:
    """Write Table 3, from `comparison_table`."""
    header = [
        _line(["", r"\multicolumn{3}{c}{LVGG}", r"\multicolumn{2}{c}{SGG}"]),
        r"\cmidrule(lr){2-4} \cmidrule(lr){5-6}",
        _line(["Split", "Rank", "Non-zeros", "NLoglike", "Non-zeros", "NLoglike"]),
    ]
    lines = [
        _line(
            [str(row["split"]), str(row["lvgg_rank"]), *_scored(row, "lvgg"), *_scored(row, "sgg")]
        )
        for row in table.to_dict("records")
    ]
    caption = (
        "Negative log-likelihood of test samples (lower is better), with penalties chosen by "
        f"cross-validation on the training samples. Solver: {table.method.iloc[0]}."
    )
    _write(path, "rrrrrr", header, lines, caption)


def _scored(row: dict[str, Any], model: str) -> list[str]:
    marks = "" if row[f"{model}_converged"] else _UNCONVERGED[0]
    marks += _GRID_EDGE[0] if row[f"{model}_on_grid_edge"] else ""
    return [f"{row[f'{model}_nonzeros']:,}", _number(row[f"{model}_nloglike"], ".1f") + marks]


def _write(
    path: PathLike, columns: str, header: Sequence[str], body: Sequence[str], caption: str
) -> None:
    notes = [mark + note for mark, note in (_UNCONVERGED, _GRID_EDGE) if mark in "".join(body)]
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{' '.join([caption, *notes])}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        *header,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    write_whole(path, "".join(f"{line}\n" for line in lines).encode())


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _number(value: float, style: str = "g") -> str:
    if math.isinf(value):
        return r"$\infty$"
    digits, _, exponent = format(value, style).partition("e")
    return rf"${digits} \times 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"
