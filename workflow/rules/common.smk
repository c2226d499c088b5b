# The checked settings, and the lists of files that follow from them.

import sys
from itertools import chain

from lvgg.analysis.registry import KINDS
from lvgg.datasets.sources import source_of
from lvgg.preprocessing.transforms import split as split_transforms
from lvgg.errors import InputError
from lvgg.study.config import (
    analysis_files,
    analysis_kind,
    analysis_options,
    checked_config,
    describing_columns,
    infer_options,
    reading_options,
    solver_options,
    source_options,
)
from lvgg.study.fingerprint import checksum, files_behind, fingerprint
from lvgg.study.hooks import Hooks
from lvgg.study.resources import (
    Needs,
    fit_needs,
    matrix_needs,
    needs_of_analysis,
    requests,
    table_needs,
)

try:
    SETTINGS = checked_config(
        config, workflow.source_path("../schemas/config.schema.yaml")
    )
except InputError as error:
    # Snakemake would print an exception with a traceback.
    sys.exit(f"ERROR: {error}")

SOURCE = source_of(**source_options(SETTINGS))
SYNTHETIC = SETTINGS["synthetic"]
TABLE1 = SETTINGS["table1"]
TABLE2 = SETTINGS["table2"]
FIGURE1 = SETTINGS["figure1"]
RECOVERY = SETTINGS["recovery"]
CV = SETTINGS["cv"]
INFER = infer_options(SETTINGS)
BIOLOGY = SETTINGS["biology"]
ANALYSIS = SETTINGS["analysis"]

# The second kind evens out the variances, so it has to wait until variables are picked by them.
SCALING, SPREADING = split_transforms(SETTINGS["normalise"]["transform"])
WHOLE_TABLE = table_needs(*files_behind(SOURCE.path))
HOOKS = Hooks(workflow, SETTINGS)

SPLIT_MODELS = [
    (split, model)
    for split in range(1, CV["splits"] + 1 if CV else 1)
    for model in ("lvgg", "sgg")
]

# A penalty in a path is always spelt as Python prints the float: 0.01, 1.0, 1e-05, inf.
PENALTIES = "lambda1={lambda1}_lambda2={lambda2}"
WHOLE_FIT = f"fits/p={{p}}/solver={{solver}}/{PENALTIES}"
SIMULATION = "synthetic/p={p}_n={n}_seed={seed}"
SYNTHETIC_FIT = f"{SIMULATION}/solver={{solver}}/{PENALTIES}"
SPLIT_MODEL = "cv/p={p}/split={split}/{model}"
FOLD_FIT = f"cv/p={{p}}/split={{split}}/folds/{PENALTIES}_fold={{fold}}"


wildcard_constraints:
    p=r"[1-9]\d*|all",
    n=r"[1-9]\d*",
    seed=r"\d+",
    split=r"[1-9]\d*",
    fold=r"[1-9]\d*",
    lambda1=r"[\d.e+-]+",
    lambda2=r"[\d.e+-]+|inf",
    model="lvgg|sgg",
    solver=r"[a-z-]+",


def code_of(script):
    """As a parameter, this reruns a rule when library code that its script uses has changed."""
    return fingerprint(workflow.source_path(f"../scripts/{script}.py"))


def remade_if_partial(outputs):
    """As an input of a rule whose outputs depend on the config, this reruns it if one is missing.

    Snakemake overlooks changed settings while a rule has an output that it has never made.
    """
    if not all(Path(path).exists() for path in outputs):
        workflow.dag.forcefiles.update(outputs)
    return []


def enabled(**stages):
    return [name for name, settings in stages.items() if settings]


def fixed_fits(pattern, section, panel=None):
    """The path of each fit that a table, or a panel of Figure 1, asks for, with its time limit."""
    if not section:
        return {}
    return {
        f"results/{pattern}.h5".format(
            p=p,
            n=SYNTHETIC["n"],
            seed=SYNTHETIC["seed"],
            solver=solver,
            lambda1=lambda1,
            lambda2=lambda2,
        ): section["time_limit"]
        for design in (section[panel] or [] if panel else [section])
        for p in design["p"]
        for lambda1, lambda2 in design["penalties"]
        for solver in section["solvers"]
    }


FITS = {
    "table1": fixed_fits(SYNTHETIC_FIT, TABLE1),
    "table2": fixed_fits(WHOLE_FIT, TABLE2),
    "synthetic": fixed_fits(SYNTHETIC_FIT, FIGURE1, "synthetic"),
    "genes": fixed_fits(WHOLE_FIT, FIGURE1, "genes"),
}


def time_limit(pattern, wildcards):
    """A fit that a table shares with Figure 1 runs once, with the more generous limit."""
    path = f"results/{pattern}.h5".format(**wildcards)
    limits = [fits[path] for fits in FITS.values() if path in fits]
    return None if None in limits else max(limits, default=None)


def is_exact_size(wildcards):
    """Only Figure 1 makes do with fewer variables than it asks for."""
    sizes = (TABLE2["p"] if TABLE2 else []) + ([CV["p"]] if CV else [])
    return wildcards.p != "all" and int(wildcards.p) in sizes


def fold_fits(wildcards):
    latent = wildcards.model == "lvgg"
    return expand(
        f"results/{FOLD_FIT}.h5",
        p=wildcards.p,
        split=wildcards.split,
        lambda1=sorted(set(CV["lambda1" if latent else "sgg_lambda1"])),
        lambda2=sorted(set(CV["lambda2"])) if latent else "inf",
        fold=range(1, CV["folds"] + 1),
    )


def cv_files(suffix):
    """One file for each of SPLIT_MODELS, in their order."""
    return [
        f"results/{SPLIT_MODEL}_{suffix}".format(p=CV["p"], split=split, model=model)
        for split, model in SPLIT_MODELS
    ]


def fold_needs(wildcards):
    return fit_needs(wildcards.p, CV["solver"])


def fixed_fit_needs(pattern):
    return lambda wildcards: fit_needs(
        wildcards.p, wildcards.solver, time_limit=time_limit(pattern, wildcards)
    )


def recover_needs(wildcards):
    fits = len(RECOVERY["c1"]) * len(RECOVERY["c2"]) + len(RECOVERY["sgg_c1"])
    return fit_needs(wildcards.p, "auto", fits=fits)


def aggregate_needs(wildcards):
    thousands = len(fold_fits(wildcards)) // 1000
    return Needs(megabytes=200 * thousands, minutes=thousands)


def analysis_needs(wildcards):
    return needs_of_analysis(analysis_kind(SETTINGS), ANALYSIS)


def user_file(path):
    """Marked as local, it keeps its path when a workflow imports this one with a prefix."""
    return local(str(Path(path).expanduser()))


def user_files(paths):
    return [user_file(path) for path in paths]


def content_of(*paths):
    """As a parameter, this notices a file that was replaced by one with an older date."""
    return lambda wildcards: [checksum(path) for path in files_behind(*paths)]


FIGURES = enabled(figure1=FIGURE1, recovery=RECOVERY)
PAPER_TABLES = enabled(table1=TABLE1, table2=TABLE2, table3=CV)
OTHER_TABLES = FIGURES + enabled(
    complexes=BIOLOGY["complexes"], enrichment=BIOLOGY["terms"]
)
