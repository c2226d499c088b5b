"""The other solvers, each made to solve our objective and to show the stopwatch its iterates.

Where a solver calls a function once an iteration, that call goes to the stopwatch, and its own
stopping rule is switched off. A compiled loop shows only its answer. No solver's steps are changed.
"""
