"""The last resort: a primal-dual interior-point method, which no choice of units can slow."""
