"""A job's log, and its way of failing."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lvgg.errors import InputError, Spelling, spelt
from lvgg.storage.hdf5 import DamagedFiles
from lvgg.study.spelling import study_key
from lvgg.utils.files import PathLike

logger = logging.getLogger("lvgg")


@contextmanager
def job_log(path: PathLike, spelling: Spelling = study_key) -> Iterator[logging.Logger]:
    """Send the library's messages to `path`, and its warnings to the terminal too.

    An error that the user can put right ends the process with one line and no traceback. Any other
    error is a bug, and keeps its traceback.
    """
    # A full disk would otherwise print a traceback for each line that the log loses.
    logging.raiseExceptions = False
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    logging.basicConfig(
        format="%(levelname)s: %(message)s",
        handlers=[logging.FileHandler(Path(path), "w", encoding="utf-8"), terminal],
        force=True,
    )
    logger.setLevel(logging.INFO)
    warnings.showwarning = lambda message, *_, **__: logger.warning(
        "%s (%s)", spelt(message, spelling), path
    )
    try:
        yield logger
    except DamagedFiles as error:
        logger.error("%s", error)
        for damaged in error.messages:
            _set_aside(damaged)
        sys.exit(1)
    except (InputError, OSError) as error:
        logger.error("%s", spelt(error, spelling))
        sys.exit(1)
    except Exception:
        logger.exception("lvgg failed unexpectedly")
        sys.exit(1)


def _set_aside(path: str) -> None:
    """Rename a damaged file, since Snakemake remakes only one that is missing.

    Another job may have moved it already.
    """
    with suppress(OSError):
        Path(path).replace(f"{path}.damaged")
        logger.error("it is now %s.damaged: run the same command again to remake it", path)
