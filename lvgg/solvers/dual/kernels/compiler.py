"""Turns the sweep into an object file that needs neither numba nor Python."""

from typing import Any

import numba
from llvmlite import binding as llvm
from numba import types

from lvgg.solvers.dual.kernels.state import Integers, Reals, SweepState


def compile_sweep(dtype: str, symbol: str, target: Any) -> bytes:
    """Compile the sweep to an object file that exports only `double symbol(SweepState *)`."""
    # NUMBA_DISABLE_JIT asks for plain Python, in which the kernels' vectors do not exist.
    config: Any = numba.config
    disabled, config.DISABLE_JIT = config.DISABLE_JIT, False
    try:
        return _compile(dtype, symbol, target)
    finally:
        config.DISABLE_JIT = disabled


def _compile(dtype: str, symbol: str, target: Any) -> bytes:
    # Imported late, because their decorators read that switch.
    from lvgg.solvers.dual.kernels.sweep import sweep
    from lvgg.solvers.dual.kernels.vector import OPTIONS

    kinds = {
        int: types.intp,
        float: types.float64,
        Reals: types.CPointer(getattr(types, dtype)),
        Integers: types.CPointer(types.intp),
    }
    state = types.NamedTuple(
        [kinds[kind] for kind in SweepState.__annotations__.values()], SweepState
    )
    function = numba.cfunc(types.float64(types.CPointer(state)), **OPTIONS)(sweep)
    module = llvm.parse_assembly(function.inspect_llvm())
    module.get_function(function.native_name).name = symbol
    for value in (*module.functions, *module.global_variables):
        if value.name != symbol and not value.is_declaration:
            value.linkage = "internal"
    passes = llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(speed_level=1))
    passes.getModulePassManager().run(module, passes)
    return bytes(target.emit_object(module))
