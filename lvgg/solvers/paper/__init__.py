"""The two solvers of Ye et al."""
