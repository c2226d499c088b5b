"""Seeded divisions of the samples into a test part and folds of a training part."""

from dataclasses import asdict, dataclass

import numpy as np

from lvgg.errors import InputError, Setting
from lvgg.selection.folds import fewest_samples
from lvgg.utils.files import PathLike, read_json, write_json


@dataclass(frozen=True)
class Split:
    """One division of the samples, by their positions from 0.

    The folds together are the training part.
    """

    test: list[int]
    folds: list[list[int]]

    def parts(self, fold: int | None = None) -> tuple[list[int], list[int]]:
        """The samples to fit and those to score: for a fold (from 1), or else for the test."""
        training = {position for members in self.folds for position in members}
        if fold is None:
            return sorted(training), self.test
        if not 1 <= fold <= len(self.folds):
            raise InputError(f"there is no fold {fold}: the folds are 1 to {len(self.folds)}")
        held_out = self.folds[fold - 1]
        return sorted(training.difference(held_out)), held_out


def draw_split(
    n_samples: int, *, folds: int, test_fraction: float, seed: int, number: int
) -> Split:
    """Draw split `number` of a seed. Each has its own random stream, so no other affects it."""
    n_test = round(n_samples * test_fraction)
    if n_test < 1:
        raise InputError(
            "a ",
            Setting("test_fraction"),
            f" of {test_fraction:g} of {n_samples} samples leaves none to test on",
        )
    needed = fewest_samples(folds)
    if n_samples - n_test < needed:
        raise InputError(
            f"{folds} folds need at least {needed} training samples, but {n_samples} samples "
            "with a ",
            Setting("test_fraction"),
            f" of {test_fraction:g} leave {n_samples - n_test}",
        )
    order = np.random.default_rng([seed, number]).permutation(n_samples)
    return Split(
        test=sorted(order[:n_test].tolist()),
        folds=[sorted(members.tolist()) for members in np.array_split(order[n_test:], folds)],
    )


def write_split(split: Split, path: PathLike) -> None:
    write_json(path, asdict(split))


def read_split(path: PathLike) -> Split:
    return Split(**read_json(path))
