"""Every figure of a result, as a function that takes and returns Matplotlib axes.

Given `ax`, a function draws only there. Without it, it makes a figure of pyplot of a fitting size.
"""

from lvgg.plot.correlations import correlation
from lvgg.plot.diagnostics import null, penalties
from lvgg.plot.graph import network
from lvgg.plot.summaries import changes, conditions, factors, scores
from lvgg.plot.views import edge

__all__ = [
    "changes",
    "conditions",
    "correlation",
    "edge",
    "factors",
    "network",
    "null",
    "penalties",
    "scores",
]
