"""Modules that have moved since a release. Its pickles still name the old places."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_NEW_PLACES = {
    "lvgg.certificate": "lvgg.solvers.certificate",
    "lvgg.inference.changes.pooled": "lvgg.inference.changes.statistics",
    "lvgg.inference.covariates": "lvgg.data.design",
    "lvgg.inference.first_fit": "lvgg.inference.search",
    "lvgg.problem": "lvgg.model.problem",
    "lvgg.result": "lvgg.model.result",
    "lvgg.thin_certificate": "lvgg.solvers.reduced.thin_certificate",
}


class MovedModules:
    """A finder and loader for `sys.meta_path`, which gives the new module under the old name."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NEW_PLACES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_NEW_PLACES[module.__name__])
