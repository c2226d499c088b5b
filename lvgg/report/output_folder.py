"""A folder of results that is either replaced whole or left as it was."""

import csv
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lvgg.analysis.registry import KINDS
from lvgg.errors import InputError, Setting

# What the start of a file holds if a command wrote it. The first that is found decides.
_MARKS = (
    *(
        ("report.html", f'<meta name="generator" content="{kind.generator}">'.encode(), name)
        for name, kind in KINDS.items()
    ),
    ("report.html", b"<title>lvgg report: ", "fit"),
    ("edges.tsv", b"source\ttarget\tpartial_correlation\tlower\t", "infer"),
    ("edges.tsv", b"source\ttarget\tprecision\t", "fit"),
)
# What edges.tsv has beside a partial correlation for each condition.
_OTHER_COLUMNS: dict[tuple[str, ...], str] = {
    ("source", "target", "change", "p_value", "q_value"): "compare",
    ("source", "target"): "joint",
}
_FOLDER = Setting("folder")


@contextmanager
def staged(
    folder: Path, overwrite: bool, inputs: list[Path], command: str = "fit"
) -> Iterator[Path]:
    """A scratch folder whose files move to `folder` on success. Other files there are left alone.

    Everything that could refuse the results is checked first, before the work that makes them.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(_FOLDER, f" must be a folder, and {folder} is a file")
    for path in _earlier(folder, overwrite, command):
        if any(given.exists() and path.samefile(given) for given in inputs):
            raise InputError(f"{path} is an input, and a result would replace it: change ", _FOLDER)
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
            _swap(new, folder, old, _earlier(folder, overwrite, command))
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            new.rename(folder)
    finally:
        shutil.rmtree(scratch)


def _earlier(folder: Path, overwrite: bool, command: str) -> list[Path]:
    """The results that would be replaced.

    A name that only another command writes is the user's own, unless that command ran here.
    """
    names = dict.fromkeys(KINDS[command].files + KINDS[_author(folder) or command].files)
    found = [folder / name for name in names if (folder / name).exists()]
    if found and not overwrite:
        raise InputError(
            f"{found[0]} exists: choose another ", _FOLDER, ", or add ", Setting("overwrite")
        )
    for path in found:
        if path.is_dir():
            raise InputError(f"{path} is a folder, and a result would replace it: change ", _FOLDER)
    return found


def _author(folder: Path) -> str | None:
    """The command whose results the folder holds, even if their report has been moved away."""
    for name, mark, command in _MARKS:
        with suppress(OSError), (folder / name).open("rb") as file:
            if mark in file.read(1024):
                return command
    return _author_of_conditions(folder / "edges.tsv")


def _author_of_conditions(edges: Path) -> str | None:
    """The command of several conditions that wrote these edges, if one did.

    A header with the conditions' names can have any length, and quoted tabs and line breaks.
    """
    with (
        suppress(OSError, UnicodeError, csv.Error),
        edges.open(encoding="utf-8", newline="") as file,
    ):
        header = next(csv.reader(file, delimiter="\t"), [])
        header = [name for name in header if name not in ("source_symbol", "target_symbol")]
        others = [name for name in header if not name.startswith("partial_correlation_")]
        if len(header) - len(others) >= 2:
            return _OTHER_COLUMNS.get(tuple(others))
    return None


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
