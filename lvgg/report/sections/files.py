"""What the page says of its own making: the command, and the files beside it."""

import os
import shlex
from pathlib import Path

from lvgg.analysis.registry import figure_files
from lvgg.utils.files import PathLike

_FILES = {
    "edges.tsv": "Every edge, best first",
    "top_pairs.tsv": "The best pairs, whether they pass or not",
    "network.graphml": "The network, for Cytoscape or Gephi",
    "loadings.tsv": "Each variable's correlation with each factor",
    "scores.tsv": "Each sample's score on each factor",
    "factor_annotations.tsv": "How much of each factor each sample annotation explains",
    "factors.tsv": "Each condition's factors, and whether the others have them too",
    "enrichment.tsv": "The terms that are enriched at either end of each factor",
    "penalties.tsv": "The penalties that were tried, with their scores",
    "fit.h5": "The fit, for lvgg.load in Python",
    "network.h5": "The network, for lvgg.load in Python, which can then test any pair",
    "changes.h5": "The changes, for lvgg.load in Python, which can then test any pair",
    "joint.h5": "The fits of all conditions, for lvgg.load in Python",
}
_FIGURES = {
    "network": "A picture of the network, with its legend",
    "changes": "A heat map of the clearest changes",
    "edges": "The number of edges in each condition",
    "factors": "Each factor's share of the variance",
    "correlation": "Heat maps of the correlations",
    "null": "The tests' statistics, against what chance would give",
    "penalties": "The score of each penalty that was tried",
}
# A study has thousands of files, so its page lists their folders.
_STUDY_FOLDERS = {
    "tables/": "The study's tables, with the network's edges",
    "figures/": "Its figures, as PNG and SVG",
    "network/": "The fit that this page shows, for lvgg.load in Python",
    "inference/": "The tested network",
    "data/": "The table as it was prepared",
    "fits/": "The fits at fixed penalties",
    "splits/": "The samples of each split and fold",
    "cv/": "The fits and scores of cross-validation",
    "synthetic/": "Simulated data, and the fits to them",
}

# Paths from the page's folder, and what they hold.
Entry = tuple[list[str], str]


def files_beside(page: PathLike) -> list[Entry]:
    """The results beside a page. It is written last, in a new folder, so all are of this run."""
    known = [([name], words) for name, words in _FILES.items()]
    known += [(figure_files(name), words) for name, words in _FIGURES.items()]
    folder = Path(page).parent
    return [(names, words) for names, words in known if (folder / names[0]).is_file()]


def folders_beside(page: PathLike) -> list[Entry]:
    """The folders beside a study's page."""
    folder = Path(page).parent
    return [([name], words) for name, words in _STUDY_FOLDERS.items() if (folder / name).is_dir()]


def shell_word(word: str) -> str:
    """One word of a command, as it can be pasted into bash or zsh."""
    if word.isprintable():
        return shlex.quote(word)
    # A page cannot hold a carriage return, or a file name's bytes that are not text.
    plain = {*range(32, 127)} - {*b"\\'!"}
    escaped = (chr(byte) if byte in plain else f"\\x{byte:02x}" for byte in os.fsencode(word))
    return f"$'{''.join(escaped)}'"
