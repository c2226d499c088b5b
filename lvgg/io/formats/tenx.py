"""The HDF5 matrices of 10x Genomics.

Up to Cell Ranger 2 each genome has a group. Since then all features are in the group `matrix`.
"""

from typing import Any

from lvgg.errors import InputError, Setting
from lvgg.io import limits
from lvgg.io.formats import hdf5
from lvgg.io.formats.single_cell import feature_grid, kept_features
from lvgg.io.grid import Grid, unknown_name
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike
from lvgg.utils.wording import listed


def recognises(path: PathLike) -> bool:
    with hdf5.opened(path, "an HDF5 file") as file:
        return bool(_matrices(file))


def read(path: PathLike, settings: ReadSettings) -> Grid:
    with hdf5.opened(path, "a 10x HDF5 file") as file:
        groups = _matrices(file)
        genome = _genome(groups, settings.layer) if len(groups) > 1 else None
        group = file[genome or groups[0]]
        rows, columns = map(int, group["shape"][:2])
        limits.check_shape(max(rows, columns), 1)

        def features(*places: str) -> list[str] | None:
            found = [place for place in places if place in group]
            return hdf5.names(group[found[0]], rows, "features") if found else None

        layer = None if settings.layer in groups else settings.layer
        kept, notes = kept_features(features("features/feature_type"), (rows, columns), layer)
        grid = feature_grid(
            hdf5.sparse_rows(group, (columns, rows)).T,
            "10x",
            kept,
            features("features/id", "genes"),
            features("features/name", "gene_names"),
            hdf5.names(group["barcodes"], columns, "barcodes"),
        )
    grid.scale = "counts"
    grid.notes = [f"genome {listed([genome])}", *notes] if genome else notes
    return grid


def _matrices(file: Any) -> list[str]:
    return [name for name in file if all(f"{name}/{part}" in file for part in ("barcodes", "data"))]


def _genome(genomes: list[str], layer: str | None) -> str:
    if layer is None:
        raise InputError(
            "it has several genomes: set ", Setting("layer"), f" to one of {listed(genomes)}"
        )
    if layer not in genomes:
        raise unknown_name("layer", layer, "genome", genomes)
    return layer
