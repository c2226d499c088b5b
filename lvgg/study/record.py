"""What a run was given and what it ran with, kept beside its results."""

import logging
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml

from lvgg._version import __version__
from lvgg.study.config import input_files
from lvgg.study.fingerprint import checksum
from lvgg.utils.files import write_whole

_LIBRARIES = ("snakemake", "numpy", "scipy", "numba", "pandas", "h5py", "dask", "matplotlib")


class RunRecord:
    """One YAML file in `folder`, named after the time at which the run began."""

    def __init__(self, settings: Mapping[str, Any], folder: str) -> None:
        self.settings, self.started = settings, datetime.now(UTC)
        self.path = Path(folder, f"{self.started:%Y-%m-%dT%H%M%S.%fZ}.yaml")
        self.checksums: dict[str, str | None] = {}

    def write(self, outcome: str) -> None:
        """A record that cannot be written gets a warning, and does not stop the study."""
        # A file that the run downloads has no checksum until the end.
        for path in input_files(self.settings):
            self.checksums[str(path)] = self.checksums.get(str(path)) or checksum(path)
        record = {
            "started": self.started.isoformat(timespec="seconds"),
            "outcome": outcome,
            "sha256": self.checksums,
            "seeds": self._seeds(),
            "platform": platform.platform(),
            "versions": _versions(),
            "config": self.settings,
        }
        text = yaml.safe_dump(record, sort_keys=False, allow_unicode=True)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(self.path, text.encode())
        except OSError as error:
            logging.getLogger("lvgg").warning("WARNING: the run is not recorded: %s", error)

    def _seeds(self) -> dict[str, int]:
        sections = {name: section or {} for name, section in self.settings.items()}
        return {name: section["seed"] for name, section in sections.items() if "seed" in section}


def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"lvgg": __version__, "python": platform.python_version(), **libraries}
