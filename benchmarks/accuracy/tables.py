"""Public expression tables and what is known of their pairs, none of which may be shipped.

They are read from `truth/` in LVGG_SHARED_DATA. A table is a gzipped TSV of genes by samples. A
task's file is a TSV of regulators and targets, or of groups and genes.
"""

from functools import cache

import numpy as np
import pandas as pd

from benchmarks.inputs import shared_file
from lvgg.utils.arrays import Array

N_GENES = 2000
TASKS = {
    "yeast_complexes": "gasch",
    "ecoli_operons": "ecoli",
    "ecoli_regulators": "ecoli",
    "bsubtilis_regulators": "bsubtilis",
}
DREAM4 = ("dream4_1", "dream4_2")


@cache
def expression(name: str) -> pd.DataFrame:
    """Samples by the genes of highest variance, with their missing values."""
    path = shared_file(f"truth/{name}.tsv.gz")
    genes = pd.read_csv(path, sep="\t", index_col=0, keep_default_na=False, na_values=[""]).T
    return genes[genes.fillna(genes.mean()).var().nlargest(N_GENES).index]


def listed(task: str, genes: pd.Index) -> Array:
    """A matrix of the pairs that the task's file lists: regulator and target, or one group."""
    known = pd.read_csv(shared_file(f"truth/{task}.tsv"), sep="\t", keep_default_na=False)
    pairs = known if "regulator" in known else known.merge(known, on="group").drop(columns="group")
    ends = np.array([genes.get_indexer(pairs[column]) for column in pairs])
    matrix = np.zeros((len(genes), len(genes)), bool)
    matrix[tuple(ends[:, ends.min(axis=0) >= 0])] = True
    return matrix


def judged(task: str, genes: pd.Index) -> tuple[tuple[Array, ...], Array]:
    """The pairs that the task can judge, and which of those are true.

    Both genes must be in its file, and if that names regulators, one must be a regulator.
    """
    matrix = listed(task, genes)
    either = matrix | matrix.T
    can = np.outer(matrix.any(axis=1), either.any(axis=1))
    pairs = np.nonzero(np.triu(can | can.T, 1))
    return pairs, either[pairs]
