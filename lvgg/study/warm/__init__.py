"""Local jobs that start as copies of one process, which has already loaded the libraries.

Loading them takes longer than most fits. `launcher` has Snakemake call `client` in place of Python.
That hands the job's script to `server`, which forks it with what `libraries` has loaded.
"""
