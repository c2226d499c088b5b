"""The features and barcodes of 10x Genomics, as its HDF5 and Matrix Market files both have them."""

from collections import Counter
from typing import Any

from lvgg.errors import InputError, Setting, message_of
from lvgg.io import limits
from lvgg.io.formats.arrays import check_shape, floats
from lvgg.io.grid import Grid, unknown_name
from lvgg.utils.wording import listed

_GENES = "Gene Expression"
# The shortest of the lists of all possible barcodes, which an unfiltered matrix may follow.
_ALL_BARCODES = 737_280


def kept_features(
    types: list[str] | None, shape: tuple[int, int], layer: str | None
) -> tuple[list[int], list[str]]:
    """The rows of one feature type, and a note of the rest. Their size is checked.

    Antibodies, guides and peaks have their own scales, and would distort the genes' totals.
    """
    limits.check_shape(max(shape), 1)
    counts = Counter(types or ())
    if layer is not None and layer not in counts:
        raise unknown_name("layer", layer, "feature type", counts)
    kept, notes = list(range(shape[0])), []
    if types and len(counts) > 1:
        chosen = layer or _GENES
        if chosen not in counts:
            raise InputError(
                "it has several types of feature: set ",
                Setting("layer"),
                f" to one of {listed(list(counts))}",
            )
        kept = [at for at, kind in enumerate(types) if kind == chosen]
        others = [f"{count} {kind}" for kind, count in counts.items() if kind != chosen]
        notes = [f"layer {listed([chosen])}, without {listed(others, quote=False)}"]
    _check_size(len(kept), shape[1])
    return kept, notes


def _check_size(features: int, barcodes: int) -> None:
    try:
        check_shape((features, barcodes))
    except InputError as error:
        if barcodes < _ALL_BARCODES:
            raise
        raise InputError(
            message_of(error), ". If it is Cell Ranger's raw matrix, give the filtered one"
        ) from None


def feature_grid(
    matrix: Any,
    format: str,
    kept: list[int],
    ids: list[str] | None,
    symbols: list[str] | None,
    barcodes: list[str] | None,
) -> Grid:
    """From a matrix of features by barcodes, which may be sparse."""
    values = floats(matrix if len(kept) == matrix.shape[0] else matrix[kept])
    rows = ids and [ids[at] for at in kept]
    beside = {"symbol": [symbols[at] for at in kept]} if symbols else {}
    return Grid(values, format, rows, barcodes, variables="rows", beside=beside, decimal=".")
