"""Compiles the sweep once, and loads its machine code from disk in later processes.

numba's own cache would do, but importing numba and starting it take as long as a whole fit.
"""

import contextlib
import ctypes
import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from lvgg.solvers.dual.kernels.state import SweepState
from lvgg.utils.files import write_whole

SYMBOL = "lvgg_sweep"
_SOURCES = Path(__file__).parent
_CHECKSUM_BYTES = 32
_IRRELEVANT = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_THREADING_LAYER")
# LLVM's global context is not safe in threads.
_LOCK = threading.Lock()

_C_TYPES: dict[Any, Any] = {int: ctypes.c_ssize_t, float: ctypes.c_double}


def _sources_digest() -> bytes:
    digest = hashlib.sha256()
    # Not an editor's lock or backup, such as .#sweep.py.
    for source in sorted(_SOURCES.glob("[a-z]*.py")):
        digest.update(source.read_bytes())
    return digest.digest()


# Taken now, together with the layout of `SweepState` that this process will hand to the code.
_AS_IMPORTED = _sources_digest()


class _Struct(ctypes.Structure):
    """`SweepState` as the C struct that the compiled code takes."""

    _fields_ = tuple(
        (name, _C_TYPES.get(kind, ctypes.c_void_p))
        for name, kind in SweepState.__annotations__.items()
    )


def bound_sweep(state: SweepState) -> Callable[[int, int], float]:
    """The kernel of sweep.py, for a range of columns. The state must outlive it."""
    with _LOCK:
        kernel, _ = _loaded(state.W.dtype.name)
    struct = _Struct(
        *(each.ctypes.data if isinstance(each, np.ndarray) else each for each in state)
    )

    def sweep(first: int, stop: int) -> float:
        struct.first, struct.stop = first, stop
        return kernel(ctypes.byref(struct))

    return sweep


@cache
def _loaded(dtype: str) -> tuple[Callable[[Any], float], Any]:
    """The compiled sweep as a function, and the engine whose memory it lives in."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())
    engine.add_object_file(llvm.ObjectFileRef.from_data(_object_code(dtype)))
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)
    return signature(engine.get_function_address(SYMBOL)), engine


def _processor() -> tuple[str, str]:
    """The name and the features of the processor to compile for.

    The variables are numba's own for choosing another.
    """
    if "NUMBA_CPU_NAME" in os.environ:
        return os.environ["NUMBA_CPU_NAME"], os.environ.get("NUMBA_CPU_FEATURES", "")
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list the features on every platform
        return llvm.get_host_cpu_name(), ""


def _target() -> Any:
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    relocation = "pic" if target.name.startswith("ppc") else relocation
    return target.create_target_machine(name, features, opt=3, reloc=relocation, jit=True)


def _key(dtype: str) -> bytes:
    """A hash of all that the code depends on, so that machines and installs can share a folder."""
    settings = sorted(
        (name, value)
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and name not in _IRRELEVANT
    )
    tools = sys.implementation.cache_tag, _numba_version(), llvmlite.__version__
    facts = dtype, _AS_IMPORTED, tools, settings, llvm.get_process_triple(), _processor()
    return hashlib.sha256(repr(facts).encode()).digest()


def _numba_version() -> str:
    try:
        return metadata.version("numba")
    except metadata.PackageNotFoundError:
        import numba

        return str(numba.__version__)


def _object_code(dtype: str) -> bytes:
    """The sweep's object file, from the cache or else newly compiled.

    A cache saves time and no more: whatever is wrong with it, the code is compiled anew.
    """
    key = _key(dtype)
    name = f"sweep-{dtype}-{key.hex()[:24]}.bin"
    for folder in _cache_folders():
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(key + code).digest() == checksum:
                return code

    from lvgg.solvers.dual.kernels.compiler import compile_sweep

    code = compile_sweep(dtype, SYMBOL, _target())
    # After an edit or an upgrade, this process may have compiled a mixture of old and new.
    if _sources_digest() != _AS_IMPORTED:
        return code
    for folder in _cache_folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            write_whole(folder / name, hashlib.sha256(key + code).digest() + code)
            break
    return code


def _cache_folders() -> Iterator[Path]:
    if os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(os.environ["NUMBA_CACHE_DIR"]) / "lvgg"
        return
    yield _SOURCES / "__pycache__"

    import platformdirs

    # For a user without a home, as in many containers, it raises or leaves "~" as it is.
    with contextlib.suppress(OSError, RuntimeError):
        if (folder := platformdirs.user_cache_path("lvgg")).is_absolute():
            yield folder / "kernels"
