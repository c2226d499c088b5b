"""Telling from a table's names and values which way it runs, and what in it is no measurement."""
