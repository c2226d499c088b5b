"""A folder of results that is either replaced whole or left as it was."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lvgg.errors import InputError, Setting

TABLES = ("edges", "loadings", "scores", "penalties", "enrichment")
FIGURES = ("penalties", "correlation", "factors")
RESULTS = (
    "fit.h5",
    "network.graphml",
    "report.html",
    *(f"{name}.tsv" for name in TABLES),
    *(f"figures/{name}.{kind}" for name in FIGURES for kind in ("png", "svg")),
)
_OUT = Setting("out")


@contextmanager
def staged(folder: Path, overwrite: bool, inputs: list[Path]) -> Iterator[Path]:
    """A scratch folder whose files move to `folder` on success. Other files there are left alone.

    Everything that could refuse the results is checked first, before the work that makes them.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(_OUT, f" must be a folder, and {folder} is a file")
    for path in _earlier(folder, overwrite):
        if any(given.exists() and path.samefile(given) for given in inputs):
            raise InputError(f"{path} is an input, and a result would replace it: change ", _OUT)
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        scratch = Path(tempfile.mkdtemp(prefix=".lvgg-", dir=existing))
    except OSError as error:
        raise InputError(f"cannot write in {existing}: {error.strerror}") from None
    new, old = scratch / "new", scratch / "old"
    try:
        new.mkdir()
        yield new
        if folder.exists():
            _swap(new, folder, old, _earlier(folder, overwrite))
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            new.rename(folder)
    finally:
        shutil.rmtree(scratch)


def _earlier(folder: Path, overwrite: bool) -> list[Path]:
    found = [folder / name for name in RESULTS if (folder / name).exists()]
    if found and not overwrite:
        raise InputError(
            f"{found[0]} exists: choose another ", _OUT, ", or add ", Setting("overwrite")
        )
    for path in found:
        if path.is_dir():
            raise InputError(f"{path} is a folder, and a result would replace it: change ", _OUT)
    return found


def _swap(new: Path, folder: Path, old: Path, earlier: list[Path]) -> None:
    moves = [(path, old / path.relative_to(folder)) for path in earlier]
    moves += [(path, folder / path.relative_to(new)) for path in new.rglob("*") if path.is_file()]
    done = 0
    try:
        for source, target in moves:
            target.parent.mkdir(exist_ok=True, parents=True)
            done += 1
            source.replace(target)
    except BaseException:
        for source, target in reversed(moves[:done]):
            if not source.exists():
                target.replace(source)
        raise
