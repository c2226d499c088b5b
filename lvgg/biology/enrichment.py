"""The terms that are over-represented at either end of each hidden factor."""

import logging
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import stats

from lvgg.biology.gene_sets import GeneSets
from lvgg.errors import InputError, Setting
from lvgg.model.base import checked_model, loadings_of, variables_of
from lvgg.utils.arrays import Array

if TYPE_CHECKING:
    from lvgg.inference.network import Network
    from lvgg.model.result import Fit

logger = logging.getLogger(__name__)

_COLUMNS = {
    "factor": int,
    "variance_share": float,
    "side": object,
    "term": object,
    "description": object,
    "overlap": int,
    "selected": int,
    "term_size": int,
    "background": int,
    "fold_enrichment": float,
    "p_value": float,
    "q_value": float,
    "genes": object,
}
_SIDES = {"positive": 1, "negative": -1}
# A smaller correlation is rounding error, whose order must not select genes.
_ZERO = 1e-8
_TOP_FRACTION, _FDR, _MIN_SIZE, _MAX_SIZE = 0.05, 0.05, 5, 500


def enriched_terms(
    fit: "Fit | Network",
    terms: GeneSets,
    *,
    top_fraction: float = _TOP_FRACTION,
    fdr: float = _FDR,
    min_size: int = _MIN_SIZE,
    max_size: int = _MAX_SIZE,
) -> pd.DataFrame:
    """Find the terms that are over-represented at either end of each hidden factor.

    Genes are ranked by their correlation with each factor of
    `lvgg.biology.factors.canonical_factors`, and those at each end get a one-sided hypergeometric
    test for each term. The background is the fitted genes that have any term, and not the genome. A
    discovery describes a factor, and does not show that the factor is real.

    Parameters
    ----------
    fit : Fit or Network
        A fit whose variables have the genes' names.
    terms : GeneSets
        The terms, as from `lvgg.biology.gene_sets.read_gene_sets`.
    top_fraction : float
        The share of the background that is selected at each end, at most 0.5. Only genes whose
        correlation has that end's sign are taken.
    fdr : float
        The false discovery rate. The procedure of Benjamini and Hochberg runs once over all
        factors, ends and terms.
    min_size, max_size : int
        The fewest and the most genes of the background that a tested term may have.

    Returns
    -------
    DataFrame
        One row for each test with `q_value` at most `fdr`, by factor and then by p-value.

        - `factor` counts from 1, and `variance_share` is its share of the variance.
        - `side` is its "positive" or its "negative" end.
        - `term` and `description` are as in the file.
        - `overlap` of the `selected` genes have the term, as do `term_size` of the `background`.
        - `fold_enrichment` is the first of those two shares over the second.
        - `p_value` and `q_value` are before and after the adjustment.
        - `genes` lists the overlap, strongest first, with commas between.

    Examples
    --------
    >>> import numpy as np, pandas as pd, lvgg
    >>> from lvgg.biology.enrichment import enriched_terms
    >>> from lvgg.biology.gene_sets import GeneSets
    >>> random = np.random.default_rng(0)
    >>> samples = pd.DataFrame(random.normal(size=(500, 40))).add_prefix("g")
    >>> samples.iloc[:, :10] += random.normal(size=(500, 1))  # a factor moves the first ten
    >>> sets = {"first": frozenset(samples.columns[:10]), "rest": frozenset(samples.columns[10:])}
    >>> table = enriched_terms(lvgg.fit(samples, 0.3, 2), GeneSets("mine", sets), top_fraction=0.25)
    >>> table.loc[0, ["side", "term"]].tolist()
    ['positive', 'first']
    """
    _check(top_fraction, fdr, min_size, max_size)
    model = checked_model(fit, "enriched_terms")
    if not variables_of(model).named:
        raise InputError("the fit has no gene names: fit a table whose columns are named")
    table = variables_of(model)
    variables, loadings, terms = table.columns, loadings_of(model), terms.for_table(table)
    positions, membership = terms.membership(variables)
    genes, background = np.array(variables, object)[positions], len(positions)
    sizes = membership.sum(axis=0)
    tested = np.flatnonzero((min_size <= sizes) & (sizes <= max_size))
    if not len(tested):
        logger.warning("%s has no term with %d to %d fitted genes", terms.title, min_size, max_size)
    names = np.array(list(terms.members), object)[tested]
    membership, sizes = membership[:, tested], sizes[tested]

    variance_share = np.mean(loadings**2, axis=0)
    count = max(1, round(top_fraction * background))
    ends = [
        (factor, side, chosen)
        for factor in range(loadings.shape[1])
        for side, sign in _SIDES.items()
        if len(chosen := _largest(sign * loadings[positions, factor], count))
    ]
    p_values = np.ones((len(ends), len(tested)))
    for row, (_, _, chosen) in enumerate(ends):
        p_values[row] = _tails(membership[chosen].sum(axis=0), sizes, len(chosen), background)
    q_values = stats.false_discovery_control(p_values.ravel()).reshape(p_values.shape)

    rows = []
    for row, (factor, side, chosen) in enumerate(ends):
        found = np.flatnonzero(q_values[row] <= fdr)
        for term, within in zip(found, membership[chosen][:, found].T.toarray(), strict=True):
            hits = genes[chosen[within > 0]]
            rows.append(
                {
                    "factor": factor + 1,
                    "variance_share": variance_share[factor],
                    "side": side,
                    "term": names[term],
                    "description": terms.descriptions.get(names[term], ""),
                    "overlap": len(hits),
                    "selected": len(chosen),
                    "term_size": sizes[term],
                    "background": background,
                    "fold_enrichment": len(hits) / len(chosen) * background / sizes[term],
                    "p_value": p_values[row, term],
                    "q_value": q_values[row, term],
                    "genes": ",".join(hits),
                }
            )
    logger.info(
        "%d of %d tests pass at a false discovery rate of %g", len(rows), p_values.size, fdr
    )
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    return table.sort_values(["factor", "p_value", "term"], ignore_index=True)


def enriched_in_each(fit: Any, annotations: Iterable[GeneSets], **options: Any) -> pd.DataFrame:
    """The enriched terms of each file, which the column `annotation` names."""
    tables = [
        enriched_terms(fit, terms, **options).assign(annotation=terms.title)
        for terms in annotations
    ]
    return pd.concat(tables, ignore_index=True)


def _check(top_fraction: float, fdr: float, min_size: int, max_size: int) -> None:
    if not 0 < top_fraction <= 0.5:
        raise InputError(
            Setting("top_fraction"), f" must be above 0 and at most 0.5, not {top_fraction!r}"
        )
    if not 0 < fdr <= 1:
        raise InputError(Setting("fdr"), f" must be above 0 and at most 1, not {fdr!r}")
    if not 1 <= min_size <= max_size:
        raise InputError(f"min_size must be from 1 to max_size ({max_size!r}), not {min_size!r}")


def _largest(loadings: Array, count: int) -> Array:
    order = np.argsort(-loadings, kind="stable")[:count]
    positive: Array = order[loadings[order] > _ZERO]
    return positive


def _tails(overlaps: Array, sizes: Array, selected: int, background: int) -> Array:
    """P(at least this overlap). A tail is slow, and many terms have the same two counts."""
    distinct, back = np.unique(np.stack([overlaps, sizes]), axis=1, return_inverse=True)
    tails: Array = stats.hypergeom.sf(distinct[0] - 1, background, distinct[1], selected)
    return np.take(tails, back.ravel())
