"""Results and tables as HDF5 files. `docs/file-format.md` specifies the formats."""
