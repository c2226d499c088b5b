"""The config's key for each setting that a job's message can name."""

from lvgg.analysis.settings import setting_name

_SECTIONS = {
    "data": "variables format ignore missing separator decimal encoding sheet layer header labels "
    "samples columns blanks zeros long level object member sha256",
    "normalise": "transform max_missing min_prevalence",
    "fit": "tol max_iter",
    "cv": "folds test_fraction",
    "biology": "top_fraction fdr",
}
_INFER = ("fdr", "covariates", "groups", "rank")
KEYS = {name: f"{section}.{name}" for section, names in _SECTIONS.items() for name in names.split()}


def study_key(setting: str) -> str:
    return KEYS.get(setting, setting)


def infer_key(setting: str) -> str:
    return f"infer.{setting}" if setting in _INFER else study_key(setting)


def analysis_key(setting: str) -> str:
    return f"analysis.{setting_name(setting)}"
