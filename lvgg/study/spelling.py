"""The config's key for each setting that a job's message can name."""

_SECTIONS = {
    "data": "variables format ignore missing separator decimal encoding sheet layer header labels "
    "samples member sha256",
    "normalise": "transform max_missing",
    "fit": "tol max_iter",
    "cv": "folds test_fraction",
    "biology": "top_fraction fdr",
}
KEYS = {name: f"{section}.{name}" for section, names in _SECTIONS.items() for name in names.split()}


def study_key(setting: str) -> str:
    return KEYS.get(setting, setting)


def analysis_key(setting: str) -> str:
    return f"analysis.{setting}"
