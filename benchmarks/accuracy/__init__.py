"""How many of the edges that each method finds are true."""
