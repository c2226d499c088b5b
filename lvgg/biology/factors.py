"""The hidden factors of a result, in a form that can be read."""

from lvgg.model.factors import Factors, canonical_factors

__all__ = ["Factors", "canonical_factors"]
