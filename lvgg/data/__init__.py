"""Samples by variables, with their design and provenance."""
