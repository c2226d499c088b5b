"""Tests of every pair of variables, with a false discovery rate."""
