"""The stage that tests every pair of variables."""
