"""Hashes of a job's library code and input, so that a change reruns the jobs it affects."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lvgg.utils.files import PathLike

_PACKAGE = Path(__file__).parents[1]


def fingerprint(script: PathLike, package: Path = _PACKAGE) -> str:
    """Hash the files of `package` that `script` uses."""
    digest = hashlib.sha256()
    for path in sorted(files_used(script, package)):
        digest.update(path.relative_to(package).as_posix().encode())
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def files_used(script: PathLike, package: Path) -> set[Path]:
    """Every module of `package` that `script` imports, directly or not, with the files it may open.

    A module that finds files by its own path brings every file in or below its folder that is not
    Python, such as templates and scripts. A name imported from a subpackage brings all the code in
    it, which it may load by name. The version is left out, since a release alone changes no result.
    """
    found: set[Path] = set()
    pending = [Path(script)]
    while pending:
        new = _imported(pending.pop(), package) - found - {package / "_version.py"}
        found |= new
        pending.extend(new)
    return found | {file for module in found for file in _resources(module)}


def files_behind(*paths: PathLike) -> list[Path]:
    """The files that hold these tables.

    Each is the path itself, except that a Matrix Market table is several files, or their folder.
    """
    files = []
    for path in (Path(each).expanduser() for each in paths):
        if path.is_dir() or ".mtx" in path.name.lower():
            # Imported late, because the readers are slow to load.
            from lvgg.io.formats.matrix_market import files_of

            files += files_of(path)
        else:
            files.append(path)
    return files


def checksum(path: PathLike) -> str | None:
    """The SHA-256 of a file, or None if it cannot be read."""
    try:
        with Path(path).expanduser().open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


@cache
def _imported(source: Path, package: Path) -> frozenset[Path]:
    """The files of `package` that `source` itself imports, at its top or within a function."""
    names = []
    for node in _statements(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    ours = (name for name in names if name.split(".")[0] == package.name)
    return frozenset().union(*(_files_named(package, name) for name in ours))


@cache
def _resources(module: Path) -> frozenset[Path]:
    """The files other than code that a module may open. Hidden ones are editors' own."""
    if b"__file__" not in module.read_bytes():
        return frozenset()
    files = (path for path in module.parent.rglob("[!.]*[!~]") if path.is_file())
    return frozenset(
        path for path in files if path.suffix != ".py" and "__pycache__" not in path.parts
    )


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """The statements at any depth. Expressions, which are most of a tree, hold no import."""
    yield node
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, block, ()):
            yield from _statements(child)


@cache
def _files_named(package: Path, name: str) -> frozenset[Path]:
    return frozenset(_files(package, name.split(".")[1:]))


def _files(folder: Path, parts: list[str]) -> Iterator[Path]:
    """The module that a dotted name leads into, or else all those of the last package it names."""
    for part in parts:
        if (folder / f"{part}.py").is_file():
            yield folder / f"{part}.py"
            return
        if not (folder / part).is_dir():
            break
        folder /= part
    yield from folder.rglob("*.py")
