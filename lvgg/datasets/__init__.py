"""The data that a study can name: published tables, their download, and synthetic ones."""
