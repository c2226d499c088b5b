"""The model itself: the problem that is solved, the fit that comes out, and its factors."""
