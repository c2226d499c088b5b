"""What `lvgg.compare` returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lvgg.inference import network
from lvgg.inference.changes.factors import Overlaps
from lvgg.inference.changes.statistics import Differences
from lvgg.inference.discoveries import SCAN_ERROR, Discoveries
from lvgg.inference.network import Network, TestedResult, edges_at
from lvgg.inference.pairs import PairList, largest
from lvgg.model.base import estimates_of, size_phrase
from lvgg.model.record import Record
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted, percent

# An estimate within this many standard errors of 0 counts as no edge, when a change is named.
_PRESENT = 2.5


@dataclass(frozen=True, eq=False)
class Details:
    """What a report or a file needs of the changes, and a user does not.

    Variables go by their position among the tested ones, which stand at `positions` in the input.
    """

    conditions: tuple[str, ...]
    differences: Differences
    discoveries: Discoveries
    overlaps: Overlaps
    positions: Array

    @property
    def n_pairs(self) -> int:
        return math.comb(self.differences.p, 2)

    @property
    def estimate_columns(self) -> list[str]:
        return [f"partial_correlation_{name}" for name in self.conditions]

    def table(self, pairs: PairList) -> pd.DataFrame:
        """The columns of `Changes.edges`."""
        estimates, errors = self._estimates(pairs)
        p_values, z = self.differences.test(pairs)
        return pd.DataFrame(
            {
                "source": pairs.i,
                "target": pairs.j,
                **dict(zip(self.estimate_columns, estimates, strict=True)),
                "change": _kinds(estimates, errors),
                "p_value": p_values,
                "q_value": np.maximum(self.discoveries.q_values(z), p_values),
            }
        )

    def significant(self, fdr: float) -> pd.DataFrame:
        """The table of the pairs with a q-value of at most `fdr`, best first."""
        table = self.table(self._best_first(self.discoveries.passing(self.differences, fdr)))
        return table[table["q_value"] <= fdr].reset_index(drop=True)

    def best(self, count: int) -> pd.DataFrame:
        """The table of the `count` pairs with the best evidence of a change."""
        searched = 2 * count + 100
        while True:
            found = largest(
                self.differences.p, self.differences.single_precision.squared_bound, searched
            )
            pairs = self._best_first(found.pairs()).take(np.arange(min(count, self.n_pairs)))
            least = self.differences.z(pairs).min()
            if searched >= self.n_pairs or least**2 > found.floor + SCAN_ERROR:
                return self.table(pairs)
            searched *= 4

    def _estimates(self, pairs: PairList) -> tuple[Array, Array]:
        both = np.array([part.estimates(pairs) for part in self.differences.parts])
        return both[:, 0], both[:, 1]

    def _best_first(self, pairs: PairList) -> PairList:
        p_values, z = self.differences.test(pairs)
        return pairs.take(np.lexsort((pairs.j, pairs.i, p_values, -z)))


def _kinds(estimates: Array, errors: Array) -> Array:
    """Each pair's change, from the first condition to the one that differs most from it."""
    values, pairs = np.arctanh(estimates), np.arange(estimates.shape[1])
    other = 1 + np.argmax(np.abs(values[1:] - values[0]) / np.hypot(errors[1:], errors[0]), axis=0)
    before, after = values[0], values[other, pairs]
    grew = np.abs(after) > np.abs(before)
    in_both = np.where(grew, before / errors[0], after / errors[other, pairs]) ** 2 > _PRESENT**2
    return np.select(
        [in_both & (before * after < 0), in_both & grew, in_both, grew],
        ["reversed", "stronger", "weaker", "gained"],
        "lost",
    )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Changes(TestedResult):
    """Every pair of variables, tested for a direct dependency that differs between conditions.

    `lvgg.compare` returns one, and `lvgg.save` stores it. Its `networks` keep their samples, for
    `lvgg.write_report` and `lvgg.plot`.

    Attributes
    ----------
    conditions : tuple of str
        The conditions' labels as text, with the reference first.
    n_samples : tuple of int
        The number of samples in each condition.
    ranks : tuple of int
        The number of hidden factors in each condition.
    networks : tuple of Network
        Each condition's own network, as `lvgg.infer` finds it from those samples alone.
    fdr : float
        The false discovery rate of `edges()` and `n_edges`.
    n_edges : int
        The number of pairs that changed, at that rate.
    names : tuple of str, or None
        The tested variables' names, if they have any.
    n_variables : int
        The number of tested variables.
    null_width : float
        How widely the estimates of unchanged pairs differ, over what their standard errors would
        give. The tests allow for it, but a width well above 1 says that the model is only rough.
    cautions : tuple of str
        The warnings about the result.

    Examples
    --------
    >>> import numpy as np, lvgg
    >>> samples = np.random.default_rng(0).normal(size=(600, 20))
    >>> samples[300:, 1] += samples[300:, 0]
    >>> lvgg.compare(samples, ["before"] * 300 + ["after"] * 300)
    Changes(conditions=('before', 'after'), n_variables=20, n_edges=1, fdr=0.05)
    """

    networks: tuple[Network, ...]
    fdr: float
    cautions: tuple[str, ...] = ()
    _details: Details = field()
    _record: Record | None = None
    _PARTS = "networks"

    @property
    def conditions(self) -> tuple[str, ...]:
        return self._details.conditions

    @property
    def n_samples(self) -> tuple[int, ...]:
        return tuple(each.n_samples for each in self.networks)

    @property
    def ranks(self) -> tuple[int, ...]:
        return tuple(each.rank for each in self.networks)

    @property
    def names(self) -> tuple[str, ...] | None:
        return self.networks[0].names

    @property
    def n_variables(self) -> int:
        return self.networks[0].n_variables

    @property
    def null_width(self) -> float:
        return self._details.differences.width

    def edges(self, fdr: float | None = None) -> pd.DataFrame:
        """List the pairs that changed.

        Parameters
        ----------
        fdr : float, optional
            Another false discovery rate than the comparison's own. Nothing is fitted again.

        Returns
        -------
        DataFrame
            One row for each pair with `q_value` at most `fdr`, best first.

            - `source` and `target` are names, or positions from 0 if the variables have none.
            - `partial_correlation_NAME` is the estimate in each condition, with no shrinkage.
            - `change` is gained, lost, reversed, stronger or weaker, from the first condition to
              the one that differs most from it. An estimate within 2.5 standard errors of 0 counts
              as no edge. This word is not itself tested.
            - `p_value` is the chance of so large a difference if the partial correlation were the
              same in all conditions.
            - `q_value` is the least false discovery rate at which the pair is listed. At the same
              p-value, it is lower for a pair that is clearly an edge.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> samples = np.random.default_rng(0).normal(size=(600, 20))
        >>> samples[:300, 1] += samples[:300, 0]
        >>> lvgg.compare(samples, ["a"] * 300 + ["b"] * 300).edges(0.01)["change"].tolist()
        ['lost']
        """
        return self._named(edges_at(self, fdr))

    def top(self, count: int) -> pd.DataFrame:
        """List the pairs with the best evidence of a change, significant or not.

        Parameters
        ----------
        count : int
            How many pairs to list.

        Returns
        -------
        DataFrame
            The columns of `Changes.edges`, with the best pair first.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> samples = np.random.default_rng(0).normal(size=(600, 20))
        >>> samples[:300, 1] += samples[:300, 0]
        >>> (lvgg.compare(samples, ["a"] * 300 + ["b"] * 300).top(2)["q_value"] < 0.01).tolist()
        [True, False]
        """
        return self._named(self._best(count))

    def test(self, pairs: Iterable[Any]) -> pd.DataFrame:
        """Look up any pairs, changed or not.

        Parameters
        ----------
        pairs : iterable of pairs, or DataFrame
            As for `Network.test`.

        Returns
        -------
        DataFrame
            The columns of `Changes.edges`, in the order given. A q-value is that among all pairs,
            and not only among these.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> samples = np.random.default_rng(0).normal(size=(600, 20))
        >>> samples[:300, 1] += samples[:300, 0]
        >>> changes = lvgg.compare(samples, ["a"] * 300 + ["b"] * 300)
        >>> (changes.test([(2, 3), (1, 0)])["p_value"] < 0.001).tolist()
        [False, True]
        """
        return self._looked_up(pairs)

    def factors(self) -> pd.DataFrame:
        """List each condition's hidden factors, and whether the other conditions have them too.

        Returns
        -------
        DataFrame
            One row for each factor of each condition, with these columns.

            - `condition` and `factor`, which counts from 1, say which it is.
            - `variance_share` is its share of that condition's variance.
            - `shared` runs from 0 to 1. It is how much of the factor's loadings the factors of
              another condition reproduce, in the condition where that is least.
            - `differs` says that over 0.3 of its loadings is missing there, beyond what noise
              explains, and that its own samples vary more along it. It is a flag, with no error
              rate. A factor that is only stronger does not differ.

        Examples
        --------
        >>> import numpy as np, lvgg
        >>> random = np.random.default_rng(0)
        >>> samples = random.normal(size=(600, 40))
        >>> samples[300:] += random.normal(size=(300, 1))  # a factor in the second condition only
        >>> samples[:300, 1] += samples[:300, 0]
        >>> factors = lvgg.compare(samples, ["a"] * 300 + ["b"] * 300).factors()
        >>> factors[["condition", "factor", "differs"]].to_numpy().tolist()
        [['b', 1, True]]
        """
        loadings = np.hstack([network.details_of(each).loadings for each in self.networks])
        return pd.DataFrame(
            {
                "condition": np.repeat(np.array(self.conditions, object), self.ranks),
                "factor": np.concatenate([np.arange(1, rank + 1) for rank in self.ranks]),
                "variance_share": np.mean(loadings**2, axis=0),
                "shared": self._details.overlaps.shared,
                "differs": self._details.overlaps.differs,
            }
        )

    def _strengths(self, edges: pd.DataFrame) -> Array:
        return np.asarray(np.ptp(estimates_of(self, edges), axis=1))

    def _facts(self) -> dict[str, str]:
        each = zip(self.conditions, self.n_samples, self.ranks, strict=True)
        return {
            "Size": size_phrase(self.n_variables, sum(self.n_samples)),
            "Conditions": "; ".join(
                f"{name}: {counted(n, 'sample')}, {counted(rank, 'hidden factor')}"
                for name, n, rank in each
            ),
            "Changed edges": f"{self.n_edges:,} at a false discovery rate of {percent(self.fdr)}",
            "Null width": f"{self.null_width:.2f}",
        }

    def __repr__(self) -> str:
        return (
            f"Changes(conditions={self.conditions}, n_variables={self.n_variables}, "
            f"n_edges={self.n_edges}, fdr={self.fdr:g})"
        )


def details_of(changes: Changes) -> Details:
    return changes._details
