"""The refusals of a problem that has no optimum."""

from collections.abc import Sequence

from lvgg.errors import InputError, Message, Setting
from lvgg.utils.arrays import Array
from lvgg.utils.wording import listed

MOST_NAMED = 10

_REMEDY = Message(
    "Penalise their diagonal (",
    Setting("penalize_diagonal"),
    ", with positive ",
    Setting("weights"),
    " there), give more of their pairs a positive weight, or drop some of them",
)


class NoOptimumError(InputError):
    """`variables` holds the positions of the variables at fault, in order."""

    variables: tuple[int, ...] = ()

    def with_names(self, names: Sequence[str]) -> "NoOptimumError":
        """The same refusal, with the variables' names in place of their positions."""
        by_position = _by_position(self.variables)
        by_name = f"variables {listed([names[j] for j in self.variables], MOST_NAMED)}"
        error = NoOptimumError(*(by_name if part == by_position else part for part in self.parts))
        error.variables = self.variables
        return error


def singular_clique(variables: Array) -> NoOptimumError:
    return _refusal(
        "no best fit exists: ",
        variables,
        " are linearly dependent, as duplicates are and as any n variables are in n samples, and "
        "their diagonal and all their pairs carry no penalty, so their precision can grow without "
        "limit. ",
    )


def no_completion(variables: Array) -> NoOptimumError:
    return _refusal(
        "no best fit exists: ",
        variables,
        " have no penalty on their diagonal, and too many pairs of weight 0 for so few samples. No "
        "positive definite matrix agrees with their covariance on those entries, so their "
        "precision can grow without limit. ",
    )


def nearly_no_completion(variables: Array) -> NoOptimumError:
    return _refusal(
        "no best fit exists, or it is too near singular to find: ",
        variables,
        " have no penalty on their diagonal, and too many pairs of weight 0 for so few samples. ",
    )


def _refusal(verdict: str, variables: Array, reason: str) -> NoOptimumError:
    positions = tuple(sorted(map(int, variables)))
    error = NoOptimumError(verdict, _by_position(positions), reason, _REMEDY)
    error.variables = positions
    return error


def _by_position(variables: Sequence[int]) -> str:
    words = [str(variable) for variable in variables]
    if len(words) > MOST_NAMED:
        words[MOST_NAMED:] = [f"{len(words) - MOST_NAMED:,} more"]
    joined = " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
    return f"variables {joined} (counting from 0)"
