"""How many of a network's strongest edges join two genes of one protein complex."""

import logging
import math
from collections.abc import Mapping, Sequence
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse, stats

from lvgg.biology.gene_sets import GeneSets
from lvgg.data.convert import as_table
from lvgg.data.table import Table, impute
from lvgg.errors import InputError
from lvgg.model.base import Result, edges_of, variables_of
from lvgg.utils.arrays import Array

logger = logging.getLogger(__name__)

_BLOCK_ROWS = 256


def shared_complexes(
    fits: Mapping[str, Result],
    samples: ArrayLike,
    complexes: GeneSets,
    top: Sequence[int] = (25, 50, 100, 250, 500, 1000),
) -> pd.DataFrame:
    """Count how many of each fit's strongest edges join two genes of one complex.

    Only pairs with both genes in some complex are ranked, since the catalogue can say nothing of
    the others. A complex is only one reason for an edge, so a share compares methods, and is not
    the share of edges that are true.

    Parameters
    ----------
    fits : mapping from str to Fit
        Each method's name, and its fit of the samples. Edges are ranked by their absolute partial
        correlation.
    samples : data frame of shape (n, p)
        The table that was fitted, with the genes' names, in the same order.
    complexes : GeneSets
        The catalogue, as from `lvgg.biology.gene_sets.read_gene_sets`.
    top : sequence of int
        The numbers of strongest edges to judge. Each is lowered to the fewest such edges that any
        fit has, so that all methods are judged on equally many. A fit with none gets one row with
        no share.

    Returns
    -------
    DataFrame
        One row for each number of edges and each method, with these columns.

        - `edges` is the number of top pairs.
        - `method` is a fit's name or one of two baselines. "correlation" ranks the pairs by their
          absolute Pearson correlation, with each gap filled by its gene's mean. "chance" is the
          exact expectation for pairs drawn at random.
        - `shared` is how many of the top pairs have a complex in common, and `share` is that number
          over `edges`.
        - `complexes` counts the distinct complexes that they fall in. A high share can come from
          the ribosome alone.
        - `annotated_genes` counts the fitted genes that are in some complex, `annotated_pairs` the
          pairs of them, and `shared_pairs` those pairs that have a complex in common.

    Examples
    --------
    >>> import numpy as np, pandas as pd, lvgg
    >>> from lvgg.biology.complexes import shared_complexes
    >>> from lvgg.biology.gene_sets import GeneSets
    >>> random = np.random.default_rng(0)
    >>> samples = pd.DataFrame(random.normal(size=(500, 40))).add_prefix("g")
    >>> samples["g1"] += samples["g0"]
    >>> complexes = GeneSets("mine", {"A": frozenset(["g0", "g1"]), "B": frozenset(["g2", "g3"])})
    >>> table = shared_complexes({"LVGG": lvgg.fit(samples, 0.3, 2)}, samples, complexes)
    >>> table["method"].tolist(), table["share"].round(2).tolist()
    (['LVGG', 'correlation', 'chance'], [1.0, 1.0, 0.33])
    """
    genes = as_table(samples, "the samples", allow_missing=True)
    _check(fits, genes, top)
    positions, membership = complexes.for_table(genes).membership(genes.columns)
    n_pairs, n_shared = math.comb(len(positions), 2), _count_shared(membership)
    ranked = {method: _ranked_edges(fit, positions) for method, fit in fits.items()}
    rows: list[tuple[int, str, float, float, float]] = []
    for method in fits:
        if not len(ranked[method]):
            logger.warning("%s has no edge between two genes of %s", method, complexes.title)
            rows.append((0, method, 0, math.nan, 0))
            del ranked[method]
    most = min(map(len, ranked.values()), default=n_pairs)
    counts = sorted({min(count, most) for count in top})
    values = impute(genes.take_variables(positions)).values
    ranked["correlation"] = strongest_pairs(values, counts[-1])
    sizes = membership.sum(axis=0)
    for count in counts:
        for method, pairs in ranked.items():
            common = membership[pairs[:count, 0]].multiply(membership[pairs[:count, 1]])
            shared, reached = (np.count_nonzero(common.sum(axis=axis)) for axis in (1, 0))
            rows.append((count, method, int(shared), shared / count, int(reached)))
        expected = stats.hypergeom.sf(0, n_pairs, sizes * (sizes - 1) // 2, count).sum()
        rows.append((count, "chance", count * n_shared / n_pairs, n_shared / n_pairs, expected))
    table = pd.DataFrame(rows, columns=["edges", "method", "shared", "share", "complexes"])
    return table.assign(
        annotated_genes=len(positions), annotated_pairs=n_pairs, shared_pairs=n_shared
    )


def _check(fits: Mapping[str, Result], samples: Table, top: Sequence[int]) -> None:
    if not len(top) or not all(isinstance(count, Integral) and count > 0 for count in top):
        raise InputError(f"the numbers of top edges must be positive integers, not {top!r}")
    for method, fit in fits.items():
        if method in ("correlation", "chance"):
            raise InputError(f"a fit cannot be called {method!r}, which names a baseline")
        own = variables_of(fit)
        if len(own.columns) != len(samples.columns) or (
            own.named and own.columns != samples.columns
        ):
            raise InputError(f"{method} was not fitted to the genes of the samples, in their order")


def _ranked_edges(fit: Result, positions: Array) -> Array:
    """The edges among `positions`, as pairs of indices into it, strongest first."""
    place = np.full(fit.n_variables, -1)
    place[positions] = np.arange(len(positions))
    pairs = place[edges_of(fit)[["source", "target"]].to_numpy()]
    among: Array = pairs[(pairs >= 0).all(axis=1)]
    return among


def _count_shared(membership: sparse.csr_array) -> int:
    """The pairs with a set in common. Large sets would make the whole product dense."""
    n_genes, transposed = membership.shape[0], membership.T.tocsr()
    starts = range(0, n_genes, _BLOCK_ROWS)
    entries = sum((membership[start : start + _BLOCK_ROWS] @ transposed).nnz for start in starts)
    return int(entries - n_genes) // 2


def strongest_pairs(values: Array, count: int, *, block_entries: int = 2**21) -> Array:
    """The `count` pairs i < j of largest |r| among the columns, as rows, strongest first.

    Ties go in the order of the pairs. A constant column has no correlation with any other.
    """
    p = values.shape[1]
    centred = np.where(np.ptp(values, axis=0) > 0, values - values.mean(axis=0), 0.0)
    norms = np.linalg.norm(centred, axis=0)
    unit = centred / np.where(norms > 0, norms, 1)
    pairs, strengths = np.zeros((0, 2), np.intp), np.zeros(0)
    step = max(1, block_entries // p)
    for start in range(0, p, step):
        block = np.abs(unit[:, start : start + step].T @ unit[:, start:])
        to_beat = strengths[-1] if 0 < count == len(strengths) else -1.0
        rows, columns = np.nonzero(np.triu(block > to_beat, k=1))
        pairs = np.vstack([pairs, start + np.column_stack([rows, columns])])
        strengths = np.concatenate([strengths, block[rows, columns]])
        kept = np.argsort(-strengths, kind="stable")[:count]
        pairs, strengths = pairs[kept], strengths[kept]
    return pairs
