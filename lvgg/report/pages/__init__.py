"""The page and the tables of each kind of result, in a module of the kind's name.

Each has `TEMPLATE`, `context_of(result)` for that template, and `tables_of(result)`.
"""
