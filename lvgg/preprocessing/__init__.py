"""From a table as it was read to a checked data set: `prepare.py` is the one way."""
