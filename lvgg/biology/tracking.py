"""Which of the samples' annotations each hidden factor tracks."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse, special

from lvgg.model.base import Model, Result, condition_names, models_of, record_of, scores_of
from lvgg.utils.arrays import Array

_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?) ?(\D*)")
# As for a covariate, whole numbers with no more values than this are codes.
_MOST_CODES = 12
# Among numbers, this many words, such as "unknown", are missing values.
_MOST_WORDS = 2

# The chance of naming any annotation wrongly, and the least share that is worth naming.
LEVEL, LEAST_SHARE = 0.05, 0.1
_FEWEST_SAMPLES = 4


@dataclass(frozen=True, eq=False)
class Annotation:
    """A sample annotation, taken as numbers or as categories.

    `values` are positions in `levels`, or numbers if that is None. A missing one is NaN.
    """

    name: str
    values: Array
    levels: tuple[str, ...] | None

    @property
    def known(self) -> Array:
        return np.asarray(~np.isnan(self.values))

    @property
    def varies(self) -> bool:
        return len(np.unique(self.values[self.known])) > 1

    @property
    def is_id(self) -> bool:
        """Whether it has so many categories that they name the samples rather than group them."""
        return self.levels is not None and 3 * len(self.levels) > 2 * self.known.sum()


def annotation_of(name: str, texts: Sequence[str]) -> Annotation:
    distinct = [text for text in dict.fromkeys(texts) if text]
    numbers = _numbers(distinct)
    values = np.array([numbers.get(text, math.nan) for text in texts])
    if len(distinct) - len(numbers) <= _MOST_WORDS and _are_quantities(values):
        return Annotation(name, values, None)
    levels = sorted(distinct, key=lambda text: (numbers.get(text, math.inf), _natural(text)))
    places = {level: place for place, level in enumerate(levels)}
    return Annotation(name, np.array([places.get(text, math.nan) for text in texts]), tuple(levels))


def _numbers(texts: Sequence[str]) -> dict[str, float]:
    """The texts that are numbers, as long as all have the same unit, as in "45 years"."""
    matches = [match for match in map(_QUANTITY.fullmatch, texts) if match]
    if len({match[2] for match in matches}) > 1:
        return {}
    return {match[0]: float(match[1]) for match in matches if abs(float(match[1])) < 1e100}


def _are_quantities(values: Array) -> bool:
    distinct = np.unique(values[~np.isnan(values)])
    if len(distinct) <= 2:
        return False
    if len(distinct) > len(values) / 4 or (distinct % 1).any():
        return True
    # Clusters and plates are numbered from 0 or 1, and there can be dozens.
    numbered = distinct[0] in (0, 1) and (np.diff(distinct) == 1).all()
    return len(distinct) > _MOST_CODES and not numbered


def _natural(text: str) -> str:
    """A key by which "day 2" comes before "day 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), text.casefold())


def numbered_groups(texts: Sequence[str]) -> Array:
    """Each sample's group, by number. A sample with no label is a group of its own."""
    labels = np.array([text or place for place, text in enumerate(texts)], object)
    return np.asarray(pd.factorize(labels)[0])


def of_whole_groups(annotation: Annotation, members: Array) -> Annotation | None:
    """An annotation's value in each group, if it belongs to whole groups but does not name them.

    Then the groups are what was sampled, and their samples only repeat them.
    """
    values = pd.Series(annotation.values).groupby(members)
    if values.nunique().max() > 1:
        return None
    whole = replace(annotation, values=values.first().to_numpy())
    names_groups = whole.levels is not None and len(whole.levels) == whole.known.sum()
    return None if names_groups else whole


def variance_shares(annotation: Annotation, scores: Array) -> Array:
    """The adjusted R², which leaves out what so many categories would explain by chance."""
    explained, used, left = _r_squared(annotation, scores)
    return np.asarray(np.maximum(1 - (1 - explained) * (used + left) / left, 0))


def p_values_of(annotation: Annotation, normal: Array) -> Array:
    """The p-values of the F test, by which R² has a beta distribution if the two are unrelated."""
    if annotation.levels is None:
        annotation = replace(annotation, values=normal_scores(annotation.values[:, None])[:, 0])
    explained, used, left = _r_squared(annotation, normal)
    by_formula = special.betainc(left / 2, used / 2, 1 - explained)
    return np.asarray(np.maximum(by_formula, _least_p_value(annotation)))


def _least_p_value(annotation: Annotation) -> float:
    """The chance that shuffled samples give the very same grouping. It binds if they are few."""
    sizes = np.unique(annotation.values[annotation.known], return_counts=True)[1]
    ways = special.gammaln(sizes + 1).sum() - special.gammaln(sizes.sum() + 1)
    if annotation.levels is not None:
        # Categories of one size can swap their names.
        ways += special.gammaln(np.bincount(sizes) + 1).sum()
    return float(np.exp(ways))


def _r_squared(annotation: Annotation, scores: Array) -> tuple[Array, int, int]:
    """R² for each factor, with the degrees of freedom that the annotation uses and leaves."""
    values, scores = annotation.values[annotation.known], scores[annotation.known]
    centred = scores - scores.mean(axis=0)
    if annotation.levels is None:
        line = values - values.mean()
        line /= np.abs(line).max()
        explained, used = (line @ centred) ** 2 / (line @ line), 1
    else:
        codes = values.astype(int)
        explained = np.bincount(codes) @ group_means(centred, codes) ** 2
        used = len(annotation.levels) - 1
    total = np.sum(centred**2, axis=0)
    shares = np.divide(explained, total, out=np.zeros_like(total), where=total > 0)
    return np.minimum(shares, 1), used, len(values) - used - 1


def group_means(scores: Array, codes: Array) -> Array:
    weights = 1 / np.bincount(codes)[codes]
    return np.asarray(sparse.csr_array((weights, (codes, np.arange(len(codes))))) @ scores)


def normal_scores(values: Array) -> Array:
    columns = pd.DataFrame(values)
    return np.asarray(special.ndtri(columns.rank() / (columns.count() + 1)), float)


@dataclass(frozen=True, eq=False)
class Tracking:
    """The tests of one model's factors against the samples' annotations.

    `shares` and `p_values` have a row for each of `tested`, and a column for each factor.
    `annotations` are all that vary. `taken_out` names the covariates, which are not tested.
    `n_tests` counts those of every condition.
    """

    annotations: list[Annotation]
    taken_out: list[str]
    groups: str | None
    tested: list[Annotation]
    shares: Array
    p_values: Array
    n_tests: int

    @property
    def adjusted(self) -> Array:
        """Bonferroni's p-values, which hold however alike the annotations are."""
        return np.asarray(np.minimum(self.p_values * self.n_tests, 1))

    @property
    def tracks(self) -> Array:
        return np.asarray((self.adjusted <= LEVEL) & (self.shares >= LEAST_SHARE))


def trackings_of(result: Result) -> list[Tracking]:
    """What the factors track in each condition, or in the only model."""
    each = [_tracking(model) for model in models_of(result)]
    n_tests = sum(tracking.n_tests for tracking in each)
    return [replace(tracking, n_tests=n_tests) for tracking in each]


def tracking_table(result: Result) -> pd.DataFrame | None:
    """A row for each test, by factor and then by falling share. None if there was no test."""
    tables = [_table(tracking) for tracking in trackings_of(result)]
    for table, name in zip(tables, condition_names(result), strict=False):
        table.insert(0, "condition", name)
    filled = [table for table in tables if len(table)]
    return pd.concat(filled, ignore_index=True) if filled else None


def _table(tracking: Tracking) -> pd.DataFrame:
    tested, rank = tracking.tested, tracking.shares.shape[1]
    kinds = ["number" if each.levels is None else "categories" for each in tested]
    table = pd.DataFrame(
        {
            "factor": np.tile(np.arange(1, rank + 1), len(tested)),
            "annotation": [each.name for each in tested for _ in range(rank)],
            "kind": np.repeat(kinds, rank),
            "n_samples": np.repeat([each.known.sum() for each in tested], rank),
            "variance_share": tracking.shares.ravel(),
            "p_value": tracking.p_values.ravel(),
            "adjusted_p_value": tracking.adjusted.ravel(),
            "tracks": tracking.tracks.ravel(),
        }
    )
    return table.sort_values(["factor", "variance_share"], ascending=[True, False])


def _tracking(model: Model) -> Tracking:
    data, scores = record_of(model).data, scores_of(model)
    if scores is None:
        return track(np.zeros((0, 0)), {})
    groups = list(map(str, data.groups)) if isinstance(data.groups, np.ndarray) else data.groups
    return track(scores, data.table.annotations, [each.name for each in data.covariates], groups)


def track(
    scores: Array,
    texts: Mapping[str, Sequence[str]],
    taken_out: Sequence[str] = (),
    groups: str | Sequence[str] | None = None,
) -> Tracking:
    """Test each factor's `scores` against each annotation's `texts`.

    `groups` names one of those, or has each sample's label. The test is on normal scores, since
    one far sample that has a category to itself would pass the plain F test.
    """
    annotations = [each for each in map(annotation_of, texts, texts.values()) if each.varies]
    tested = [
        each
        for each in annotations
        if each.name not in taken_out and not each.is_id and each.known.sum() >= _FEWEST_SAMPLES
    ]
    shares, p_values = np.zeros((2, len(tested), scores.shape[1]))
    normal = normal_scores(scores)
    name = groups if isinstance(groups, str) else None
    labels = groups if name is None else texts.get(name)
    members = None if labels is None else numbered_groups(labels)
    for row, annotation in enumerate(tested):
        shares[row] = variance_shares(annotation, scores)
        if members is not None and (whole := of_whole_groups(annotation, members)) is not None:
            p_values[row] = p_values_of(whole, normal_scores(group_means(scores, members)))
        else:
            p_values[row] = p_values_of(annotation, normal)
    return Tracking(annotations, list(taken_out), name, tested, shares, p_values, shares.size)
