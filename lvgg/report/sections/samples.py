"""What the page shows of the samples: their scores, and the annotations that those track."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lvgg.biology.tracking import LEAST_SHARE, Annotation, Tracking, trackings_of
from lvgg.model.base import (
    Model,
    Result,
    condition_names,
    models_of,
    record_of,
    sample_names,
    scores_of,
    variance_shares,
)
from lvgg.plot.labels import shortened
from lvgg.report.sections.factors import evenly_spaced, sample_labels
from lvgg.utils.arrays import Array

# The conditions share each budget. A value takes about 6 bytes.
_MAX_VALUES, _MAX_ANNOTATIONS, _FEWEST_ANNOTATIONS = 300_000, 100, 10
_MAX_SAMPLES, _FEWEST_SAMPLES = 5000, 1000
# The plot has 8 colours in 3 shapes. Pointing at a dot names more categories than that.
_MARKED_LEVELS, _MAX_LEVELS = 24, 100
_LENGTH = 40


@dataclass(frozen=True)
class Cell:
    """How much of a factor an annotation explains. `place` is in the plot's menu."""

    factor: int
    name: str
    label: str
    place: int
    share: float
    adjusted: float
    tracks: bool


@dataclass(frozen=True, eq=False)
class SampleView:
    """The samples of one model. `columns` is what the scripts read.

    `rows` has the cells of each annotation that the page holds and that was tested, best first.
    `tracked` has, for each factor, the cells of those that it tracks.
    """

    condition: str | None
    n_samples: int
    tracking: Tracking
    rows: list[list[Cell]]
    tracked: list[list[Cell]]
    columns: dict[str, Any]
    least_share = LEAST_SHARE

    @property
    def untested(self) -> list[str]:
        """The annotations that are neither tested nor taken out, such as ids."""
        others = (each for each in self.tracking.annotations if each not in self.tracking.tested)
        return [each.name for each in others if each.name not in self.tracking.taken_out]


def annotation_names(result: Result) -> list[str]:
    """The samples' annotations, with the constant ones last. A GEO file has dozens of those."""
    each = [record_of(model).data.table.annotations for model in models_of(result)]
    return sorted(each[0], key=lambda name: len({text for own in each for text in own[name]}) < 2)


def sample_views(result: Result, most_factors: int | None = None) -> list[SampleView]:
    """A view of each condition, or of the only model. Each has up to `most_factors`."""
    names: Sequence[str | None] = condition_names(result) or [None]
    each = zip(names, models_of(result), trackings_of(result), strict=True)
    return [_view(*model, most_factors, len(names)) for model in each]


def _view(
    condition: str | None, model: Model, tracking: Tracking, most: int | None, n_views: int
) -> SampleView:
    rank = len(variance_shares(model)[:most])
    held = _best_first(tracking)[: max(_MAX_ANNOTATIONS // n_views, _FEWEST_ANNOTATIONS)]
    labels = shortened([each.name for each in held], _LENGTH)
    rows = [
        _cells(tracking, each, labels[place], place)[:rank]
        for place, each in enumerate(held)
        if each in tracking.tested and rank
    ]
    tracked = [
        sorted((row[k] for row in rows if row[k].tracks), key=lambda cell: -_tied(cell.share))
        for k in range(rank)
    ]
    columns: dict[str, Any] = {"samples": []}
    n_samples, scores = len(sample_names(model)), scores_of(model)
    if scores is not None and rank:
        room = _MAX_VALUES // (n_views * (rank + len(held) + 3))
        shown = evenly_spaced(n_samples, min(max(room, _FEWEST_SAMPLES), _MAX_SAMPLES))
        names = sample_labels(model)
        columns = {
            "samples": [names[position] for position in shown],
            "positions": (shown + 1).tolist(),
            "scores": scores[shown, :rank].T.round(3).tolist(),
            "annotations": [
                {"label": label, "takenOut": each.name in tracking.taken_out, **_held(each, shown)}
                for each, label in zip(held, labels, strict=True)
            ],
            "first": _first_plot(tracked, held),
        }
    return SampleView(condition, n_samples, tracking, rows, tracked, columns)


def _best_first(tracking: Tracking) -> list[Annotation]:
    """The annotations: the tracked by their first factor, the rest by their share, and ids last."""
    order = {each: (np.inf, float(each.is_id)) for each in tracking.annotations}
    for each, shares, tracks in zip(tracking.tested, tracking.shares, tracking.tracks, strict=True):
        if tracks.any():
            order[each] = (tracks.argmax(), -_tied(shares[tracks.argmax()]))
        else:
            order[each] = (np.inf, -shares.max(initial=0))
    return sorted(order, key=lambda each: (order[each], _legend_length(each)))


def _tied(share: float) -> float:
    """Round a share, so that annotations that group alike, as a drug and its code do, tie."""
    return round(share, 9)


def _cells(tracking: Tracking, annotation: Annotation, label: str, place: int) -> list[Cell]:
    row = tracking.tested.index(annotation)
    each = zip(tracking.shares[row], tracking.adjusted[row], tracking.tracks[row], strict=True)
    return [
        Cell(k + 1, annotation.name, label, place, float(share), float(adjusted), bool(tracks))
        for k, (share, adjusted, tracks) in enumerate(each)
    ]


def _first_plot(tracked: list[list[Cell]], held: list[Annotation]) -> dict[str, int] | None:
    """The first factor that tracks anything, with the shortest legend that says nearly as much."""
    cells = next(filter(None, tracked), None)
    if cells is None:
        return None
    marked = [cell for cell in cells if len(held[cell.place].levels or ()) <= _MARKED_LEVELS]
    cells = marked or cells
    close = [cell for cell in cells if cell.share >= 0.8 * cells[0].share]
    cell = min(close, key=lambda cell: _legend_length(held[cell.place]))
    return {"factor": cell.factor - 1, "annotation": cell.place}


def _legend_length(annotation: Annotation) -> int:
    return sum(map(len, annotation.levels or ()))


def _held(annotation: Annotation, shown: Array) -> dict[str, Any]:
    """The values of the `shown` samples. The smallest of too many categories become one, -1."""
    values = annotation.values[shown]
    if annotation.levels is None:
        return {"values": [None if np.isnan(value) else float(f"{value:.8g}") for value in values]}
    sizes = np.bincount(annotation.values[annotation.known].astype(int))
    largest = np.argsort(-sizes, kind="stable").tolist()
    kept = sorted(largest[:_MARKED_LEVELS]) + largest[_MARKED_LEVELS:_MAX_LEVELS]
    places = {level: place for place, level in enumerate(kept)}
    return {
        "values": [None if np.isnan(value) else places.get(value, -1) for value in values],
        "levels": shortened([annotation.levels[level] for level in kept], _LENGTH),
        "n_levels": len(sizes),
    }
