"""The solvers by name, each a function `solve(problem, run)`: see `lvgg.solvers.run`.

`reduced/`, `dual/` and `interior_point/` each hold the parts of one method, and `paper/` the
paper's two. `auto` chooses among the first three, and `existence` decides whether there is an
optimum at all. The other modules are what they share.
"""

from importlib import import_module

from lvgg.errors import InputError, Setting
from lvgg.solvers.run import Solver

_MODULES = {
    "auto": "auto",
    "split-bregman": "paper.split_bregman",
    "logdet-ppa": "paper.logdet_ppa",
}
NAMES = tuple(_MODULES)


def solver_named(name: str) -> Solver:
    if name not in NAMES:
        raise InputError(
            "unknown ", Setting("solver"), f" {name!r}: choose from {', '.join(NAMES)}"
        )
    solver: Solver = import_module(f"{__name__}.{_MODULES[name]}").solve
    return solver
