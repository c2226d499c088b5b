"""Named sets of genes, read from a GMT file, SGD's GO slim mapping or a table such as CYC2008."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

import numpy as np
from scipy import sparse

from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.io.side_file import side_rows
from lvgg.io.text.cells import has_remark_sign
from lvgg.utils.arrays import Array
from lvgg.utils.files import PathLike
from lvgg.utils.names import numbered
from lvgg.utils.wording import listed

logger = logging.getLogger(__name__)

# SGD gives a gene the root of an ontology to say that nothing is known.
_GO_ROOTS = {"GO:0003674", "GO:0005575", "GO:0008150"}

# The headings of a set's column and of a gene's, in small letters and without punctuation.
_TERM = re.compile(r"(go|gs|(go)?term|(gene)?set|pathway|complex|module|signature)(id|name)?")
_GENE = re.compile(
    r"(ensembl|entrez|ncbi|hgnc)?(gene|protein|symbol|member)(id|name|symbol)?s?|orf"
)
_TOP_ROWS = 20

# The cells of each line that has any, by line number.
_Rows = dict[int, list[str]]


@dataclass(frozen=True)
class GeneSets:
    """Named sets of genes, such as protein complexes or GO terms.

    `lvgg.biology.gene_sets.read_gene_sets` returns one, or you can make your own. Each parameter is
    also an attribute.

    Genes are matched to the data whatever their case. One that occurs twice in the data counts
    once, at its first position. If fewer than two match, the error shows names from both sides.

    Parameters
    ----------
    title : str
        What messages call the collection, such as its file's name.
    members : mapping from str to frozenset of str
        The genes of each set.
    descriptions : mapping from str to str, optional
        What each set is.
    aliases : mapping from str to str, optional
        Leads from another name of a gene, such as TFC3, to its name in `members`.

    Examples
    --------
    >>> from lvgg.biology.gene_sets import GeneSets
    >>> sets = GeneSets("mine", {"glycolysis": frozenset(["PGK1", "ENO2"])})
    >>> list(sets.members)
    ['glycolysis']
    """

    title: str
    members: Mapping[str, frozenset[str]]
    descriptions: Mapping[str, str] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)

    def for_table(self, table: Table) -> "GeneSets":
        """A copy with aliases for the table's ids, if the sets know more of its other names.

        Those are its names to show, and Ensembl's ids without their versions.

        :meta private:
        """
        genes = {gene.upper() for members in self.members.values() for gene in members}
        known = {alias.upper(): name for alias, name in self.aliases.items()}
        known |= {gene: gene for gene in genes}
        bare = [re.sub(r"^(ENS[A-Z]+\d+)\.\d+$", r"\1", name) for name in table.columns]

        def matches(names: Sequence[str]) -> dict[str, str]:
            pairs = zip(table.columns, map(str.upper, names), strict=True)
            return {id: known[name] for id, name in pairs if name in known}

        found = [matches(names) for names in (table.columns, bare, table.display_names or bare)]
        best = max(found, key=len)
        return self if best is found[0] else replace(self, aliases={**self.aliases, **best})

    def membership(self, genes: Sequence[str]) -> tuple[Array, sparse.csr_array]:
        """The positions of the genes that are in some set, and a 0/1 matrix of those by the sets.

        Case is ignored. A gene that occurs twice counts once, at its first position: two probes of
        one gene would otherwise pass for a known interaction.

        :meta private:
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
    """Read a file of gene sets, such as protein complexes or GO terms.

    Parameters
    ----------
    path : str or path-like
        A text file, packed or not, or a workbook of one sheet. Its content tells which of these
        layouts it has.

        - A GMT file has a line for each set, with its name, a description and its genes. If a name
          repeats, the later sets get "(2)", "(3)" and so on.
        - The `go_slim_mapping.tab` of the Saccharomyces Genome Database gives GO terms. The three
          roots, which mean "unknown", are left out.
        - CYC2008 has columns headed `ORF`, `Name` and `Complex`.
        - Any other table needs columns headed `term` and `gene`, or the like. Under `genes`, a cell
          may list several.

    Returns
    -------
    GeneSets
        Its `members` lead from each set's name to its genes. In the two yeast layouts, a gene is
        known both by its ORF and by its name.

    Examples
    --------
    >>> from pathlib import Path
    >>> from lvgg.biology.gene_sets import read_gene_sets
    >>> _ = Path("sets.gmt").write_text("glycolysis\\tmade up\\tPGK1\\tENO2\\n")
    >>> sorted(read_gene_sets("sets.gmt").members["glycolysis"])
    ['ENO2', 'PGK1']
    """
    lines = side_rows(path, 2, stray_quotes=True)
    rows = {row.line: row.cells for row in lines if not has_remark_sign(row)}
    sets = _find_sets(Path(path), rows)
    if not sets.members:
        raise InputError(
            f"{path} holds no gene sets: it must have the layout of GMT or of SGD's GO slim "
            "mapping, or columns headed term and gene"
        )
    return sets


def read_each(paths: Iterable[PathLike]) -> list[GeneSets]:
    """Read each file once. Files that share a name are titled by their paths."""
    files = list(dict.fromkeys(map(Path, paths)))
    uses = Counter(file.name for file in files)
    return [
        replace(read_gene_sets(file), title=file.name if uses[file.name] == 1 else str(file))
        for file in files
    ]


def _find_sets(path: Path, rows: _Rows) -> GeneSets:
    for at, (number, cells) in enumerate(islice(rows.items(), _TOP_ROWS)):
        if _is_go_slim(cells) and cells[2].startswith(("S0", "SGD:")):
            return _go_slim(path, dict(islice(rows.items(), at, None)))
        headings = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
        terms = [each for each, name in enumerate(headings) if _TERM.fullmatch(name)]
        genes = [each for each, name in enumerate(headings) if _GENE.fullmatch(name)]
        if terms and genes:
            below = {line: row for line, row in rows.items() if line > number}
            if (
                terms[0] == 0
                and genes == [2]
                and any(any(row[3:]) for row in below.values())
                and not any(headings[3:])
            ):
                return _gmt(path, below)
            return _headed(path, below, headings, terms, genes)
    return _gmt(path, rows)


def _headed(
    path: Path, rows: _Rows, headings: list[str], terms: list[int], genes: list[int]
) -> GeneSets:
    """Read a table with a line for each gene of each set, or for each set and all its genes."""
    gene, term = genes[0], terms[0]
    about = [at for at, heading in enumerate(headings) if heading.endswith("description")]
    # As GO_term describes GO_id.
    about += [at for at in terms[1:] if headings[at].startswith(headings[term].removesuffix("id"))]
    aliases = genes[1:]
    if headings[gene] == "orf" and "name" in headings:
        aliases.append(headings.index("name"))
    records = []
    for number, cells in rows.items():
        padded = cells + [""] * len(headings)
        if _is_sentence(cells):
            continue
        if not padded[gene] or not padded[term]:
            wanted = "an ORF" if headings[gene] == "orf" else "a gene"
            raise InputError(f"{path}, line {number}: expected {wanted} and the name of its set")
        description = padded[about[0]] if about else ""
        if headings[gene].endswith("s"):
            members = filter(None, re.split(r"[,;|/\s]+", padded[gene]))
            records += [(member, "", padded[term], description) for member in members]
        else:
            others = [padded[at] for at in aliases] or [""]
            records += [(padded[gene], other, padded[term], description) for other in others]
    return _gathered(path, records)


def _is_sentence(cells: list[str]) -> bool:
    return " " in cells[0] and not any(cells[1:])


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
    """Gather sets from records of a gene, its other name, a set and the set's description."""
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
    sets: dict[tuple[str, frozenset[str]], str] = {}
    for term, *cells in rows.values():
        # Some collections put a weight after each gene, as in TP53,1.0.
        genes = frozenset(re.sub(r",[-+.\de]+$", "", cell) for cell in cells[1:] if cell)
        if genes:
            sets.setdefault((term, genes), cells[0])
    terms = [term for term, _ in sets]
    if len(set(terms)) < len(terms) and _are_records(rows, terms):
        raise InputError(
            f"{path} repeats {listed([Counter(terms).most_common(1)[0][0]])}, and seems to have a "
            "line for each gene. Head its columns term and gene, or save it as a GMT file, with a "
            "line for each set: its name, a description and its genes"
        )
    # Reactome, for one, gives the same name to different pathways.
    names = numbered(terms)
    members = dict(zip(names, (genes for _, genes in sets), strict=True))
    return GeneSets(path.name, members, dict(zip(names, sets.values(), strict=True)))


def _are_records(rows: _Rows, terms: list[str]) -> bool:
    """Whether the lines are all as long and most names repeat, which no collection of sets has."""
    widths = {sum(map(bool, cells[2:])) for cells in rows.values()} - {0}
    repeats = len(terms) - len(set(terms))
    return widths == {1} or (len(widths) <= 3 and repeats > max(len(terms) / 2, 2))
