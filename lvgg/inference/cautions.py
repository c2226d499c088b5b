"""What a user should know of a tested network, each with a next step."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from lvgg.errors import Message, Setting
from lvgg.inference.network import Network, details_of
from lvgg.inference.refit import Model
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted

FEW_SAMPLES = 30
WIDE_NULL = 1.5


def cautions_of(network: Network, model: Model, rank_given: bool, n_tied: int) -> Iterator[str]:
    if not network.fit.converged:
        yield f"the first fit stopped at a duality gap of {network.fit.gap:.3g}, above its target"
    if network.null_width > WIDE_NULL:
        yield _wide_null(network)
    if n_tied:
        yield Message(
            f"{counted(n_tied, 'variable')} had one value in over half of the samples, as rare "
            "counts do. The tests assume continuous values, so doubt the edges of those variables, "
            "or leave them out"
        )
    if not rank_given and network.rank == model.sample.most_factors > 2:
        yield Message(
            f"the data show at least as many factors as can be told from edges ({network.rank}), "
            "so a hidden cause may remain. If one is known, add it to ",
            Setting("covariates"),
        )
    if not network.n_edges or network.n_samples < FEW_SAMPLES:
        yield _little_power(network, model.dof)


def count_tied(values: Array) -> int:
    """The variables that have one value in over half of the samples in which they were seen."""
    seen = ~np.isnan(values)
    middle = np.sort(values, axis=0)[(seen.sum(axis=0) - 1) // 2, np.arange(values.shape[1])]
    repeats = np.sum(values == middle, axis=0)
    return int(np.sum((2 * repeats > seen.sum(axis=0)) & (repeats > 2)))


def _wide_null(network: Network) -> Message:
    advice = Message("name replicates or series with ", Setting("groups"), ", and batches with ")
    return Message(
        f"the null is {network.null_width:.1f} times as wide as independent samples would make it. "
        "The tests allow for that, but the q-values are approximate: ",
        advice if details_of(network).n_groups is None else "name batches with ",
        Setting("covariates"),
    )


def _little_power(network: Network, dof: int) -> Message:
    """With the partial correlation at which a lone edge would pass half of the time."""
    z = -special.ndtri(network.fdr / details_of(network).n_pairs / 2)
    needed = math.sqrt(-math.expm1(-(z**2) / max(dof - 1.5, 1e-9)))
    found = "few edges can be found"
    if not network.n_edges:
        found = f"no edge passes a false discovery rate of {network.fdr:g}"
    return Message(
        f"{found}: among {counted(network.n_variables, 'variable')} in "
        f"{counted(network.n_samples, 'sample')}, one needs a partial correlation of about "
        f"{min(needed, 0.99):.2f}. Test fewer variables, add samples, raise ",
        Setting("fdr"),
        ", or take the best pairs by score as leads",
    )
