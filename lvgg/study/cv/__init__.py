"""Cross-validation as one job for each pair of penalties and fold."""
