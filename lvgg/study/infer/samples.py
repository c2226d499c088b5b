"""From the study's normalised table to the one that `lvgg.infer` is given. Its gaps stay."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from lvgg.data.annotations import annotation_texts
from lvgg.data.table import Table
from lvgg.errors import InputError, Setting
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings
from lvgg.utils.files import PathLike
from lvgg.utils.notices import collected_warnings, warn
from lvgg.utils.wording import counted, listed


def with_columns_as_annotations(
    table: Table, named: Mapping[str, Sequence[str]], source: PathLike, reading: ReadSettings
) -> Table:
    """`named` has the names that each setting gives. Any that is a variable stops being one.

    Its values come from `source`, because centring and transforms would spoil codes and labels.
    """
    wanted = {name: key for key in named for name in named[key] if name not in table.annotations}
    if not wanted:
        return table
    # The job that first read the file has given its warnings.
    with collected_warnings():
        as_read = read_file(source, reading).table
    annotations = dict(table.annotations)
    for name, setting in wanted.items():
        if name not in as_read.columns:
            raise _unknown(name, setting, table)
        annotations[name] = annotation_texts(as_read.values[:, as_read.columns.index(name)])
    kept = [position for position, name in enumerate(table.columns) if name not in wanted]
    return replace(table.take_variables(kept), annotations=annotations)


def without_empty_samples(table: Table) -> Table:
    empty = np.isnan(table.values).all(axis=1)
    if empty.all() or not empty.any():
        return table
    names = [table.index[position] for position in np.flatnonzero(empty)]
    warn(f"left out {counted(len(names), 'sample')} with no values: {listed(names, 3)}")
    return table.take_samples(np.flatnonzero(~empty))


def _unknown(name: str, setting: str, table: Table) -> InputError:
    known = f"The samples have {listed(list(table.annotations))}. " if table.annotations else ""
    return InputError(
        Setting(setting),
        f" names {name!r}, which is neither an annotation nor a variable. {known}",
        "Add a sample sheet as ",
        Setting("samples"),
    )
