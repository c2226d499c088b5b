"""What the server loads, so that its jobs do not have to.

Which methods a study needs, and for which types, shows only as its fits run. So each job reports
the solvers' modules and compiled functions that it loaded, and the server then loads them too.
"""

import pickle
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

# What every fit needs. The few jobs that use pandas or Matplotlib load those themselves, because
# each library in the server makes every fork slower.
_COMMON = (
    "psutil",
    "snakemake.iocontainers",
    "lvgg.data.impute",
    "lvgg.study.cv.held_out",
    "lvgg.study.cv.splits",
    "lvgg.study.log",
    "lvgg.study.recovery",
    "lvgg.study.timing",
)


class Code(NamedTuple):
    """A module or, with `function`, what numba has compiled of that for one set of types."""

    module: str
    function: str | None = None
    signature: Any = None


def load_common() -> None:
    # Whatever goes wrong here goes wrong again in the job, which reports it.
    with suppress(Exception):
        for name in _COMMON:
            import_module(name)
        # The first limit searches the process for its BLAS libraries.
        with import_module("lvgg.utils.threads").thread_limit(1):
            pass


def inventory() -> set[Code]:
    """The solvers' modules that this process has imported, and what it has read from numba's cache.

    A process that compiled also holds the functions that others call. Loaded one by one, those
    would round a little differently from the copies within their callers, so it lists no function.
    """
    modules = [name for name in sys.modules if name.startswith("lvgg.solvers.")]
    functions = {}
    if "numba" in sys.modules:
        from numba.extending import is_jitted

        functions = {
            (module, name): value.stats
            for module in modules
            for name, value in vars(sys.modules[module]).items()
            if is_jitted(value)
        }
    found = {Code(name) for name in modules}
    if not any(stats.cache_misses for stats in functions.values()):
        for (module, name), stats in functions.items():
            found |= {Code(module, name, signature) for signature in stats.cache_hits}
    return found


def packed(codes: set[Code]) -> bytes:
    return pickle.dumps(sorted(codes, key=str))


def load(packed_codes: bytes) -> None:
    with suppress(Exception):
        for code in pickle.loads(packed_codes):
            module = import_module(code.module)
            if code.function:
                getattr(module, code.function).compile(code.signature)
