"""The line that says how far a run has got."""

from collections.abc import Sequence
from datetime import timedelta

from lvgg.study.estimate import Work, wall_seconds
from lvgg.utils.wording import duration

# The estimate counts for as much as this many seconds of the run's own pace.
_TRUST = 20


def progress_line(
    jobs: Sequence[Work], left: Sequence[Work], elapsed: float, cores: int | None
) -> str:
    """On a cluster, where `cores` is None, the queue decides how long is left."""
    clock = timedelta(seconds=round(elapsed))
    line = f"{len(jobs) - len(left):,} of {len(jobs):,} jobs done after {clock}"
    if cores is None:
        return line
    expected = (sum(job.seconds for job in jobs) - sum(job.seconds for job in left)) / cores
    # The jobs that are running have had some of the elapsed time, at most all that they need.
    longest = max((job.seconds for job in left), default=0.0)
    running = min(max(elapsed - expected, 0.0), longest / 2)
    pace = (elapsed + _TRUST) / (expected + running + _TRUST)
    return f"{line}, about {duration(pace * (wall_seconds(left, cores) - running))} left"
