"""Whether a list of names looks like one of variables or of samples, and the symbols in it."""

import re
from collections.abc import Sequence

from lvgg.data.annotations import are_lineages
from lvgg.io.detect.names import are_dates

# The points of evidence that a clue is worth, here and in `orientation`.
DECISIVE, STRONG, FAIR, SLIGHT, FAINT = 5, 4, 3, 2, 1

# A sample of the names, each cut short, bounds the time that the patterns take.
_MOST_NAMES, _LONGEST, _MOST_GROUPS = 500, 200, 12
_VARIABLE_ID = re.compile(
    r"ENS[A-Z]*\d{11}.*|FB(gn|tr)\d{7}|WBGene\d{8}|AT[1-5CM]G\d{5}.*|[NX][MRP]_\d{6,}.*"  # genes
    r"|Y[A-P][LR]\d{3}[WC](.[A-Z])?|LOC_?\w*\d{5}|(?i:([a-z]{3}.)?(mir|let)[-._]\d.*)"
    r"|(b|Rv|CG|BSU_?)\d{4,5}c?|SP[ABC][CP]\w+\.\d+c?|(Os|Solyc|Zm|Glyma\.)\d+[a-zG]+\d{5}.*"
    r"|(TRINITY_|MSTRG\.|XLOC_|TCONS_|PF3D7_).+|[a-z]{3}[A-Z]"  # assemblies, and bacteria's genes
    r"|.+_at|ILMN_\d+|A_\d\d_P\d+|cg\d{8}|rs\d{3,}|chr\w\w?[:_-]\d{3,}.*"  # probes and sites
    r"|(sp|tr)\|.+|[OPQ]\d(?=\d*[A-Z])[A-Z\d]{3}\d.*|A0A\w{7}.*|UniRef\d+_.+"  # proteins
    r"|HMDB\d+|CHEBI:\d+|M\d+(\.\d+)?T\d+(_\d+)?|\d+\.\d+(/|__?|@|mz)\d.*"  # metabolites
    r"|[A-Za-z]{2,6}[ (]([OPdt]-?)?\d\d:\d.*"  # lipids
    r"|(?i:(z?otu|asv|denovo)[-_. ]?[a-z]?\d+.*)|[\da-f]{32}|[ACGT]{50,}|.*PWY.*"  # microbes
)
_SAMPLE_ID = re.compile(
    r"(GSM|[SED]R[RSX]|SAM[NED][A-Z]?)\d{4,}.*|(TCGA|GTEX|TARGET)[-.]\w+[-.].*"
    r"|ACH[-.]\d{6}|(PR|CDS)-[A-Za-z\d]{6}|SIDM\d{5}"  # cell lines
    r"|(.*[-_.:])?[ACGT]{12,18}([-_.]\w+)?"  # cells' barcodes
    r"|(?i:.+\.(bam|sam|cram|fastq|fq|cel|raw|mzml|mzxml|wiff|cdf|fcs)\b.*)"
)
_VARIABLE_SERIES = re.compile(
    r"([gvx]|G|(?i:gene|var(iable)?|feat(ure)?|probe|prot(ein)?|met(abolite)?|compound|peak|taxon"
    r"|taxa|species|transcript|marker|analyte|item))[-_. ]?\d+"
)
_SAMPLE_SERIES = re.compile(r"(s|obs|array|cell|exp|run|lib|chip|cond)[-_. ]?\d+", re.IGNORECASE)
_DESIGN_WORD = re.compile(
    r"(?<![a-z])(samples?|patient|subject|donor|mouse|animal|rep(licate)?|control|ctr?l|case|wt|ko"
    r"|mock|(un)?treat(ed|ment)?|vehicle|dmso|tumou?r|normal|healthy|qc)(?![a-z])"
    r"|\d[ _]?(h|hrs?|hours?|min|days?)(?![a-z])|(?<![a-z])(day|week)[ _]?\d",
    re.IGNORECASE,
)
_CHEMICAL = re.compile(r"[a-z]{2}(ine|ate|ose|[it]ol|one|ide)\b|acid\b", re.IGNORECASE)
_MICROBE = re.compile(
    r"[a-z](aceae|ales|bacter(ium|ia)?|coccus|bacillus|monas|ella|oides|idium|myces|vibrio)(?![a-z])"
)
_GENE_SYMBOL = re.compile(r"[A-Z][A-Za-z]{2,7}(\d[A-Za-z\d]{0,4})?(-[A-Z\d]{1,4})?|[a-z]{3,4}-\d+")
# A sample's name often spells out the design, as P12_liver_2 does.
_COMPOSED = re.compile(r"(?=.*\d)[A-Za-z\d]+([-_.][A-Za-z\d]+){2,}")
# Large families and much-studied genes, of which most lists of human or mouse genes have some.
_KNOWN_GENE = re.compile(
    r"(M?RP[LS]|ZNF|ZFP|SLC|TMEM|CCDC|CD|IL|COL|KRT|CXC[LR]|CC[LR]|FAM|LINC|ABC[A-G]|ATP|CYP|RAB|EIF"
    r"|CDK|MAPK|MMP|PSM[A-D]|NDUF[ABSV]|HOX[A-D]|FOX[A-P]|SOX|WNT|STAT|BRCA|AKT|ESR|ERBB|IRF|TLR"
    r"|USP|DDX|TRIM|GPR|ADAM|BCL|CASP|FGFR?|IGF|GATA|KLF|SMAD)\d[A-Z\d]{0,4}|C\d+orf\d+|HLA-\w+"
    r"|TP53|MYC|EGFR|[KNH]RAS|BRAF|PTEN|ACTB|GAPDH|TNF|IFNG|VEGFA|A1BG|A2M|TSPAN6|APOE",
    re.IGNORECASE,
)

_SYMBOL = r"(?P<symbol>[A-Za-z][\w.@/-]*)"
_STABLE_ID = r"(?:ENS[A-Z]*\d{11}|FBgn\d{7}|WBGene\d{8}|AT[1-5CM]G\d{5})(?:\.\d+)?"
_ACCESSION = r"(?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-\d+)?"
_ID = rf"(?:{_STABLE_ID}|{_ACCESSION}|\d+)"
_PAIRS = [
    re.compile(pattern)
    for pattern in (
        rf"{_SYMBOL} \({_ID}\)",
        rf"{_SYMBOL}\.\.{_ID}\.",  # the same, as R respells it
        rf"{_STABLE_ID} \({_SYMBOL}\)",
        rf"{_ID}\|{_SYMBOL}",
        rf"{_SYMBOL}\|{_ID}",
        rf"{_STABLE_ID}[_: ]+{_SYMBOL}",
        rf"{_SYMBOL}[_: ]{_STABLE_ID}",
        rf"(?:sp|tr)\|{_ACCESSION}\|(?P<symbol>[A-Z\d]+)_[A-Z\d]+",
    )
]
_LONGEST_PAIR = 100


def like_variables(names: Sequence[str]) -> int:
    """How much the names look like those of variables, in points of evidence.

    It is negative for names of samples, and 0 if the names do not tell.
    """
    some = [name[:_LONGEST] for name in names[:: len(names) // _MOST_NAMES + 1]]
    if _share(_SAMPLE_ID, some) > 0.6 or are_dates(some):
        return -DECISIVE
    if _share(_VARIABLE_ID, some) > 0.6 or are_lineages(some):
        return DECISIVE
    if _share(_SAMPLE_SERIES, some) > 0.7 or _share(_DESIGN_WORD, some, anywhere=True) >= 0.5:
        return -FAIR
    if _has_known_genes(some) or symbols_within(some):
        return STRONG
    # A few names that each come many times are those of the samples' groups.
    if len(set(some)) <= min(_MOST_GROUPS, len(some) / 4):
        return -FAIR
    if _share(_VARIABLE_SERIES, some) > 0.7:
        return FAIR
    if len(some) > 2 and _share(_CHEMICAL, some, anywhere=True) > 0.4:
        return FAIR
    if len(some) > 2 and _share(_MICROBE, some, anywhere=True) > 0.3:
        return FAIR
    if _share(_COMPOSED, some) > 0.7 and 3 * len(_stems(some)) <= len(some):
        return -SLIGHT
    return SLIGHT if _are_like_symbols(some) else 0


def _share(pattern: re.Pattern[str], names: list[str], *, anywhere: bool = False) -> float:
    find = pattern.search if anywhere else pattern.fullmatch
    return sum(find(name) is not None for name in names) / len(names)


def _stems(names: list[str]) -> set[str]:
    """The distinct beginnings of the names, up to a digit or a separator."""
    return {re.split(r"[\d_ .-]", name)[0] for name in names}


def _has_known_genes(names: list[str]) -> bool:
    """Whether enough of the names are well-known genes.

    They must be of several families, since CD1, CD2 and so on may be patients with Crohn's disease.
    """
    known = [name for name in names if _KNOWN_GENE.fullmatch(name.partition("_")[0])]
    return len(_stems(known)) > 1 and len(known) >= 0.03 * len(names)


def _are_like_symbols(names: list[str]) -> bool:
    """Whether the names have the form of gene symbols.

    Symbols differ in their letters, and samples in their numbers. Words have no digits.
    """
    symbols = [name for name in names if _GENE_SYMBOL.fullmatch(name)]
    return (
        len(symbols) >= max(0.6 * len(names), 3)
        and len(_stems(symbols)) > 0.5 * len(symbols)
        and sum(not name.isalpha() for name in symbols) >= 0.2 * len(symbols)
    )


def symbols_within(names: Sequence[str]) -> list[str]:
    """The symbols in names such as `TP53 (7157)`, or nothing if most are not of one such form."""
    some = names[:: len(names) // 200 + 1]
    for pair in _PAIRS:
        symbols = [_symbol(pair, name) for name in some]
        # Replicates, such as `liver (1)` and `liver (2)`, share their first part.
        if len(set(symbols) - {""}) > 0.6 * len(some):
            return [_symbol(pair, name) for name in names]
    return []


def _symbol(pair: re.Pattern[str], name: str) -> str:
    match = pair.fullmatch(name) if len(name) <= _LONGEST_PAIR else None
    return match["symbol"] if match and match["symbol"] not in ("NA", "nan") else ""
