"""One run in a folder at a time, and no stale lock after a run is killed.

Snakemake's lock does not say whose it is. So a run also holds a kernel lock, which ends with its
process, on a file that names its machine. That name stays there only if the run dies.
"""

import os
import shlex
import shutil
import socket
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from lvgg.errors import InputError
from lvgg.study.warm import launcher

_FILES = ".snakemake/locks"
_DEFAULT_DATABASE = ".snakemake/metadata.db"

_OURS = ".snakemake/lvgg.lock"


@dataclass(frozen=True)
class SnakemakeLock:
    """Snakemake's own lock on a folder, which it keeps in files or in a database.

    `url` is that of a database other than the folder's own, which is always looked at.
    """

    folder: Path
    url: str | None = None

    def exists(self) -> bool:
        return any((self.folder / _FILES).glob("*.lock")) or any(map(self._is_in, self._urls()))

    def remove(self) -> None:
        if (self.folder / _FILES).exists():
            shutil.rmtree(self.folder / _FILES)
        for url in filter(self._is_in, self._urls()):
            with self._rows(url) as rows:
                rows.delete()

    def arguments(self) -> list[str]:
        """The arguments that lead `lvgg run` to this lock, with *** for a password."""
        arguments = ["--directory", str(self.folder)]
        if self.url:
            from sqlalchemy import make_url

            shown = str(make_url(self.url)) if make_url(self.url).password else self.url
            arguments += ["--persistence-backend", "db", "--persistence-backend-db-url", shown]
        return arguments

    def _urls(self) -> list[str]:
        urls = [self.url] if self.url else []
        if (self.folder / _DEFAULT_DATABASE).exists():
            urls.append(f"sqlite:///{_DEFAULT_DATABASE}")
        return urls

    def _is_in(self, url: str) -> bool:
        with self._rows(url) as rows:
            return rows is not None and rows.first() is not None

    @contextmanager
    def _rows(self, url: str) -> Iterator[Any]:
        """This folder's locks in a database that others may share, or None if it is new."""
        from snakemake.persistence.db import LockORM
        from sqlalchemy import NullPool, create_engine, inspect
        from sqlalchemy.exc import SQLAlchemyError
        from sqlalchemy.orm import Session

        try:
            # Snakemake reads a relative path in the URL from the study's folder.
            with chdir(self.folder):
                engine = create_engine(url, poolclass=NullPool)
                with Session(engine) as session, session.begin():
                    rows = session.query(LockORM).filter_by(
                        namespace=str(self.folder / ".snakemake")
                    )
                    yield rows if inspect(engine).has_table(LockORM.__tablename__) else None
        except (SQLAlchemyError, ImportError) as error:
            which = "--persistence-backend-db-url" if url == self.url else _DEFAULT_DATABASE
            cause = getattr(error, "orig", error)
            raise InputError(f"Snakemake's database ({which}) cannot be used: {cause}") from None


@contextmanager
def only_run(lock: SnakemakeLock) -> Iterator[None]:
    """Hold the folder, after clearing a lock that is provably stale. Otherwise raise InputError."""
    folder = lock.folder
    with _held(folder) as record:
        if lock.exists():
            _refuse_if_in_use(folder)
            machine = _machine_in(record)
            # Some cluster file systems keep kernel locks for each machine apart.
            if machine != socket.gethostname():
                holder = f"a run on {machine}" if machine else "a Snakemake run"
                raise InputError(
                    f"{folder} is locked by {holder}, which was killed or is going on another "
                    f"machine. If it has ended, type this and then run again:\n"
                    f"  {_unlock_command(lock)}"
                )
            lock.remove()
            print("The last run was killed. Removed its lock, and carrying on.", file=sys.stderr)
        os.ftruncate(record, 0)
        os.pwrite(record, socket.gethostname().encode(), 0)
        try:
            yield
        finally:
            if not lock.exists():
                os.ftruncate(record, 0)


def unlock(lock: SnakemakeLock) -> bool:
    """Remove Snakemake's lock, unless a run can be seen to hold it. Whether there was one."""
    if not lock.folder.is_dir():
        raise InputError(f"there is no folder {lock.folder}")
    with _held(lock.folder) as record:
        if not lock.exists():
            return False
        _refuse_if_in_use(lock.folder)
        lock.remove()
        os.ftruncate(record, 0)
    return True


@contextmanager
def _held(folder: Path) -> Iterator[int]:
    """Hold the kernel's lock, and give the descriptor of the file that names the machine."""
    import fcntl  # Windows has none, and must still be able to import this module

    (folder / _OURS).parent.mkdir(parents=True, exist_ok=True)
    record = os.open(folder / _OURS, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        try:
            fcntl.flock(record, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{folder} is locked by another run, which is still going: wait for it, or use "
                "another folder"
            ) from None
        except OSError:
            # This file system has no kernel locks. Without a name, no lock is ever judged stale.
            os.ftruncate(record, 0)
        yield record
    finally:
        os.close(record)


def _machine_in(record: int) -> str:
    return os.pread(record, 256, 0).decode(errors="replace")


def _refuse_if_in_use(folder: Path) -> None:
    """Raise InputError if Snakemake or one of its jobs is still working in the folder.

    A job that outlives its run could replace a new result with one from the old settings.
    """
    # Processes that have just been killed take a moment to go.
    _, alive = psutil.wait_procs(list(_working_in(folder)), timeout=2)
    if alive:
        raise InputError(
            f"{folder} is locked, and Snakemake or a job of an earlier run is still working in it. "
            f"Wait, or type this and then run again:\n"
            f"  kill {' '.join(str(process.pid) for process in alive)}"
        )


def _working_in(folder: Path) -> Iterator[psutil.Process]:
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            match process.cmdline()[1:]:
                case ["-m", "snakemake", *_] | ["-P", "-m", launcher.SERVER, _]:
                    pass
                case [script, *_] if Path(script).name == "snakemake":
                    pass
                case [script] if Path(script).match(".snakemake/scripts/*.py"):
                    pass
                case _:
                    continue
            if "python" in process.cmdline()[0].lower() and Path(process.cwd()) == folder:
                yield process


def _unlock_command(lock: SnakemakeLock) -> str:
    program = ["lvgg"] if shutil.which("lvgg") else [sys.executable, "-m", "lvgg"]
    return shlex.join([*program, "run", "--unlock", *lock.arguments()])
