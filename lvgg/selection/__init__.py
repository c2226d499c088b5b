"""Choosing the penalties: the criteria, and their search."""
