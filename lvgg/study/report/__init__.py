"""The study's tables and figures, and its part of the page."""
