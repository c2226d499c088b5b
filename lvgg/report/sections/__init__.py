"""The parts that the pages share. Each gives a template or a script what it shows."""
