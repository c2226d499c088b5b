"""Whether a problem with an unpenalised diagonal has an optimum, and a dual point if it has."""
