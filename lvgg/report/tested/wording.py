"""Phrases that the command, the page and the methods share."""

from lvgg.inference.covariates import Covariate
from lvgg.utils.wording import counted, percent

_FEW_EDGES = 20


def has_few_edges(n_edges: int) -> bool:
    """Too few to go on with, so that the user is pointed to the best pairs by score."""
    return n_edges < _FEW_EDGES


def covariate_phrase(covariate: Covariate, name: str) -> str:
    """`name` is the covariate's, as it can be shown."""
    kind = "a number" if covariate.levels is None else f"{covariate.levels} categories"
    return f"{name} (as {kind})"


def covariates_phrase(covariates: tuple[Covariate, ...]) -> str:
    return ", ".join(covariate_phrase(each, each.name) for each in covariates)


def edges_phrase(n_edges: int, rate: float) -> str:
    edges = counted(n_edges, "edge") if n_edges else "No edge"
    return f"{edges} at a false discovery rate of {percent(rate)}"


def doubt_sentence(n_edges: int, rate: float) -> str:
    """How many of the edges may be false."""
    if not n_edges:
        return "That does not show that the variables are independent."
    if n_edges * rate < 1:
        return "Fewer than one is expected to be false."
    return f"About {round(n_edges * rate):,} of them may be false."
