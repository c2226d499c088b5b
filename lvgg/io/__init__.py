"""Reading users' files: `read.py` is the way in, from a file to a `ParsedTable`."""
