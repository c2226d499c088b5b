"""Local jobs that start as copies of one process, which has already loaded the libraries.

Loading them takes longer than most fits. `launcher` has Snakemake call `client` in place of Python.
That hands the job's script to `server`, which has loaded the libraries, and forks it.

A job is still a process of its own, though `ps` shows it under the server's name. It gets a new
Python instead on a cluster, off Linux, in an environment or container of its own, with more than
one thread, in a very small run, or if the temporary folder cannot hold a program.
"""
