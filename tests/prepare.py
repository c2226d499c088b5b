"""Compiles once what each worker and each command of the tests would otherwise compile anew."""

import compileall
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from lvgg.solvers.dual.kernels import machine_code

ROOT = Path(__file__).parents[1]


def compile_kernel(dtype):
    machine_code._loaded(dtype)


if __name__ == "__main__":
    for package in ("lvgg", "benchmarks"):
        compileall.compile_dir(ROOT / package, quiet=1)
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(compile_kernel, ["float32", "float64"]))
