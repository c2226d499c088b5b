"""What the page shows of the samples: their scores, and the annotations that those track."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lvgg.analysis.record import ByCondition, Outcome, Record
from lvgg.analysis.tracking import LEAST_SHARE, Annotation, Tracking, models_of, trackings_of
from lvgg.report.factors import evenly_spaced, sample_labels
from lvgg.report.labels import shortened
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
        """Those that are neither tested nor taken out, such as ids."""
        others = (each for each in self.tracking.annotations if each not in self.tracking.tested)
        return [each.name for each in others if each.name not in self.tracking.taken_out]


def annotation_names(analysis: Outcome) -> list[str]:
    """Those that are the same in every sample come last. A GEO file has dozens."""
    texts = analysis.data.table.annotations
    return sorted(texts, key=lambda name: len(set(texts[name])) < 2)


def sample_views(analysis: Outcome, most_factors: int | None = None) -> list[SampleView]:
    """One for each condition, or only one. Each has up to `most_factors`."""
    names = analysis.conditions.names if isinstance(analysis, ByCondition) else [None]
    each = zip(names, models_of(analysis), trackings_of(analysis), strict=True)
    return [_view(*model, most_factors, len(names)) for model in each]


def _view(
    condition: str | None, record: Record, tracking: Tracking, most: int | None, n_views: int
) -> SampleView:
    rank = len(record.variance_share[:most])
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
    n_samples = len(record.data.table.index)
    if record.scores is not None and rank:
        room = _MAX_VALUES // (n_views * (rank + len(held) + 3))
        shown = evenly_spaced(n_samples, min(max(room, _FEWEST_SAMPLES), _MAX_SAMPLES))
        names = sample_labels(record)
        columns = {
            "samples": [names[position] for position in shown],
            "positions": (shown + 1).tolist(),
            "scores": record.scores[shown, :rank].T.round(3).tolist(),
            "annotations": [
                {"label": label, "takenOut": each.name in tracking.taken_out, **_held(each, shown)}
                for each, label in zip(held, labels, strict=True)
            ],
            "first": _first_plot(tracked, held),
        }
    return SampleView(condition, n_samples, tracking, rows, tracked, columns)


def _best_first(tracking: Tracking) -> list[Annotation]:
    """Those that are tracked, by their first factor, then the rest by their share, and ids last."""
    order = {each: (np.inf, float(each.is_id)) for each in tracking.annotations}
    for each, shares, tracks in zip(tracking.tested, tracking.shares, tracking.tracks, strict=True):
        if tracks.any():
            order[each] = (tracks.argmax(), -_tied(shares[tracks.argmax()]))
        else:
            order[each] = (np.inf, -shares.max(initial=0))
    return sorted(order, key=lambda each: (order[each], _legend_length(each)))


def _tied(share: float) -> float:
    """Annotations that group the samples alike, as a drug's name and its code do, must tie."""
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
