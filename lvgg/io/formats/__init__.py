"""From a file to a `Grid`, with a module for each field. `registry.py` lists the formats.

A `find_...` function gives a format's `Layout` among the first rows of cells, or None if they are
not of that format. A binary format has `read_...`, and `is_...` if its first bytes are not enough.
An error here leaves the file's name for `io.read.read_file` to add.
"""
