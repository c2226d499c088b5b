"""The inner loops of dual block ascent, compiled by numba on first use and then cached on disk."""
