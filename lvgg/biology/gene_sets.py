"""Named sets of genes, read from CYC2008, SGD's GO slim mapping or a GMT file."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy import sparse

from lvgg.data.text import read_text
from lvgg.errors import InputError
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike

logger = logging.getLogger(__name__)

# SGD gives a gene the root of an ontology to say that nothing is known.
_GO_ROOTS = {"GO:0003674", "GO:0005575", "GO:0008150"}

# The cells of each line that has any, by line number.
_Rows = dict[int, list[str]]


@dataclass(frozen=True)
class GeneSets:
    """`aliases` leads from another name of a gene, such as TFC3, to its name in `members`."""

    title: str
    members: Mapping[str, frozenset[str]]
    descriptions: Mapping[str, str] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)

    def membership(self, genes: Sequence[str]) -> tuple[Array, sparse.csr_array]:
        """The positions of the genes that are in some set, and a 0/1 matrix of those by the sets.

        Case is ignored. A gene that occurs twice counts once, at its first position: two probes of
        one gene would otherwise pass for a known interaction.
        """
        sets_of = defaultdict(set)
        for column, members in enumerate(self.members.values()):
            for member in members:
                sets_of[member.upper()].add(column)
        aliases = {alias.upper(): name.upper() for alias, name in self.aliases.items()}
        first: dict[str, int] = {}
        for position, gene in enumerate(genes):
            name = gene.strip().upper()
            name = name if name in sets_of else aliases.get(name, name)
            if name in sets_of:
                first.setdefault(name, position)
        if len(first) < 2:
            raise InputError(
                f"{self.title} knows {len(first)} of the {len(genes)} fitted genes. Its names look "
                f"like {_examples(sets_of)} and the data's like {_examples(genes)}: both must use "
                "the same kind of identifier"
            )
        logger.info("%s knows %d of the %d fitted genes", self.title, len(first), len(genes))
        entries = np.array([(row, j) for row, name in enumerate(first) for j in sets_of[name]])
        matrix = sparse.csr_array(
            (np.ones(len(entries), np.int64), tuple(entries.T)),
            shape=(len(first), len(self.members)),
        )
        return np.array(list(first.values())), matrix


def _examples(names: Iterable[str]) -> str:
    return ", ".join(map(repr, sorted(names)[:3]))


def read_gene_sets(path: PathLike) -> GeneSets:
    """Read CYC2008, SGD's GO slim mapping or a GMT file, gzipped or not. The content tells which.

    Returns
    -------
    GeneSets
        Its `members` lead from each set's name to its genes.

    Examples
    --------
    >>> _ = Path("sets.gmt").write_text("glycolysis\\tmade up\\tPGK1\\tENO2\\n")
    >>> sorted(read_gene_sets("sets.gmt").members["glycolysis"])
    ['ENO2', 'PGK1']
    """
    rows = {
        number: [cell.strip().strip('"') for cell in line.split("\t")]
        for number, line in enumerate(re.split(r"\r\n?|\n", read_text(path)), 1)
        if line.strip() and not line.startswith(("#", "!"))
    }
    first = next(iter(rows.values()), [])
    if [cell.upper() for cell in first[:3]] == ["ORF", "NAME", "COMPLEX"]:
        sets = _cyc2008(Path(path), rows)
    elif _is_go_slim(first) and first[2].startswith(("S0", "SGD:")):
        sets = _go_slim(Path(path), rows)
    else:
        sets = _gmt(Path(path), rows)
    if not sets.members:
        raise InputError(
            f"{path} holds no gene sets: it must be tab-separated, in the layout of GMT, CYC2008 "
            "or SGD's GO slim mapping"
        )
    return sets


def read_each(paths: Iterable[PathLike]) -> list[GeneSets]:
    """Each file once. Files that share a name are titled by their paths, to tell them apart."""
    files = list(dict.fromkeys(map(Path, paths)))
    uses = Counter(file.name for file in files)
    return [
        replace(read_gene_sets(file), title=file.name if uses[file.name] == 1 else str(file))
        for file in files
    ]


def _cyc2008(path: Path, rows: _Rows) -> GeneSets:
    records = []
    for number, cells in list(rows.items())[1:]:
        if len(cells) < 3 or not cells[0] or not cells[2]:
            raise InputError(f"{path}, line {number}: expected an ORF, a name and a complex")
        records.append((cells[0], cells[1], cells[2], ""))
    return _gathered(path, records)


def _is_go_slim(cells: list[str]) -> bool:
    return len(cells) >= 6 and cells[3] in ("C", "F", "P")


def _go_slim(path: Path, rows: _Rows) -> GeneSets:
    records = []
    for number, cells in rows.items():
        if not _is_go_slim(cells) or not cells[0]:
            raise InputError(
                f"{path}, line {number}: expected a feature, a gene name, an SGD id, an aspect "
                "(C, F or P), a term and a GO id"
            )
        feature, name, _, _, description, term = cells[:6]
        if term and term not in _GO_ROOTS:
            records.append((feature, name, term, description))
    return _gathered(path, records)


def _gathered(path: Path, records: list[tuple[str, str, str, str]]) -> GeneSets:
    """From records of a gene, its other name, a set and the set's description."""
    members, named, descriptions = defaultdict(set), defaultdict(set), {}
    for gene, alias, term, description in records:
        members[term].add(gene)
        named[alias].add(gene)
        descriptions[term] = description
    return GeneSets(
        path.name,
        {term: frozenset(genes) for term, genes in members.items()},
        descriptions,
        {alias: min(genes) for alias, genes in named.items() if alias and len(genes) == 1},
    )


def _gmt(path: Path, rows: _Rows) -> GeneSets:
    members, descriptions = {}, {}
    for number, (term, *cells) in rows.items():
        # Some collections put a weight after each gene, as in TP53,1.0.
        genes = frozenset(re.sub(r",[-+.\de]+$", "", cell) for cell in cells[1:] if cell)
        if term in members:
            raise InputError(
                f"{path}, line {number}: a second set named {term!r}. A GMT file has one line for "
                "each set: its name, a description and its genes"
            )
        if genes:
            members[term], descriptions[term] = genes, cells[0]
    return GeneSets(path.name, members, descriptions)
