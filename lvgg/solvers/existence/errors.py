"""The refusals of a problem that has no optimum."""

from lvgg.errors import InputError, Message, Setting
from lvgg.utils.arrays import Array

MOST_NAMED = 10

_REMEDY = Message(
    "Penalise their diagonal (",
    Setting("penalize_diagonal"),
    ", with positive ",
    Setting("weights"),
    " there), give more of their pairs a positive weight, or drop some of them",
)


def singular_clique(variables: Array) -> InputError:
    return InputError(
        f"no best fit exists: {_named(variables)} are linearly dependent, as duplicates are and as "
        "any n variables are in n samples, and their diagonal and all their pairs carry no "
        "penalty, so their precision can grow without limit. ",
        _REMEDY,
    )


def no_completion(variables: Array) -> InputError:
    return InputError(
        f"no best fit exists: {_named(variables)} have no penalty on their diagonal, and too many "
        "pairs of weight 0 for so few samples. No positive definite matrix agrees with their "
        "covariance on those entries, so their precision can grow without limit. ",
        _REMEDY,
    )


def nearly_no_completion(variables: Array) -> InputError:
    return InputError(
        f"no best fit exists, or it is too near singular to find: {_named(variables)} have no "
        "penalty on their diagonal, and too many pairs of weight 0 for so few samples. ",
        _REMEDY,
    )


def _named(variables: Array) -> str:
    words = [str(variable) for variable in sorted(variables)]
    if len(words) > MOST_NAMED:
        words[MOST_NAMED:] = [f"{len(words) - MOST_NAMED:,} more"]
    listed = " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
    return f"variables {listed} (counting from 0)"
