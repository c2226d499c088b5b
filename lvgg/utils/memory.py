"""Refuses a problem that would run out of memory, before it starts to."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lvgg.errors import InputError

GIB = 2**30
_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class _GroupFiles(NamedTuple):
    """Where one version of Linux's control groups keeps its figures of memory."""

    limit: str
    usage: str
    # Lines of memory.stat. Its "cache" or "file" would include shared memory, which has to stay.
    reclaimable: tuple[str, ...]


_VERSION_1 = _GroupFiles(
    "memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
)
_VERSION_2 = _GroupFiles(
    "memory.max", "memory.current", ("active_file", "inactive_file", "slab_reclaimable")
)


class TooLargeError(InputError):
    """A fit that needs more memory than is free."""


def available() -> float:
    """Free bytes, within the limits that a shell, a container or a scheduler has set."""
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available]
    room += (_room_in(folder, files, used.rss) for folder, files in _control_groups())
    # macOS and Windows have no such limits, or do not enforce them.
    if hasattr(process, "rlimit"):
        for kind, size in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            limit = process.rlimit(kind)[0]
            if limit != psutil.RLIM_INFINITY:
                room.append(limit - size)
    return float(max(min(room), 0))


def _control_groups() -> Iterator[tuple[Path, _GroupFiles]]:
    """This process's group and each above it. A container sees its own at the root."""
    try:
        lines = os.fsdecode(_MEMBERSHIP.read_bytes()).splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            if not controllers:
                yield _GROUPS / folder, _VERSION_2
            elif "memory" in controllers.split(","):
                yield _GROUPS / "memory" / folder, _VERSION_1


def _room_in(group: Path, files: _GroupFiles, own_use: int) -> float:
    """The bytes that a control group's limit leaves free.

    A limit covers all processes of the group, and cached files that the kernel drops at need.
    """
    try:
        limit = int((group / files.limit).read_bytes())
    except (OSError, ValueError):  # absent, unreadable, or "max"
        return math.inf
    try:
        used = int((group / files.usage).read_bytes())
        counts = dict(map(str.split, (group / "memory.stat").read_text("ascii").splitlines()))
        return limit - max(used - sum(int(counts.get(name, 0)) for name in files.reclaimable), 0)
    except (OSError, ValueError):
        return limit - own_use


def fits(needed: int) -> bool:
    """Whether so many bytes are free. A small need is granted without looking."""
    return needed < GIB / 8 or needed <= available()


def require(needed: int, p: int, remedy: str) -> None:
    """Raise TooLargeError unless the bytes `needed`, which grow with the square of p, are free."""
    if not fits(needed):
        free = available()
        raise TooLargeError(
            f"this fit of {p:,} variables needs about {needed / GIB:.1f} GiB of memory, and "
            f"{free / GIB:.1f} GiB is free. ",
            remedy,
            f", keep at most about {int(p * (free / needed) ** 0.5):,} variables, or use a larger "
            "machine.",
        )
