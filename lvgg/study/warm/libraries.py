"""What the server loads, so that its jobs do not have to."""

from importlib import import_module

# What fits need. The few jobs that use pandas, Matplotlib or numba load those themselves, because
# each library in the server makes every fork slower.
_MODULES = (
    "psutil",
    "snakemake.iocontainers",
    "lvgg.preprocessing.checks",
    "lvgg.solvers.dual.block_ascent",
    "lvgg.solvers.dual.gradient",
    "lvgg.study.cv.held_out",
    "lvgg.study.cv.splits",
    "lvgg.study.log",
    "lvgg.study.recovery",
    "lvgg.study.timing",
)


def load() -> None:
    # Imported late, so that Ctrl-C cannot reach the server while these load.
    from lvgg.solvers import NAMES, solver_named
    from lvgg.utils.threads import thread_limit

    for module in _MODULES:
        import_module(module)
    for name in NAMES:
        solver_named(name)
    # The first limit searches the process for its BLAS libraries.
    with thread_limit(1):
        pass
