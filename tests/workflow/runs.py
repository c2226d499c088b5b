"""Running the real workflow on a tiny table, and telling which jobs it ran."""

import os
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from tests.cli.studies import LVGG, ROOT

TINY = Path(__file__).with_name("tiny.yaml")
SCORES = "results/cv/p=20/split=1/lvgg_scores.tsv"
FIT = "results/cv/p=20/split=1/folds/lambda1=0.1_lambda2=0.5_fold={}.h5"
TABLE3 = "results/tables/table3.tsv"


def genes(seed=0):
    """Samples by variables, with two hidden factors, and an edge between the first two."""
    random = np.random.default_rng(seed)
    hidden = random.standard_normal((45, 2)) @ random.standard_normal((2, 24))
    samples, names = [f"s{i}" for i in range(45)], [f"g{j}" for j in range(24)]
    noise = random.standard_normal((45, 24))
    noise[:, :2] += 2 * random.standard_normal((45, 1))
    return pd.DataFrame(hidden + noise, samples, names).round(4)


def run(folder, *arguments, succeeds=True, python_path=None, **changes):
    """`changes` are laid over the tiny config. `python_path` goes before the installed lvgg."""
    (folder.parent / "changes.yaml").write_text(yaml.safe_dump(changes))
    configs = ["--configfile", TINY, folder.parent / "changes.yaml"]
    paths = filter(None, [python_path, os.environ.get("PYTHONPATH")])
    done = subprocess.run(
        [*LVGG, "run", *configs, "--cores", "1", *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, paths))},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
        start_new_session=True,
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def jobs(output):
    """How many jobs of each rule were started, or in a dry run would be."""
    return Counter(re.findall(r"^(?:local)?rule (?!all:)(\w+):$", output, re.MULTILINE))


def planned(folder, **changes):
    return jobs(run(folder, "--dry-run", **changes))


def edited_library(folder, file):
    """A folder with a copy of lvgg in which `file` has one more line."""
    copy = folder / "edited"
    shutil.copytree(ROOT / "lvgg", copy / "lvgg")
    for name in ("workflow", "config", "envs"):
        (copy / name).symlink_to(ROOT / name)
    with (copy / "lvgg" / file).open("a") as text:
        text.write("\n")
    return copy


def fits(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("results/**/lambda1=*.h5")}


def table(folder, name):
    return pd.read_csv(folder / f"results/tables/{name}.tsv", sep="\t")
