"""Refuses a problem that would run out of memory, before it starts to."""

from pathlib import Path

from lvgg.errors import InputError

GIB = 2**30


class TooLargeError(InputError):
    """A fit that needs more memory than is free."""


def available() -> float:
    """Free bytes, within the limits that a shell, a container or a scheduler has set."""
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available, *(limit - used.rss for limit in _cgroup_limits())]
    if hasattr(process, "rlimit"):
        limit = process.rlimit(psutil.RLIMIT_AS)[0]
        if limit != psutil.RLIM_INFINITY:
            room.append(limit - used.vms)
    return float(min(room))


def _cgroup_limits() -> list[int]:
    membership, root = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
    files = []
    for line in membership.read_text().splitlines() if membership.exists() else []:
        _, controllers, group = line.split(":", 2)
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            if not controllers:
                files.append(root / folder / "memory.max")
            elif "memory" in controllers:
                files.append(root / "memory" / folder / "memory.limit_in_bytes")
    limits = []
    for file in files:
        try:
            limits.append(int(file.read_text()))
        except (OSError, ValueError):  # absent, unreadable, or "max"
            continue
    return limits


def fits(needed: int) -> bool:
    return needed < GIB / 8 or needed <= available()


def require(needed: int, p: int, remedy: str) -> None:
    """`needed` grows with the square of p."""
    if not fits(needed):
        free = max(available(), 0.0)
        raise TooLargeError(
            f"this fit of {p:,} variables needs about {needed / GIB:.1f} GiB of memory, and "
            f"{free / GIB:.1f} GiB is free. ",
            remedy,
            f", keep at most about {int(p * (free / needed) ** 0.5):,} variables, or use a larger "
            "machine.",
        )
