"""The page and the folder of a tested network."""
