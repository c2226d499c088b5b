"""From a user's input, checked once, to a fit at given penalties."""
