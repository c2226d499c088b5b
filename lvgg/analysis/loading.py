"""From a user's file to the prepared table, as every command does it."""

from lvgg.analysis.settings import Settings
from lvgg.analysis.voice import Voice
from lvgg.data.prepare import Prepared, prepare
from lvgg.data.readers.formats import read_file
from lvgg.data.settings import ReadSettings
from lvgg.errors import InputError, Setting
from lvgg.utils.files import PathLike
from lvgg.utils.notices import warn

_FEW_SAMPLES = 30


def load_table(path: PathLike, reading: ReadSettings, settings: Settings, voice: Voice) -> Prepared:
    parsed = read_file(path, reading)
    if settings.groups is not None:
        if parsed.is_covariance:
            raise InputError(Setting("groups"), " needs the samples, and a covariance has none")
        parsed = parsed.with_annotation(settings.groups)
    voice.notice(f"Read {parsed.account}.")
    prepared = prepare(
        parsed, transform=settings.transform, max_missing=settings.max_missing, top=settings.top
    )
    if summary := prepared.provenance.summary():
        voice.notice(f"Prepared: {summary}.")
    n_samples = prepared.provenance.n_samples - prepared.provenance.n_empty_samples
    if n_samples < _FEW_SAMPLES:
        warn(f"with only {n_samples} samples, few edges will hold up in new data")
    return prepared
