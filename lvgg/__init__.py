"""Latent-variable Gaussian graphical models: a sparse minus low-rank precision matrix."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from lvgg._moved import MovedModules
from lvgg._version import __version__
from lvgg.errors import ConvergenceWarning, DataWarning

if TYPE_CHECKING:
    from lvgg import plot
    from lvgg.estimators import LatentGraphicalLasso, LatentGraphicalLassoCV
    from lvgg.fitting.api import fit, fit_path, solve
    from lvgg.inference.api import infer, infer_from_covariance
    from lvgg.inference.changes.api import compare
    from lvgg.inference.changes.result import Changes
    from lvgg.inference.network import Network
    from lvgg.io.api import read_table
    from lvgg.joint.api import fit_joint, select_joint, solve_joint
    from lvgg.joint.result import JointFit
    from lvgg.model.result import Fit
    from lvgg.preprocessing.api import join_tables, prepare_table
    from lvgg.report.export import write_report
    from lvgg.selection.api import edge_stability, select, select_from_covariance
    from lvgg.selection.outcome import Selection
    from lvgg.storage.api import load, save

__all__ = [
    "Changes",
    "ConvergenceWarning",
    "DataWarning",
    "Fit",
    "JointFit",
    "LatentGraphicalLasso",
    "LatentGraphicalLassoCV",
    "Network",
    "Selection",
    "__version__",
    "compare",
    "edge_stability",
    "fit",
    "fit_joint",
    "fit_path",
    "infer",
    "infer_from_covariance",
    "join_tables",
    "load",
    "plot",
    "prepare_table",
    "read_table",
    "save",
    "select",
    "select_from_covariance",
    "select_joint",
    "solve",
    "solve_joint",
    "write_report",
]

# Loaded on first use, so that a workflow job pays only for the libraries that it needs.
_HOMES = {
    "Changes": "lvgg.inference.changes.result",
    "Fit": "lvgg.model.result",
    "JointFit": "lvgg.joint.result",
    "LatentGraphicalLasso": "lvgg.estimators",
    "LatentGraphicalLassoCV": "lvgg.estimators",
    "Network": "lvgg.inference.network",
    "Selection": "lvgg.selection.outcome",
    "compare": "lvgg.inference.changes.api",
    "edge_stability": "lvgg.selection.api",
    "fit": "lvgg.fitting.api",
    "fit_joint": "lvgg.joint.api",
    "fit_path": "lvgg.fitting.api",
    "infer": "lvgg.inference.api",
    "infer_from_covariance": "lvgg.inference.api",
    "join_tables": "lvgg.preprocessing.api",
    "load": "lvgg.storage.api",
    "prepare_table": "lvgg.preprocessing.api",
    "read_table": "lvgg.io.api",
    "save": "lvgg.storage.api",
    "select": "lvgg.selection.api",
    "select_from_covariance": "lvgg.selection.api",
    "select_joint": "lvgg.joint.api",
    "solve": "lvgg.fitting.api",
    "solve_joint": "lvgg.joint.api",
    "write_report": "lvgg.report.export",
}

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module("lvgg.plot")
    if name not in _HOMES:
        raise AttributeError(f"module 'lvgg' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
