"""From a file to a `Grid`. An error here leaves the file's name for `formats.read_file` to add."""
