"""What `lvgg.infer` returns."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lvgg.errors import InputError, Setting
from lvgg.inference.covariates import Covariate
from lvgg.inference.discoveries import SCAN_ERROR, Discoveries, p_values
from lvgg.inference.pairs import PairList, Tile, largest
from lvgg.inference.ranking import Context
from lvgg.inference.statistics import Residuals
from lvgg.model.result import Fit
from lvgg.utils import checks
from lvgg.utils.arrays import Array
from lvgg.utils.threads import thread_limit

_Z_95 = 1.959963984540054


@dataclass(frozen=True, eq=False)
class Labels:
    """Variables with no `names` go by their `positions` in the input."""

    names: tuple[str, ...] | None
    positions: Array

    @property
    def _labels(self) -> Array:
        return self.positions if self.names is None else np.array(self.names, object)

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        labels = self._labels
        return table.assign(source=labels[table["source"]], target=labels[table["target"]])

    def looked_up(
        self, pairs: Iterable[Any], table_of: Callable[[PairList], pd.DataFrame]
    ) -> pd.DataFrame:
        """The rows of a user's pairs, each the way round that it was given."""
        if isinstance(pairs, pd.DataFrame):
            pairs = pairs.iloc[:, :2].to_numpy()
        if not checks.is_listing(pairs):
            raise InputError(f"pairs must be a list of pairs of variables, not {pairs!r}")
        place = {str(label): position for position, label in enumerate(self._labels)}
        ends = np.array([_ends(pair, place) for pair in pairs], int).reshape(-1, 2)
        table = table_of(PairList(ends.min(axis=1), ends.max(axis=1)))
        return self.named(table.assign(source=ends[:, 0], target=ends[:, 1]))


def _ends(pair: Any, place: dict[str, int]) -> list[int]:
    names = [str(name) for name in pair] if checks.is_listing(pair) else []
    if len(names) != 2 or names[0] == names[1]:
        raise InputError(f"each pair must be two different variables, not {pair!r}")
    for name in names:
        if name not in place:
            raise InputError(f"{name!r} is not among the {len(place):,} variables that were tested")
    return [place[name] for name in names]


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


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Network:
    """Every pair of variables, tested for a direct dependency.

    `lvgg.infer` returns one, and `lvgg.save` stores it. It holds no p x p array, and works out any
    pair's test when asked.

    Attributes
    ----------
    fdr : float
        The false discovery rate of `edges()` and `n_edges`.
    n_edges : int
        The number of pairs that pass at that rate.
    rank : int
        The number of hidden factors that were taken out.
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

    @property
    def n_variables(self) -> int:
        return len(self.scale)

    @property
    def rank(self) -> int:
        return int(self._details.loadings.shape[1])

    @cached_property
    def n_edges(self) -> int:
        return len(self.edges())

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
        with thread_limit(self.n_variables):
            return self._labels.named(
                self._details.significant(self.fdr if fdr is None else rate(fdr))
            )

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
        with thread_limit(self.n_variables):
            return self._labels.named(self._details.best(checks.count(count, "count")))

    def test(self, pairs: Iterable[Any]) -> pd.DataFrame:
        """Look up any pairs, significant or not.

        Parameters
        ----------
        pairs : iterable of pairs, or DataFrame
            Each is two names, or two positions from 0 if the variables have no names. A DataFrame
            gives its first two columns.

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
        return self._labels.looked_up(pairs, self._details.table)

    @property
    def _labels(self) -> Labels:
        return Labels(self.names, self._details.positions)

    def __repr__(self) -> str:
        return (
            f"Network(n_variables={self.n_variables}, n_samples={self.n_samples}, "
            f"rank={self.rank}, n_edges={self.n_edges}, fdr={self.fdr:g})"
        )


def details_of(network: Network) -> Details:
    return network._details


def rate(fdr: Any) -> float:
    if checks.positive(fdr, "fdr") > 1:
        raise InputError(
            Setting("fdr"), f" must be a share of at most 1, such as 0.05, not {fdr!r}"
        )
    return float(fdr)
