"""Reducing stored fits to one score for each pair of penalties, with Dask."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from operator import call
from pathlib import Path
from pkgutil import resolve_name
from statistics import fmean
from typing import Any

import dask.bag

from lvgg.errors import InputError
from lvgg.selection.grid import mean_and_standard_error
from lvgg.storage.fits import load_summary
from lvgg.storage.hdf5 import DamagedFiles
from lvgg.study.cv.grid import GridPoint
from lvgg.utils.files import PathLike

_FILES_PER_TASK = 200
_SECONDS_FOR_A_WORKER = 300

# What the reduction keeps of a fit: its score, rank, edges, gap and whether it converged.
_Fold = tuple[float, int, int, float, bool]
_Penalties = tuple[float, float]


@dataclass
class _Tally:
    """What reading some of the fits has found: their folds by penalties, and their errors.

    Errors travel as values, so that one pass finds every damaged file.
    """

    folds: defaultdict[_Penalties, list[_Fold]] = field(default_factory=lambda: defaultdict(list))
    damaged: dict[str, str] = field(default_factory=dict)
    refused: list[str] = field(default_factory=list)


def aggregate(
    paths: Sequence[PathLike], folds: int, *, workers: int = 1, scheduler: str | None = None
) -> list[GridPoint]:
    """Average the held-out scores of fits that share their penalties. No matrix is read.

    Every pair of penalties must have exactly `folds` fits. The result does not depend on the order
    of `paths` or on who reads them. More than one worker starts processes, so the calling script
    then needs an `if __name__ == "__main__"` guard. `scheduler` is the address of a
    `dask.distributed` scheduler to use instead, whose workers must have lvgg and see the files.
    The scheduler itself needs neither.
    """
    if not paths:
        raise InputError("there are no fits to aggregate")
    if scheduler:
        # Its workers have working directories of their own.
        tally = _read_through(scheduler, [os.fspath(Path(path).absolute()) for path in paths])
    else:
        names = dask.bag.from_sequence(map(os.fspath, paths), partition_size=_FILES_PER_TASK)
        # Threads would not help: h5py lets only one of them into HDF5 at a time.
        local = "processes" if workers > 1 else "synchronous"
        tally = names.reduction(_read, _merged).compute(scheduler=local, num_workers=workers)
    if tally.damaged:
        raise DamagedFiles(tally.damaged)
    if tally.refused:
        raise InputError(min(tally.refused))
    return [_point(pair, tally.folds[pair], folds) for pair in sorted(tally.folds)]


def _read_through(address: str, paths: list[str]) -> _Tally:
    """Have the workers of the Dask scheduler at `address` read the fits.

    A scheduler unpickles its tasks. These only name our function, so it needs no lvgg.
    """
    reader, run = f"{__name__}:{_read.__name__}", os.urandom(8).hex()
    tasks = {
        (f"read-{run}", start): (
            call,
            (resolve_name, reader),
            paths[start : start + _FILES_PER_TASK],
        )
        for start in range(0, len(paths), _FILES_PER_TASK)
    }
    with _client(address) as client:
        imported = client.run(resolve_name, reader, on_error="return")
        for worker, outcome in sorted(imported.items()):
            if isinstance(outcome, ImportError):
                raise _lacks_lvgg(f"the Dask worker at {worker}", outcome)
        try:
            return _merged(client.get(tasks, list(tasks)))
        except ImportError as error:
            raise _lacks_lvgg("a Dask worker that has just joined", error) from None


def _lacks_lvgg(worker: str, error: ImportError) -> InputError:
    return InputError(
        f"{worker} cannot import lvgg ({error}): start every worker in an environment that has it"
    )


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a Dask scheduler needs: pip install 'lvgg[distributed]'") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        yield client


def _read(paths: Iterable[str]) -> _Tally:
    tally = _Tally()
    for path in paths:
        try:
            fit = load_summary(path)
        except DamagedFiles as error:
            tally.damaged |= error.messages
        except (InputError, OSError) as error:
            tally.refused.append(str(error))
        else:
            if fit.held_out_score is None or not math.isfinite(fit.held_out_score):
                tally.refused.append(f"{path} has no held-out score")
                continue
            fold = fit.held_out_score, fit.rank, fit.n_edges, fit.gap, fit.converged
            tally.folds[fit.lambda1, fit.lambda2].append(fold)
    return tally


def _merged(parts: Iterable[_Tally]) -> _Tally:
    tally = _Tally()
    for part in parts:
        tally.damaged |= part.damaged
        tally.refused += part.refused
        for pair, folds in part.folds.items():
            tally.folds[pair] += folds
    return tally


def _point(penalties: _Penalties, folds: list[_Fold], expected: int) -> GridPoint:
    if len(folds) != expected:
        raise InputError(
            f"lambda1 = {penalties[0]:g}, lambda2 = {penalties[1]:g} has {len(folds)} stored "
            f"fit(s), but there are {expected} folds"
        )
    scores, ranks, edges, gaps, converged = zip(*folds, strict=True)
    # `statistics` sums exactly, so the order in which the folds arrive cannot change a digit.
    return GridPoint(
        *penalties,
        *mean_and_standard_error(scores),
        rank=fmean(ranks),
        nonzeros=2 * fmean(edges),
        max_gap=max(gaps),
        folds=expected,
        unconverged=converged.count(False),
    )
