"""What `lvgg.infer` returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lvgg.data.design import Covariate
from lvgg.errors import InputError, Setting
from lvgg.inference.discoveries import SCAN_ERROR, Discoveries, p_values
from lvgg.inference.pairs import PairList, Tile, largest
from lvgg.inference.ranking import Context
from lvgg.inference.statistics import Residuals
from lvgg.model.base import (
    Model,
    Result,
    positions_of,
    record_of,
    sample_names,
    size_phrase,
    with_symbols,
)
from lvgg.model.factors import Factors, factor_labels, fitted_variances
from lvgg.model.record import Record
from lvgg.model.result import Fit
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.threads import thread_limit
from lvgg.utils.wording import percent

if TYPE_CHECKING:
    import networkx as nx

_Z_95 = 1.959963984540054
_TOP_PAIRS = 1000


@dataclass(frozen=True, eq=False)
class Details:
    """What a report or a file needs of a network, and a user does not.

    `positions` are those of the tested variables in the input. `loadings` are their correlations
    with the factors, and `scores` the samples' expected factors, which a covariance lacks.
    """

    residuals: Residuals
    discoveries: Discoveries
    context: Context
    positions: Array
    loadings: Array
    scores: Array | None
    covariates: tuple[Covariate, ...]
    n_groups: int | None

    @property
    def n_pairs(self) -> int:
        return math.comb(self.residuals.p, 2)

    def table(self, pairs: PairList) -> pd.DataFrame:
        """The columns of `Network.edges`, by position among the tested variables."""
        z = self.residuals.z(pairs)
        estimate, error = self.residuals.estimates(pairs)
        centre = np.arctanh(estimate)
        return pd.DataFrame(
            {
                "source": pairs.i,
                "target": pairs.j,
                "partial_correlation": estimate,
                "lower": np.tanh(centre - _Z_95 * error),
                "upper": np.tanh(centre + _Z_95 * error),
                "p_value": p_values(z),
                "q_value": self.discoveries.q_values(z),
                "score": np.abs(z) + self.context.clr_bonus(pairs),
            }
        )

    def significant(self, fdr: float) -> pd.DataFrame:
        """The table of the pairs with a q-value of at most `fdr`, best first."""
        return _best_first(self.table(self.discoveries.passing(self.residuals, fdr)))

    def best(self, count: int) -> pd.DataFrame:
        """The table of the `count` pairs of highest score."""

        def bound(tile: Tile) -> Array:
            squares = self.residuals.single_precision.squared_bound(tile)
            return np.sqrt(squares) + self.context.clr_bonus(tile)

        searched = 2 * count + 100
        while True:
            found = largest(self.residuals.p, bound, searched)
            table = _best_first(self.table(found.pairs())).head(count)
            if searched >= self.n_pairs or table["score"].min() > found.floor + SCAN_ERROR:
                return table
            searched *= 4


def _best_first(table: pd.DataFrame) -> pd.DataFrame:
    order = np.lexsort((table["target"], table["source"], -table["score"]))
    return table.iloc[order].reset_index(drop=True)


class TestedResult(Result):
    """A result that has tested every pair, and so can list its edges at any rate."""

    fdr: float
    cautions: tuple[str, ...]
    _details: Any

    @cached_property
    def n_edges(self) -> int:
        return len(self._edges)

    def nodes(self, fdr: float | None = None) -> pd.DataFrame:
        """List the variables, with how strongly each is linked.

        Parameters
        ----------
        fdr : float, optional
            Another false discovery rate than the result's own, as for `edges`.

        Returns
        -------
        DataFrame
            One row for each tested variable, in the input's order, with these columns.

            - `variable` is its name, or its position from 0 if the variables have none.
            - `symbol` is its gene symbol or other name to show, or else `variable` as text.
            - `degree` is its number of rows in `edges(fdr)`.
            - `strength` sums the sizes of those edges' partial correlations. In a comparison, an
              edge's size is how far its highest estimate is from its lowest.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> samples = np.random.default_rng(0).normal(size=(500, 20))
        >>> samples[:, 1] += samples[:, 0]
        >>> lvgg.infer(samples).nodes(fdr=0.01).head(3).round(1)
           variable symbol  degree  strength
        0         0      0       1       0.7
        1         1      1       1       0.7
        2         2      2       0       0.0
        """
        return self._nodes(edges_at(self, fdr))

    def to_networkx(self, fdr: float | None = None) -> "nx.Graph":
        """Give the network as a graph of NetworkX.

        Parameters
        ----------
        fdr : float, optional
            Another false discovery rate than the result's own, as for `edges`.

        Returns
        -------
        networkx.Graph
            A node for every variable, with the columns of `nodes(fdr)` as its attributes, and an
            edge for each row of `edges(fdr)`, with that row's columns.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> samples = np.random.default_rng(0).normal(size=(500, 20))
        >>> samples[:, 1] += samples[:, 0]
        >>> graph = lvgg.infer(samples).to_networkx(fdr=0.01)
        >>> len(graph), list(graph.edges), graph.edges[0, 1]["q_value"] < 0.01
        (20, [(0, 1)], True)
        """
        return self._graph(edges_at(self, fdr))

    @cached_property
    def _edges(self) -> pd.DataFrame:
        return self._significant(self.fdr)

    @cached_property
    def _top_pairs(self) -> pd.DataFrame:
        return self._best(_TOP_PAIRS)

    @property
    def _positions(self) -> Array:
        return np.asarray(self._details.positions)

    def _significant(self, fdr: float) -> pd.DataFrame:
        with thread_limit(self.n_variables):
            return self._details.significant(fdr)

    def _best(self, count: int) -> pd.DataFrame:
        with thread_limit(self.n_variables):
            return self._details.best(checks.count(count, "count"))

    def _looked_up(self, pairs: Iterable[Any]) -> pd.DataFrame:
        """The rows of a user's pairs, each the way round that it was given."""
        if isinstance(pairs, pd.DataFrame):
            pairs = pairs.iloc[:, :2].to_numpy()
        if not checks.is_listing(pairs):
            raise InputError(f"pairs must be a list of pairs of variables, not {pairs!r}")
        given = [list(pair) if checks.is_listing(pair) else [pair] for pair in pairs]
        for pair in given:
            if len(pair) != 2:
                raise InputError(f"each pair must be two different variables, not {pair!r}")
        ends = np.array(positions_of(self, chain(*given)), int).reshape(-1, 2)
        if len(alike := np.flatnonzero(ends[:, 0] == ends[:, 1])):
            raise InputError(f"each pair must be two different variables, not {given[alike[0]]!r}")
        return self._named(pair_table(self, ends[:, 0], ends[:, 1]))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Network(TestedResult, Model):
    """Every pair of variables, tested for a direct dependency.

    `lvgg.infer` returns one, and `lvgg.save` stores it. It holds no list of all pairs, and works
    out any pair's test when asked. It keeps the table that it was made from, with its symbols and
    annotations, for `lvgg.write_report` and `lvgg.plot`.

    Attributes
    ----------
    fdr : float
        The false discovery rate of `edges()` and `n_edges`.
    n_edges : int
        The number of pairs that pass at that rate.
    rank : int
        The number of hidden factors that were taken out.
    loadings : DataFrame of shape (p, rank)
        Each variable's correlation with each factor, once any covariates are taken out. The columns
        are factor1, factor2 and so on, by falling share of the variance.
    scores : DataFrame of shape (n, rank), or None
        Each sample's expected factors, under its name. A name that is no whole number, such as a
        date, is given as text. A covariance has no scores.
    names : tuple of str, or None
        The tested variables' names, if they have any.
    n_variables : int
        The number of tested variables, p.
    n_samples : int
        The number of samples.
    null_width : float
        How widely residuals correlate where there is no edge, over what independent samples would
        give. The tests allow for it, but a width well above 1 says that the model is only rough.
    cautions : tuple of str
        The warnings about the result.
    fit : Fit
        The certified fit that the tests started from, which is of the variables divided by `scale`.
        Its own edges and rank are only that start.
    scale : ndarray of shape (p,)
        What each variable was divided by for `fit`.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> random = np.random.default_rng(0)
    >>> samples = random.normal(size=(500, 20)) + random.normal(size=(500, 1))  # a hidden factor
    >>> samples[:, 1] += samples[:, 0]  # and one direct dependency
    >>> lvgg.infer(samples)
    Network(n_variables=20, n_samples=500, rank=1, n_edges=1, fdr=0.05)
    """

    fit: Fit
    scale: Array
    fdr: float
    names: tuple[str, ...] | None
    n_samples: int
    null_width: float
    cautions: tuple[str, ...] = ()
    _details: Details = field()
    _record: Record | None = None

    @property
    def n_variables(self) -> int:
        return len(self.scale)

    @property
    def rank(self) -> int:
        return int(self._details.loadings.shape[1])

    @property
    def loadings(self) -> pd.DataFrame:
        return _by_factor(self._details.loadings, pd.Index(self._labels, name="variable"))

    @property
    def scores(self) -> pd.DataFrame | None:
        if self._details.scores is None:
            return None
        data, names = record_of(self).data, sample_names(self)
        labels = names if data.has_samples and not data.table.numbered else map(int, names)
        return _by_factor(self._details.scores, pd.Index(list(labels), name="sample"))

    def edges(self, fdr: float | None = None) -> pd.DataFrame:
        """List the significant pairs.

        Parameters
        ----------
        fdr : float, optional
            Another false discovery rate than the network's own. Nothing is fitted again.

        Returns
        -------
        DataFrame
            One row for each pair with `q_value` at most `fdr`, by falling `score`.

            - `source` and `target` are names, or positions from 0 if the variables have none.
            - `partial_correlation` is the pair's correlation given the other variables, the
              covariates and the hidden factors, with no shrinkage.
            - `lower` and `upper` are its 95% interval.
            - `p_value` is the chance of so large a statistic if the pair had no edge.
            - `q_value` is the least false discovery rate at which the pair is listed.
            - `score` ranks the pairs as leads. It is the size of the statistic, with a credit for a
              correlation that stands out, so a higher score need not have a lower q-value.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> samples = np.random.default_rng(0).normal(size=(500, 20))
        >>> samples[:, 1] += samples[:, 0]
        >>> lvgg.infer(samples).edges(fdr=0.01).iloc[:, :3].round(1)
           source  target  partial_correlation
        0       0       1                  0.7
        """
        return self._named(edges_at(self, fdr))

    def top(self, count: int) -> pd.DataFrame:
        """List the best pairs by score, significant or not.

        Parameters
        ----------
        count : int
            How many pairs to list.

        Returns
        -------
        DataFrame
            The columns of `Network.edges`, with the best pair first.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> samples = np.random.default_rng(0).normal(size=(500, 20))
        >>> samples[:, 1] += samples[:, 0]
        >>> (lvgg.infer(samples).top(3)["q_value"] < 0.01).tolist()
        [True, False, False]
        """
        return self._named(self._best(count))

    def test(self, pairs: Iterable[Any]) -> pd.DataFrame:
        """Look up any pairs, significant or not.

        Parameters
        ----------
        pairs : iterable of pairs, or DataFrame
            Each is two names or symbols, or two positions from 0 if the variables have no names. A
            DataFrame gives its first two columns.

        Returns
        -------
        DataFrame
            The columns of `Network.edges`, in the order given. A q-value is that among all pairs,
            and not only among these.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> samples = np.random.default_rng(0).normal(size=(500, 20))
        >>> samples[:, 1] += samples[:, 0]
        >>> (lvgg.infer(samples).test([(2, 3), (1, 0)])["p_value"] < 0.001).tolist()
        [False, True]
        """
        return self._looked_up(pairs)

    def neighbours(self, variable: str | int, count: int = 10) -> pd.DataFrame:
        """List one variable's edges, and then its best other pairs.

        Parameters
        ----------
        variable : str or int
            Its name or its symbol, or its position from 0 if the variables have no names.
        count : int
            How many of its other pairs to list. They are leads, and have not passed the test.

        Returns
        -------
        DataFrame
            The columns of `Network.edges`, with `variable` as the `source` of every row. `is_edge`
            marks the edges, which come first. Each kind is by falling `score`. If the variables
            have symbols, `source_symbol` and `target_symbol` follow.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> samples = np.random.default_rng(0).normal(size=(500, 20))
        >>> samples[:, 1] += samples[:, 0]
        >>> found = lvgg.infer(samples, fdr=0.01).neighbours(1, count=2)
        >>> found["target"].tolist()[0], found["is_edge"].tolist()
        (0, [True, False, False])
        """
        (own,), count = positions_of(self, [variable]), checks.count(count, "count", 0)
        others = np.delete(np.arange(self.n_variables), own)
        table = _best_first(pair_table(self, np.full(len(others), own), others))
        passes = table["q_value"] <= self.fdr
        table = table.assign(is_edge=passes)
        listed = pd.concat([table[passes], table[~passes].head(count)], ignore_index=True)
        return with_symbols(self, listed)

    @property
    def _correlations(self) -> Array:
        return self._details.loadings

    @property
    def _scores(self) -> Array | None:
        return self._details.scores

    @cached_property
    def _factors(self) -> Factors:
        loadings, fit = self._details.loadings, self.fit
        # The penalty on the diagonal adds lambda1 to each fitted variance.
        variances = fitted_variances(fit.sparse, fit.loadings) - fit.lambda1
        deviations = self.scale * np.sqrt(variances)
        weighted = loadings / np.maximum(1 - np.sum(loadings**2, axis=1, keepdims=True), 1e-6)
        weights = np.linalg.solve(np.eye(self.rank) + loadings.T @ weighted, weighted.T).T
        if self.rank and record_of(self).data.has_samples:
            values = self._variables.values
            centred = np.nan_to_num(values - np.nanmean(values, axis=0)) / deviations
            weights += np.linalg.lstsq(centred, self._scores - centred @ weights, 1e-8)[0]
        return Factors(loadings.copy(), np.mean(loadings**2, axis=0), weights / deviations[:, None])

    @property
    def _is_covariance(self) -> bool:
        return self._details.scores is None

    def _facts(self) -> dict[str, str]:
        share = np.sum(self._correlations**2) / self.n_variables
        return {
            "Size": size_phrase(self.n_variables, self.n_samples),
            "Edges": f"{self.n_edges:,} at a false discovery rate of {percent(self.fdr)}",
            "Hidden factors": f"{self.rank}, with {share:.0%} of the variance"
            if self.rank
            else "0",
            "Covariates": ", ".join(each.name for each in self._details.covariates),
            "Null width": f"{self.null_width:.2f}",
        }

    def __repr__(self) -> str:
        return (
            f"Network(n_variables={self.n_variables}, n_samples={self.n_samples}, "
            f"rank={self.rank}, n_edges={self.n_edges}, fdr={self.fdr:g})"
        )


def _by_factor(values: Array, rows: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(values, rows, factor_labels(values.shape[1]), copy=True)


def edges_at(result: TestedResult, fdr: float | None) -> pd.DataFrame:
    """The pairs that pass, by their positions. None stands for the result's own rate."""
    return result._edges if fdr is None or rate(fdr) == result.fdr else result._significant(fdr)


def top_pairs_of(result: TestedResult) -> pd.DataFrame:
    """The pairs that a report lists as the best, significant or not, by their positions."""
    return result._top_pairs


def pair_table(result: TestedResult, sources: Array, targets: Array) -> pd.DataFrame:
    """The tests of any pairs, by their positions, each the way round that it is given."""
    pairs = PairList(np.minimum(sources, targets), np.maximum(sources, targets))
    return result._details.table(pairs).assign(source=sources, target=targets)


def details_of(network: Network) -> Details:
    return network._details


def rate(fdr: Any) -> float:
    if checks.positive(fdr, "fdr") > 1:
        raise InputError(
            Setting("fdr"), f" must be a share of at most 1, such as 0.05, not {fdr!r}"
        )
    return float(fdr)
