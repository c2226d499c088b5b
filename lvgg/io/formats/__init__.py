"""From a file to a `Grid`. An error here leaves the file's name for `io.read.read_file` to add."""
