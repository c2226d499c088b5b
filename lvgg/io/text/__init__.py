"""From the cells of a text file or a sheet to numbers, with their header and annotations."""
