"""The manual as a site, which `make docs` builds into build/site.

The source folder is the repository's root, so that a relative link means the same in both.
"""

import sys
from pathlib import Path

import lvgg

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))

project = "lvgg"
release = lvgg.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "code_links",
    "commands",
    "config_keys",
    "navigation",
    "python_reference",
]

root_doc = "docs/README"
navigation = {
    "A first network": ["install", "tutorial", "inputs", "preparing", "report", "figures"],
    "Comparing conditions": ["comparing", "joint"],
    "Trusting the result": ["inference", "accuracy", "biology", "penalties", "benchmarks"],
    "The paper's study": ["workflow", "../config/README", "data", "claims"],
    "Clusters": ["clusters"],
    "Reference": [
        "cli",
        "reference/commands",
        "python",
        "reference/python",
        "reference/config",
        "methods",
        "file-format",
        "migrating",
        "../CONTRIBUTING",
    ],
}
# Pages that links lead to, and the navigation does not.
unlisted_pages = ["README", "lvgg/data/shipped/README", "lvgg/report/static/vendor/README"]

include_patterns = ["docs/**", "config/README.md", "CONTRIBUTING.md"]
include_patterns += [f"{page}.md" for page in unlisted_pages]
# Sphinx would otherwise walk through .venv and a study's results.
exclude_patterns = [
    folder.name
    for folder in HERE.parents[1].iterdir()
    if folder.is_dir() and folder.name not in ("config", "docs", "lvgg")
]

nitpicky = True
myst_heading_anchors = 6
myst_enable_extensions = ["deflist", "html_image"]
smartquotes = False  # They would turn --flag into a dash.

default_role = "literal"
autodoc_typehints = "none"  # The docstrings give the types in words, with the shapes.
napoleon_google_docstring = False
napoleon_use_param = False  # It would repeat the text of parameters that share an entry.
python_maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"lvgg {release}"
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # A page that is opened as a file may not fetch the others.
html_use_index = False
html_static_path = ["static"]
html_css_files = ["manual.css"]
templates_path = ["templates"]
html_additional_pages = {"index": "start.html"}
