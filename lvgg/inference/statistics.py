"""The statistic, estimate and scatter plot of any pair, and their empirical null (Efron 2004).

The residuals of two variables that are not linked are uncorrelated. The pairs that the model links
were worked out beforehand, since each needs regressions that leave the other out. Nearly all pairs
have no edge, so the spread of their statistics gives the width of the null.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse, special

from lvgg.inference.pairs import PairList, Pairs, TopPairs, tiles
from lvgg.utils.arrays import Array

# Ranks guard against outliers, but can mislead where the noise is far from Gaussian. So a
# statistic may not exceed that of the plain residuals by more than this, or at all if ranks
# are so few that they often agree by chance.
_SLACK = 0.5
_FEW_DOF = 20
NEARLY_ONE = 1 - 1e-7

# In the null's width a statistic counts as at most this, so that the few true edges hardly count.
CAP = 2.0


@dataclass(frozen=True, eq=False)
class Residuals:
    """The residuals of all variables, from which any pair can be tested.

    `plain` residuals and their `ranked` normal scores have a unit row for each variable. A missing
    value is 0 in those and in `seen`. `hidden` is the noise that left with the factors, and
    `offsets` the correlation that left with the missing values. `between` is the share of each
    variable that lies between groups, and has `dof_between` of the degrees of freedom. `stretch`
    gives back the correlation that whitening the samples took.

    `linked` numbers the linked pairs from 1, as columns of `links`, whose rows are their plain and
    ranked correlation, their estimate, and its information and excess variance. `widths` is the
    spread of each variable's statistics, and `width` that of all. Each statistic is also divided by
    `caution`.
    """

    plain: Array
    ranked: Array
    hidden: Array
    dof: int
    stretch: float
    linked: sparse.csr_array
    links: Array
    seen: Array | None = None
    offsets: sparse.csr_array | None = None
    between: Array | None = None
    dof_between: float = 0.0
    widths: Array | None = None
    width: float = 1.0
    caution: float = 1.0

    @property
    def p(self) -> int:
        return len(self.plain)

    @cached_property
    def single_precision(self) -> "Residuals":
        """A copy in single precision, for scanning all pairs."""
        names = ("ranked", "hidden", "seen", "between", "widths")
        arrays = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return replace(self, **{name: each.astype(np.float32) for name, each in arrays.items()})

    @cached_property
    def _squares(self) -> dict[str, Array]:
        return {name: getattr(self, name) ** 2 for name in ("plain", "ranked")}

    @cached_property
    def _kept(self) -> Array:
        return np.asarray(1 / (1 + np.einsum("ij,ij->i", self.hidden, self.hidden)))

    def z(self, pairs: PairList) -> Array:
        """Each pair's test statistic, which has the sign of its partial correlation.

        It is standard normal for a pair with no edge.
        """
        dof = self.pair_dof(pairs)
        ranked, plain = self.correlation(pairs, "ranked"), self.correlation(pairs, "plain")
        cap = np.sign(ranked * plain) * np.sqrt(_squared_z(plain, dof))
        slack = np.interp(dof, [_FEW_DOF / 2, 2 * _FEW_DOF], [0, _SLACK])
        size = np.clip(cap / self.null_width(pairs) + slack, 0, None)
        size = np.minimum(size, np.sqrt(_squared_z(ranked, dof)) / self.null_width(pairs))
        return np.asarray(np.sign(ranked) * size)

    def squared_bound(self, pairs: Pairs) -> Array:
        """An upper bound on z^2, which is nearly always equal to it, at half the cost."""
        values = _squared_z(self.correlation(pairs, "ranked"), self.pair_dof(pairs))
        return values if self.widths is None else values / self.null_width(pairs) ** 2

    def null_width(self, pairs: Pairs) -> Array | float:
        """The standard deviation of each pair's empirical null, which is never less than 1."""
        if self.widths is None:
            return 1.0
        first, second = pairs.ends(self.widths)
        return self.caution * np.maximum(first * (second / self.width), 1)

    def information(self, pairs: Pairs) -> Array:
        """The share of a correlation that stays when the factors are taken out, if not linked."""
        first, second = pairs.ends(self._kept)
        return np.asarray(np.sqrt(first * second))

    def estimates(self, pairs: PairList) -> tuple[Array, Array]:
        """Each partial correlation, and the standard error of its Fisher transform."""
        information = self.information(pairs)
        estimate = self.correlation(pairs, "plain") / information
        excess = np.ones(len(pairs))
        for part in np.split(np.arange(len(pairs)), range(1024, len(pairs), 1024)):
            u, v = pairs.take(part).ends(self.plain)
            excess[part] = excess_variance(u.T, v.T)
        where, numbers = pairs.entries(self.linked)
        estimate[where], information[where], excess[where] = self.links[2:, numbers - 1]
        # Taking out the factors mixes the samples, and so hides some of their heavy tails.
        excess = 1 + (excess - 1) * max(self.plain.shape[1] / self.dof, 1) ** 2
        excess = np.maximum(excess, np.square(self.null_width(pairs)))
        neighbours = sum(pairs.ends(np.diff(self.linked.indptr)))
        variance = excess / np.maximum(self.pair_dof(pairs) - 2 - neighbours, 1e-6)
        return np.clip(estimate, -NEARLY_ONE, NEARLY_ONE), np.sqrt(variance) / information

    def correlation(self, pairs: Pairs, kind: str) -> Array:
        """The correlation of each pair's "plain" or "ranked" residuals, with its corrections."""
        values = getattr(self, kind)
        r = pairs.dot(values, values)
        if self.seen is not None:
            squares = self._squares[kind]
            r /= np.sqrt(pairs.dot(squares, self.seen) * pairs.dot(self.seen, squares) + 1e-30)
        # With few samples, chance comes close to 1, and a correction must not take it there.
        most = (1 + 7 * np.abs(r)) / 8 if self.dof < _FEW_DOF else None
        if self.stretch != 1:
            r *= self.stretch
        if self.hidden.size:
            r += pairs.dot(self.hidden, self.hidden)
        if self.offsets is not None:
            where, offsets = pairs.entries(self.offsets)
            r[where] += offsets
        if most is not None:
            np.clip(r, -most, most, out=r)
        where, numbers = pairs.entries(self.linked)
        r[where] = self.links[0 if kind == "plain" else 1, numbers - 1]
        return r

    def pair_dof(self, pairs: Pairs) -> Array | float:
        """Each pair's degrees of freedom: one over its correlation's variance if it has no edge."""
        dof: Array | float = float(self.dof)
        if self.seen is not None:
            dof = pairs.dot(self.seen, self.seen) - (self.seen.shape[1] - self.dof)
        if self.between is not None:
            first, second = pairs.ends(self.between)
            variance = first * second / self.dof_between
            variance += (1 - first) * (1 - second) / max(self.dof - self.dof_between, 1)
            dof = dof / np.maximum(variance * self.dof, 1)
        return dof


def _squared_z(r: Array, dof: Array | float) -> Array:
    """Wallace's lower bound on the normal deviate that has the tail of r's t statistic."""
    values = np.minimum(np.square(r), NEARLY_ONE)
    np.log1p(np.negative(values, out=values), out=values)
    values *= np.minimum(1.5 - dof, 0, dtype=values.dtype)
    return values


def excess_variance(u: Array, v: Array) -> Array:
    """The variance of the correlation of each pair of columns, over that of Gaussian ones."""
    both = (u != 0) & (v != 0)
    u, v = (each * both / (np.linalg.norm(each * both, axis=0) + 1e-150) for each in (u, v))
    r = np.clip(np.einsum("ij,ij->j", u, v), -NEARLY_ONE, NEARLY_ONE)
    influence = u * v - r / 2 * (u**2 + v**2)
    return np.asarray(both.sum(axis=0) * np.sum(influence**2, axis=0) / (1 - r**2) ** 2)


@dataclass(frozen=True, eq=False)
class EmpiricalNull:
    """The tests as calibrated on all pairs, and the best pairs that were met on the way.

    `residuals` have their widths set, and the `candidates` have the largest `bounds` on |z|.
    `misfit` sums z^2 over all pairs, each up to the price of an edge.
    """

    residuals: Residuals
    candidates: PairList
    bounds: Array
    misfit: float


def edge_price(p: int) -> float:
    """What an edge must gain: about the largest z^2 that chance gives among all pairs."""
    return 2 * math.log(p * p / 2 + 5)


def empirical_null(residuals: Residuals, count: int) -> EmpiricalNull:
    """Measure the null's widths and gather the best `count` pairs, in one pass over all pairs."""
    p, single_precision = residuals.p, residuals.single_precision
    sums, found, misfit = np.zeros(p), TopPairs(count), 0.0
    for tile, squares in tiles(p, single_precision.squared_bound):
        found.add(tile, squares)
        misfit += float(np.clip(squares, 0, edge_price(p), out=squares).sum(dtype=float))
        np.minimum(squares, CAP**2, out=squares)
        sums[tile.i] += squares.sum(axis=1, dtype=float)
        sums[tile.j] += squares.sum(axis=0, dtype=float)
    linked = PairList(*residuals.linked.nonzero())
    sums -= np.bincount(linked.i, np.minimum(single_precision.squared_bound(linked), CAP**2), p)
    counts = p - 1 - np.diff(residuals.linked.indptr)

    widths, width, caution = widths_of(sums, counts)
    calibrated = replace(residuals, widths=widths, width=width, caution=caution)
    # A surplus factor makes the tests timid, which is no better fit.
    misfit += counts.sum() / 2 * max(1 - width**2, 0)
    return EmpiricalNull(calibrated, found.pairs(), np.sqrt(found.values()), misfit)


def widths_of(sums: Array, counts: Array, df: int = 1) -> tuple[Array, float, float]:
    """Each variable's width, the common one, and a factor of caution for them all.

    Each variable has `counts` statistics, which are chi-squared over their `df` degrees of freedom
    if the width is 1. `sums` adds them up, each to at most `CAP` squared.
    """
    width = float(_spread(sums.sum() / max(counts.sum(), 1), df))
    widths = _spread(sums / np.maximum(counts, 1), df)
    # A variable keeps only what it has beyond two standard errors of the common width.
    margin = 2 * width / np.sqrt(np.maximum(counts * df, 1e-9))
    widths -= np.clip(widths - width, -margin, margin)
    # With few pairs the width is itself uncertain, so it is raised by about its standard error.
    return widths, width, 1 + 1 / math.sqrt(counts.sum() * df / 2 + 10)


def _spread(mean: Array | float, df: int) -> Array:
    """The width at which the capped statistics have this mean."""
    spreads = np.geomspace(0.3, 30, 2000)
    t = df * (CAP / spreads) ** 2
    means = spreads**2 * special.chdtr(df + 2, t) + CAP**2 * special.chdtrc(df, t)
    return np.asarray(np.interp(mean, means, spreads))


def profiles(residuals: Residuals, variables: Array) -> Array:
    """The residuals of `variables` for a scatter plot: a row for each, and a column per sample.

    They are free of covariates, factors and all neighbours, in units of their sd, with NaN for a
    missing value. `mixing` gives a pair's two rows back what they took from each other.
    """
    rows = residuals.plain[variables]
    seen = np.ones(rows.shape, bool) if residuals.seen is None else residuals.seen[variables] > 0
    return np.where(seen, rows * np.sqrt(seen.sum(axis=1, keepdims=True)), np.nan)


def mixing(residuals: Residuals, pairs: PairList) -> Array:
    """The weight m with which each pair's two `profiles` a and b are mixed for its scatter plot.

    The points are a + m b and b + m a, and their correlation is the pair's estimate.
    """
    before = np.clip(pairs.dot(residuals.plain, residuals.plain), -NEARLY_ONE, NEARLY_ONE)
    # Mixing adds 2 artanh(m) to the Fisher transform of a correlation.
    wanted = np.arctanh(residuals.estimates(pairs)[0]) - np.arctanh(before)
    return np.asarray(np.tanh(wanted / 2))
