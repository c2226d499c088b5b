"""`lvgg fit`: a network at given or chosen penalties, or one for each condition."""

import argparse
import math
from typing import TYPE_CHECKING, Any

from lvgg.analysis.registry import kind_of, refusals
from lvgg.analysis.settings import FitSettings, JointSettings
from lvgg.cli.arguments import ANNOTATIONS, add_conditions, conditions_text, table_parser
from lvgg.errors import InputError
from lvgg.joint import KINDS
from lvgg.model.base import record_of
from lvgg.model.criterion import CRITERIA, DEFAULT_CRITERION
from lvgg.solvers import NAMES
from lvgg.solvers.run import MAX_ITER
from lvgg.utils.wording import counted, listed

if TYPE_CHECKING:
    from lvgg.joint.result import JointFit
    from lvgg.model.result import Fit

_DESCRIPTION = """\
Fit a penalised network with hidden factors to a table, and write a report. Its edges have no error
rate: for that, use `lvgg infer`."""

_PENALTIES = """\
A penalty that you do not fix is chosen from the data, which takes about ten samples or more.
Penalties are on the scale of the covariance. These are the criteria:

  ebic    the lowest extended BIC, for few false edges
  stars   the densest stable graph, for weak edges among up to 100 variables
  cv      the best held-out score, for prediction; most edges are false
  cv-1se  the sparsest graph within a standard error of that score"""

_JOINT = (
    "A joint fit chooses by ebic whichever of --lambda1, --lambda2 and --coupling you do not fix. "
    "Of the other flags for penalties and the solver, it takes --gamma, --no-penalize-diagonal, "
    "--tol and --max-iter."
)

_KEYS = """\
  n_samples, n_variables  how many were used
  n_edges                 the edges; in a joint fit, those of any condition
  rank                    the number of hidden factors; not in a joint fit
  lambda1, lambda2        the penalties; infinity is the text "inf"
  criterion               how they were chosen, or null if they were given
  objective, gap          the value reached, at most gap above the optimum
  converged               whether the fit converged
  warnings                the text of each warning

A joint fit adds these:

  conditions              each one's name, n_samples, rank and n_edges
  penalty, coupling       group or fused, and its strength
  n_shared                the edges that all conditions have"""

EXAMPLES = """\
  lvgg fit genes.csv --out network/
  lvgg fit counts.tsv --transform log-cpm --top 1000 --stability 20 --out network/
  lvgg fit survey.xlsx --variables columns --transform standardise --out network/
  lvgg fit genes.csv --lambda1 0.01 --lambda2 0.1 --out network/ --json
  lvgg fit genes.csv --rank 10 --n-edges 500 --out network/
  lvgg fit genes.csv --samples sheet.csv --condition tissue --out networks/
  lvgg fit cells.h5ad --condition stage --joint fused --order early,mid,late --out networks/"""


def parser() -> argparse.ArgumentParser:
    command = table_parser("fit", _DESCRIPTION, keys=_KEYS, examples=EXAMPLES)
    _penalties(command)
    _resampling(command)
    _model(command)
    _conditions(command)
    return command


def _penalties(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("penalties", _PENALTIES).add_argument
    add(
        "--lambda1",
        metavar="X",
        type=numbers,
        help="Fix the penalty on edges: a larger one gives fewer. A list such as 0.1,0.2,0.4 is a "
        "grid to choose from, which is never extended.",
    )
    add(
        "--lambda2",
        metavar="X",
        type=numbers,
        help="Fix the penalty on hidden factors, or give a grid. A larger one gives fewer, and "
        "inf gives none, which is the graphical lasso.",
    )
    add(
        "--criterion",
        choices=CRITERIA,
        help=f"Choose the penalties by this criterion. The default is {DEFAULT_CRITERION}, or "
        "cv-1se with --groups.",
    )
    add(
        "--rank",
        metavar="N",
        type=int,
        help="Choose lambda2 to give N hidden factors, or else the nearest number, with a warning.",
    )
    add(
        "--n-edges",
        metavar="N",
        type=int,
        help="Choose lambda1 to give N edges, or else the nearest number, with a warning.",
    )
    add(
        "--gamma",
        metavar="X",
        type=float,
        help="Set the extra price of an edge in ebic. A lower one keeps more edges, and 0 is the "
        f"plain BIC. The default is {FitSettings.gamma}.",
    )
    add(
        "--instability",
        metavar="X",
        type=float,
        help="Set how much the subsamples of stars may disagree, below 0.5. A higher value keeps "
        f"more edges. The default is {FitSettings.instability}.",
    )


def _resampling(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("folds and subsamples", ANNOTATIONS).add_argument
    add(
        "--folds",
        metavar="K",
        type=int,
        help=f"Use K folds for cv and cv-1se. The default is {FitSettings.folds}.",
    )
    add(
        "--subsamples",
        metavar="N",
        type=int,
        help=f"Use N subsamples for stars. The default is {FitSettings.subsamples}.",
    )
    add(
        "--stability",
        metavar="N",
        type=int,
        help="Refit N subsamples, and give each edge the share of them that select it. That "
        "share is not the probability that the edge is real.",
    )
    add(
        "--groups",
        metavar="NAME",
        help="Keep samples that share a label in this annotation, such as replicates, together "
        "in folds and subsamples. Every sample needs a label.",
    )
    add(
        "--seed",
        metavar="N",
        type=int,
        help=f"Draw the folds and subsamples from this seed. The default is {FitSettings.seed}.",
    )


def _model(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("model and solver").add_argument
    add(
        "--weights",
        metavar="FILE",
        help="Multiply each pair's lambda1 by a weight, from lines of two names and a number, or "
        "from a square matrix with names. A weight of 0 lifts the penalty, inf forbids the edge, "
        "and an unlisted pair has 1.",
    )
    add(
        "--penalize-diagonal",
        action=argparse.BooleanOptionalAction,
        help="Say whether lambda1 also applies to the diagonal of the sparse matrix. By default "
        "it does.",
    )
    add(
        "--solver",
        choices=NAMES,
        help=f"The default, {FitSettings.solver}, picks a method to suit the problem. The other "
        "two are those of Ye et al., and split-bregman stops by their rule, not by --tol.",
    )
    add(
        "--tol",
        metavar="X",
        type=float,
        help="Stop once the duality gap, which bounds the error of the objective, is at most X "
        f"for each variable. The default is {FitSettings.tol:g}.",
    )
    add(
        "--max-iter",
        metavar="N",
        type=int,
        help="Stop each fit after N iterations. One that has not converged is written with a "
        f"warning. The default is {MAX_ITER}.",
    )


def _conditions(command: argparse.ArgumentParser) -> None:
    title = "a network for each condition, fitted jointly"
    group = command.add_argument_group(title, conditions_text(_JOINT))
    add_conditions(group, required=False, order="A fused fit ties each to the next.")
    add = group.add_argument
    add(
        "--joint",
        choices=KINDS,
        help="Use group for conditions in no order that share their edges, and fused for times "
        f"or doses, whose edges change rarely. The default is {JointSettings.joint}.",
    )
    add(
        "--coupling",
        metavar="X",
        type=couplings,
        help="Fix how closely the networks are tied, or give a grid such as 0,0.05,0.1. A larger "
        "value makes them more alike, and 0 fits each alone.",
    )


def numbers(text: str) -> list[float]:
    values = [float(part) for part in text.split(",")]
    if not all(value > 0 for value in values):
        raise argparse.ArgumentTypeError(f"{text} is not above zero (the decimal mark is a point)")
    return values


def couplings(text: str) -> list[float]:
    values = [float(part) for part in text.split(",")]
    if not all(0 <= value < math.inf for value in values):
        raise argparse.ArgumentTypeError(f"{text} is not a finite number of at least zero")
    return values


def main(arguments: list[str]) -> int:
    given = vars(parser().parse_args(arguments))
    if refused := list(refusals("fit", given)):
        raise InputError(refused[0], *(part for each in refused[1:] for part in (". ", each)))
    # Imported late, as below, so that --help answers at once.
    from lvgg.cli.analysis import run_analysis

    if kind_of("fit", given) == "joint":
        run_analysis("joint", given, ["fit", *arguments], _joint_findings, joint_summary)
    else:
        run_analysis("fit", given, ["fit", *arguments], _findings, summary)
    return 0


def _findings(fit: "Fit") -> list[str]:
    return [
        f"Penalties: lambda1 = {fit.lambda1:.4g} and lambda2 = {fit.lambda2:.4g}{_chosen_by(fit)}.",
        f"Edges: {fit.n_edges:,}. Hidden factors: {fit.rank}. {_accuracy(fit)}",
    ]


def summary(fit: "Fit") -> dict[str, Any]:
    from lvgg.cli.analysis import json_fields

    fields = "n_samples n_variables lambda1 lambda2 objective gap rank n_edges converged"
    return {**json_fields(fit, fields), "criterion": _criterion(fit)}


def _joint_findings(joint: "JointFit") -> list[str]:
    return [
        f"Penalties: lambda1 = {joint.lambda1:.4g}, lambda2 = {joint.lambda2:.4g} and a "
        f"{joint.penalty} coupling of {joint.coupling:.4g}{_chosen_by(joint)}.",
        *(
            f"In {listed([name])}: {counted(fit.n_edges, 'edge')} and "
            f"{counted(fit.rank, 'hidden factor')}."
            for name, fit in zip(joint.conditions, joint.fits, strict=True)
        ),
        f"Edges in any condition: {joint.n_edges:,}. {_accuracy(joint)}",
    ]


def joint_summary(joint: "JointFit") -> dict[str, Any]:
    from lvgg.cli.analysis import json_conditions, json_fields
    from lvgg.joint.result import counts_of

    fields = "n_variables penalty lambda1 lambda2 coupling objective gap n_edges converged"
    counts = counts_of(joint)
    each = zip(json_conditions(joint), counts, strict=True)
    return {
        "conditions": [{**condition, "n_edges": own["edges"]} for condition, own in each],
        "n_samples": sum(fit.n_samples or 0 for fit in joint.fits),
        **json_fields(joint, fields),
        "n_shared": counts[0]["shared"],
        "criterion": _criterion(joint),
    }


def _criterion(fit: "Fit | JointFit") -> str | None:
    from lvgg.report.wording import criterion_phrase

    search = record_of(fit).search
    return None if search is None else criterion_phrase(search.criterion)


def _chosen_by(fit: "Fit | JointFit") -> str:
    criterion = _criterion(fit)
    return "" if criterion is None else f", chosen by {criterion}"


def _accuracy(fit: "Fit | JointFit") -> str:
    return f"Duality gap: {fit.gap:.2g}{'' if fit.converged else ', NOT converged'}."
