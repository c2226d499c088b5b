"""The two solvers of Ye et al."""

from lvgg.errors import Message, Setting

# The remedy when either would run out of memory.
USE_AUTO = Message("Set ", Setting("solver"), ' to "auto"')
