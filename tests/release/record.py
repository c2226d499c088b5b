"""What a release promises, read off the lvgg that is installed.

With a released commit first on PYTHONPATH, `python tests/release/record.py CHECKOUT` writes that
release's folder here. The tests then hold every later lvgg to it. Only documented names are used.
"""

import inspect
import json
import math
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pandas as pd
import yaml

import lvgg

HERE = Path(__file__).parent
LVGG = [sys.executable, "-m", "lvgg"]
DEEP_NAMES = [
    "lvgg.store:load_summary",
    "lvgg.biology.complexes:shared_complexes",
    "lvgg.biology.enrichment:enriched_terms",
    "lvgg.biology.factors:canonical_factors",
    "lvgg.biology.gene_sets:read_gene_sets",
    "lvgg.plot:changes",
    "lvgg.plot:conditions",
    "lvgg.plot:correlation",
    "lvgg.plot:edge",
    "lvgg.plot:factors",
    "lvgg.plot:network",
    "lvgg.plot:null",
    "lvgg.plot:penalties",
    "lvgg.plot:scores",
]
FIT_TABLES = ("edges.tsv", "loadings.tsv", "scores.tsv")
FIT_FLAGS = ["--stability", "4", "--terms", "sets.gmt", "--json"]
COMMANDS = ("infer", "compare", "fit", "run", "init")
# For each analysis that `run_analysis` runs, its words and the file that it stores.
ANALYSES = {
    "infer": ("infer --covariates age --groups donor", "network.h5"),
    "compare": ("compare --condition tissue --covariates age", "changes.h5"),
    "joint": ("fit --condition tissue --lambda1 0.1,0.2 --lambda2 0.5 --coupling 0.1", "joint.h5"),
}


def samples(n=80, p=12):
    """One hidden factor, and the edges g0-g1 and g2-g3."""
    random = np.random.default_rng(0)
    values = random.standard_normal((n, p))
    values[:, [1, 3]] += values[:, [0, 2]]
    values += random.standard_normal((n, 1))
    return pd.DataFrame(values, [f"s{i}" for i in range(n)], [f"g{j}" for j in range(p)]).round(4)


def tissues():
    """Two conditions of 60 samples, of which the second also has the edge g4-g5, and a sheet."""
    table = samples(120)
    table.iloc[60:, 5] = (table.iloc[60:, 5] + 2 * table.iloc[60:, 4]).round(4)
    sheet = pd.DataFrame({"tissue": ["liver"] * 60 + ["lung"] * 60}, table.index)
    sheet["age"] = np.random.default_rng(1).uniform(20, 80, 120).round(1)
    sheet["donor"] = [f"d{i // 2}" for i in range(120)]
    return table, sheet


def signatures():
    """Each public callable's parameters, in order, as [name, kind, default]."""
    found = {}
    for name in [*(f"lvgg:{name}" for name in lvgg.__all__), *DEEP_NAMES]:
        thing = resolve_name(name)
        if inspect.isclass(thing) and issubclass(thing, Warning):
            found[name] = []
        elif callable(thing):
            found[name] = _parameters(thing)
        if inspect.isclass(thing):
            for method, function in inspect.getmembers(thing, inspect.isfunction):
                if not method.startswith("_") and function.__module__.startswith("lvgg"):
                    found[f"{name}.{method}"] = _parameters(function)
    return found


def _parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


@cache
def flags(command):
    text = subprocess.check_output([*LVGG, command, "--help"], text=True)
    lines = re.findall(r"^  (-\S.*?)(?:  |$)", text, re.MULTILINE)
    return sorted({flag for line in lines for flag in re.findall(r"--[a-z0-9-]+", line)})


def config_keys(checkout):
    """Each key of the schema, with its default and whether it must be given."""
    schema = yaml.safe_load((checkout / "workflow/schemas/config.schema.yaml").read_text())
    return {
        f"{name}.{key}": [rule.get("default"), key in section.get("required", [])]
        for name, section in schema["properties"].items()
        for key, rule in section["properties"].items()
    }


def outputs(folder):
    """Each file below the folder, with its columns if it is a table or its keys if it is JSON."""
    found = {}
    for path in sorted(folder.rglob("[!.]*.*")):
        name = path.relative_to(folder).as_posix()
        if path.suffix == ".tsv":
            found[name] = path.read_text(encoding="utf-8").splitlines()[0].split("\t")
        elif path.suffix == ".json":
            found[name] = list(json.loads(path.read_text(encoding="utf-8")))
        elif path.is_file() and not name.startswith("runs/"):
            found[name] = []
    return found


def run_fit(folder):
    """`lvgg fit` at its defaults, into `out`. Returns what it prints."""
    samples().T.to_csv(folder / "genes.csv", index_label="gene")
    (folder / "sets.gmt").write_text("\t".join(["all", "", *samples().columns]))
    command = [*LVGG, "fit", "genes.csv", "--out", "out", *FIT_FLAGS]
    return json.loads(subprocess.check_output(command, cwd=folder))


def run_analysis(kind, folder):
    """One of ANALYSES, into `kind`, on a table with symbols. Returns what it prints."""
    table, sheet = tissues()
    genes = table.T.rename_axis("gene")
    genes.insert(0, "symbol", [f"Abc{j}" for j in range(len(genes))])
    genes.to_csv(folder / "tissues.csv")
    sheet.to_csv(folder / "sheet.csv", index_label="sample")
    (folder / "sets.gmt").write_text("\t".join(["all", "", *table.columns]))
    command, *own = ANALYSES[kind][0].split()
    shared = ["--samples", "sheet.csv", "--terms", "sets.gmt", "--out", kind, "--json"]
    words = [*LVGG, command, "tissues.csv", *own, *shared]
    return json.loads(subprocess.check_output(words, cwd=folder))


def results():
    """One result of each kind, with every kind of certificate among the fits."""
    import lvgg.biology.factors

    tall, wide = samples(), samples(20, 40)
    fit = lvgg.fit(tall, 0.2, 0.5, weights=np.full((12, 12), 0.9), penalize_diagonal=False)
    table, sheet = tissues()
    incomplete = table.mask(np.random.default_rng(2).random(table.shape) < 0.03)
    halves = ["a"] * 10 + ["b"] * 10
    return {
        "network": lvgg.infer(incomplete, 0.1, sheet[["age"]], sheet["donor"]),
        "network-wide": lvgg.infer(samples(30, 40).to_numpy(), 0.2),
        "network-covariance": lvgg.infer_from_covariance(tall.cov(), 80),
        "changes": lvgg.compare(incomplete, sheet["tissue"], 0.1),
        "joint-dense": lvgg.fit_joint(table, sheet["tissue"], 0.1, 0.5, 0.1, "fused"),
        "joint-thin": lvgg.fit_joint(wide, halves, 1.0, 8.0, 0.2),
        "joint-joined": lvgg.fit_joint(table, sheet["tissue"], 1.2, math.inf, 0.0),
        "fit-dense": fit,
        "fit-thin": lvgg.fit(wide, 1.0, 5.0),
        "fit-joined": lvgg.fit(tall, 1.5, math.inf),
        "selection": lvgg.select(tall),
        "factors": lvgg.biology.factors.canonical_factors(fit),
        "estimator": lvgg.LatentGraphicalLasso(0.2, 0.5).fit(tall),
        "estimator-cv": lvgg.LatentGraphicalLassoCV().fit(tall),
    }


def readings(result):
    """Everything that a user can read from a result, as plain lists and numbers."""
    if isinstance(result, lvgg.Selection):
        table = result.table().to_dict("list")
        return {"fit": readings(result.fit), "table": table, "describe": result.describe()}
    found = {
        name: _plain(getattr(result, name))
        for name in dir(result)
        if not name.startswith("_") and not callable(getattr(result, name))
    }
    if isinstance(result, lvgg.Network | lvgg.Changes):
        found["top"] = _plain(top := result.top(8))
        found["test"] = _plain(result.test(top[["target", "source"]]))
        found["edges at 0.5"] = _plain(result.edges(0.5))
    if isinstance(result, lvgg.Changes):
        found["factors"] = _plain(result.factors())
    if hasattr(result, "edges"):
        found["edges"] = _plain(result.edges())
    if isinstance(result, lvgg.Fit):
        new = samples(30, result.n_variables)
        found["negative_log_likelihood"] = result.negative_log_likelihood(new)
    elif hasattr(result, "transform"):
        found["transform"] = _plain(result.transform(samples(5)))
        found["score"] = result.score(samples(5))
    return found


def _plain(value):
    if isinstance(value, lvgg.Fit | lvgg.Network):
        return readings(value)
    if isinstance(value, list | tuple) and value and isinstance(value[0], lvgg.Fit | lvgg.Network):
        return {str(number): readings(each) for number, each in enumerate(value)}
    if isinstance(value, pd.DataFrame):
        return value.to_dict("list")
    if hasattr(value, "bound"):
        return {"bound": value.bound, "row sums": value.matrix().sum(axis=1).tolist()}
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value).tolist()


def _run_study(checkout, folder):
    config = checkout / "config/test.yaml"
    subprocess.run([*LVGG, "run", "--configfile", config], cwd=folder, check=True)
    stopped = {"synthetic": [{"p": 5, "penalties": [[0.1, 0.2]]}], "genes": None}
    stopped |= {"solvers": "split-bregman", "time_limit": 0.1}
    endless = {"figure1": stopped, "fit": {"max_iter": 10**12}, "synthetic": {"mu": 1e-14}}
    (folder / "endless.yaml").write_text(yaml.safe_dump(endless))
    arguments = ["figure1", "results/data/p=4.h5", "--configfile", folder / "endless.yaml"]
    (folder / "small").mkdir()
    subprocess.run([*LVGG, "run", *arguments], cwd=folder / "small", check=True)


def main(checkout):
    assert Path(lvgg.__file__).is_relative_to(checkout), "put the release first on PYTHONPATH"
    commit = subprocess.check_output(["git", "rev-parse", "--short=7", "HEAD"], cwd=checkout)
    target = HERE / commit.decode().strip()
    target.mkdir()
    record = {
        "signatures": signatures(),
        "flags": {command: flags(command) for command in COMMANDS},
        "config": config_keys(checkout),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        record["fit summary"] = run_fit(folder)
        record["fit outputs"] = outputs(folder / "out")
        for file in (*FIT_TABLES, "fit.h5"):
            shutil.copy(folder / "out" / file, target)
        for kind, (_, stored_file) in ANALYSES.items():
            record[f"{kind} summary"] = run_analysis(kind, folder)
            record[f"{kind} outputs"] = outputs(folder / kind)
            shutil.copy(folder / kind / stored_file, target)
            for file in FIT_TABLES:
                shutil.copy(folder / kind / file, target / f"{kind}-{file}")
        _run_study(checkout, folder)
        record["study outputs"] = outputs(folder / "results")
        for kind, pattern in [
            ("table", "data/p=4.h5"),
            ("simulation", "synthetic/*/data.h5"),
            ("timeout", "synthetic/*/solver=*/*.h5"),
        ]:
            shutil.copy(next((folder / "small/results").glob(pattern)), target / f"{kind}.h5")
    files = ["fit.h5", *(file for _, file in ANALYSES.values())]
    stored = {file: readings(lvgg.load(target / file)) for file in files}
    for name, result in results().items():
        (target / f"{name}.pickle").write_bytes(pickle.dumps(result))
        stored[f"{name}.pickle"] = readings(result)
    for name, entries in {"interface": record, "stored": stored}.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (target / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
