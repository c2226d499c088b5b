"""What headings and names say, and matching two lists of samples that are spelt differently.

Most tests of a heading ignore its case, and all but its letters and digits. `heads_genes(name)`
reads as "this heading stands above genes".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from lvgg.utils.notices import warn
from lvgg.utils.wording import counted, listed

_GENE = (
    r"(gene|probe(set)?|feature|transcript|protein|otu|asv|taxon|metabolite|variable|y?orf|symbol"
    r"|entrez(gene)?|ensembl)s?(id|name|symbol)?|idref|uid"
)
_COMPOUND = r"(compound|lipid|peptide|analyte|biochemical|mirna|clade|pathway|assay)s?(id|name)?"
_SAMPLE = r"(sample|subject|patient|participant|respondent|mouse|animal|cell|obs(ervation)?)s?"
_INDIVIDUAL = rf"{_SAMPLE}|donor|individual|specimen|case|model|depmap|cellline|mice|rat|person"
_GROUP = r"(patient|subject|donor|batch|replicate|condition|treatment)(id)?"
_CLASS = r"class(es|label)?|group|label|type|category"
_TRAIT = (
    rf"\w*(status|subtype|genotype|phenotype|condition|treatment|batch|diagnosis|timepoint)|{_CLASS}"
    r"|(sample|cell|tumou?r|disease|study|age)(type|class|group)|(group|batch|outcome)\w|factor\d"
    r"|sex|gender|age|dose|dosage|time|days?|weeks?|visit|stage|grade|tissue|cohort|outcome"
    r"|response|disease|diet|strain|replicate|plate|(injection|run)order"
)
_CODE = (
    rf"({_INDIVIDUAL}|family|cage|litter|plate|run|well|batch)(id|no|nr|num|number|code)"
    r"|id|number|index|code|barcode|parents?|father|mother|sire|cage|litter|well|order"
)
_TIME = r"date|time|datetime|timestamp|year|month|week|day|datum"
_COUNTER = r"id|index|idx|row(names?|id|number)?|no|nr|number"
_DESCRIPTION = (
    r"(gene|hgnc|mgi)?(symbol|biotype)s?|gene(name|type|id)s?|protein(name|id)s?|taxon(omy)?"
    r"|phylum|chr(om(osome)?)?|formula|hmdb(id)?|kegg(id)?|uniprot(id)?|entrez(gene)?(id)?"
)
_FIGURE = (
    r"(max|plate)?lod|[lu]?loq|limitofdetection|missingdatafreq|basemean|aveexpr|lfcse|logcpm"
    r"|log2?(fc|foldchange)|(adj)?pval(ue)?|padj|qval(ue)?|fdr"
)
_MASS = r"(row|average)?mz(med|min|max)?"
_RETENTION = r"(row|average)?(rt|retentiontime)(med|min|max)?"
_ANNOTATION = (
    r"width|(gene|effective)?length|start|end|stop|chr(om(osome)?)?|pos(ition)?|gc|strand"
    r"|mass|mz|retentiontime|score|confidence"
)
_SUMMARY = r"(grand)?totals?|sum(me)?|gesamt|mean|average"

_MONTH = r"(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|(\d\d?[-/.]){2}(\d\d){1,2}|\d{4}[-/ ]?q[1-4]|(19|20)\d\d-[01]\d"
    rf"|\d\d?[-/. ]+{_MONTH}([-/, ]+\d{{2,4}})?|{_MONTH}[-/ ]\d{{1,4}}(,? \d{{4}})?"
)
_CLOCK = r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m|z|utc|[+-]\d\d:?\d\d)?"
_DATE = re.compile(rf"({_DAY})([ t]{_CLOCK})?|{_CLOCK}", re.IGNORECASE)
# SEPT2 as a day's number, and the clone 2310009E13 as a float.
_MANGLED_NUMBER = re.compile(r"(3[6-9]|4\d)\d{3}|\d[.,]\d+E\+\d+")
_ACCESSION = re.compile(r"(GSM|[SED]R[RSX]|SAM[NED][A-Z]?)\d{4,}.*|(TCGA|GTEX)-\w+-.*")

# What aligners and sequencers put after a sample's name in the name of its file.
_FILE_ENDING = re.compile(
    r"([._-]?Aligned(\.\w+)?\.out|[._-](sorted|sort|dedup|markdup))*"
    r"\.(bam|sam|cram|fastq|fq|cel|raw|d|mzml|wiff|dia)(\.gz)?$",
    re.IGNORECASE,
)
# What MaxQuant puts before it in a heading, and MetaPhlAn and HUMAnN after it.
_AFFIX = re.compile(
    r"^((LFQ[ ._])?intensity|iBAQ)[ ._]|[._]profile$|_Abundance([-.]\w+)?$", re.IGNORECASE
)


def _is(pattern: str, name: str) -> bool:
    """Whether the name's letters and digits, in lower case, match the pattern."""
    return bool(re.fullmatch(pattern, re.sub(r"[\W_]", "", name.lower())))


def heads_genes(name: str) -> bool:
    """Whether this is a usual heading for genes or other variables, such as probes or OTUs."""
    return _is(_GENE, name)


def heads_compounds(name: str) -> bool:
    return _is(_COMPOUND, name)


def heads_samples(name: str) -> bool:
    return _is(rf"{_SAMPLE}(id|name|no|number)?", name)


def heads_individuals(name: str) -> bool:
    """As `heads_samples`, with the words that head samples' names but may also head counts."""
    return _is(f"({_INDIVIDUAL})(id|name|no|number|code|barcode)?", name)


def heads_times(name: str) -> bool:
    return _is(_TIME, name)


def heads_ids(name: str) -> bool:
    return name.lower().endswith(("id", "entrez")) and (
        bool(re.search(r"(?i)(^|[ _.-])id$", name)) or heads_genes(name) or heads_samples(name)
    )


def heads_names(name: str) -> bool:
    """Whether this is a usual heading for the column that names the rows."""
    tests = (heads_genes, heads_samples, heads_times, heads_ids)
    return any(test(name) for test in tests) or _is(f"{_COUNTER}|name|label|country|modelid", name)


def heads_codes(name: str) -> bool:
    """Whether this is a usual heading for codes that measure nothing, such as a cage's number."""
    return _is(_CODE, name) or bool(re.search(r"(?i)[ _.-]id$", name))


def heads_groups(name: str) -> bool:
    return _is(f"{_GROUP}|group", name)


def heads_classes(name: str) -> bool:
    return _is(_CLASS, name)


def heads_trait(name: str) -> bool:
    """Whether this is a usual name for something that is known of each sample."""
    return _is(_TRAIT, re.split(r"[(\[]", name)[0])


def describes_samples(name: str) -> bool:
    """Whether a column with this heading can only be about samples. Genes have groups too."""
    return _is(f"{_GROUP}|sex|gender|diagnosis|timepoint", name)


def describes_variables(name: str) -> bool:
    """Whether a column with this heading, such as `biotype`, can only be about variables."""
    return _is(_DESCRIPTION, name)


def heads_annotation(name: str) -> bool:
    """Whether this is a usual heading for numbers about each gene, such as its length or total."""
    return _is(f"{_ANNOTATION}|{_SUMMARY}", name)


def is_summary(name: str) -> bool:
    """Whether this is the name of a total or a mean."""
    return _is(_SUMMARY, name)


def figures_of_variables(names: Sequence[str]) -> list[int]:
    """The positions of limits of detection, statistics, and masses with their retention times."""
    masses, times, others = (
        [at for at, name in enumerate(names) if _is(pattern, name)]
        for pattern in (_MASS, _RETENTION, _FIGURE)
    )
    # Alone, RT may be a sample kept at room temperature.
    return sorted(others + masses + times) if masses and times else others


def are_accessions(names: Sequence[str]) -> bool:
    """Whether all are samples' accessions, in GEO, the read archives, BioSample, TCGA or GTEx."""
    return all(_ACCESSION.fullmatch(name) for name in names)


def are_dates(names: Sequence[str]) -> bool:
    """Whether nearly all the names are dates or times of day."""
    some = names[:: len(names) // 1000 + 1]
    return sum(bool(_DATE.fullmatch(name)) for name in some) >= 0.9 * len(some)


def are_row_numbers(names: Sequence[str]) -> bool:
    """Whether the names count up from 0 or 1."""
    first = 0 if names[0] in ("0", "0.0") else 1
    return all(name.removesuffix(".0") == str(each) for each, name in enumerate(names, first))


def are_labels(heading: str, cells: Sequence[str]) -> bool:
    """Whether a first column of numbers names the rows, and is not a variable."""
    if not heading or heads_times(heading):
        return any(cells)
    if heads_genes(heading) or heads_samples(heading) or heads_ids(heading):
        return not any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell) for cell in cells)
    whole = all(cell.removesuffix(".0").isdigit() for cell in cells)
    return whole and (heads_names(heading) or (len(cells) >= 20 and are_row_numbers(cells)))


def notice_mangled(names: Sequence[str]) -> None:
    """Warn of names that a spreadsheet has turned into dates or numbers."""
    mangled = [name for name in names if _DATE.fullmatch(name)]
    if 2 * sum(name[:1].isdigit() for name in names) < len(names):
        mangled += [name for name in names if _MANGLED_NUMBER.fullmatch(name)]
    if 0 < len(mangled) < len(names):
        warn(
            f"a spreadsheet seems to have turned {counted(len(mangled), 'name')} into dates or "
            f"numbers, as it does with the genes SEPT2 and MARCH1: {listed(mangled, 5)}. They are "
            "kept as they stand; export the table again with the names as text"
        )


class SampleNames:
    """The samples, indexed once so that every column of a sheet can be tried against them."""

    def __init__(self, samples: Iterable[str]) -> None:
        self.samples = dict.fromkeys(samples)
        self._by_folded: defaultdict[str, set[str]] = defaultdict(set)
        self._by_respelling: defaultdict[str, set[str]] = defaultdict(set)
        for sample in self.samples:
            self._by_folded[sample.casefold()].add(sample)
            for respelling in _respellings(sample):
                self._by_respelling[respelling].add(sample)

    def match(self, names: Iterable[str]) -> dict[str, str]:
        """Each sample's name among `names`. A respelling counts only if it has no rival."""
        distinct = set(names) - {""}
        exact = {name: name for name in distinct if name in self.samples}
        if len(exact) == len(self.samples):
            return exact
        pairs = [
            (sample, name)
            for name in distinct.difference(exact)
            for sample in self._alike(name)
            if sample not in exact
        ]
        per_sample = Counter(sample for sample, _ in pairs)
        per_name = Counter(name for _, name in pairs)
        return exact | {
            sample: name for sample, name in pairs if per_sample[sample] == per_name[name] == 1
        }

    def _alike(self, name: str) -> set[str]:
        """The samples that may go by this name.

        One side must be a respelling of the other: CD4+ and CD4- only share one, CD4.
        """
        found = set(self._by_respelling.get(name.casefold(), ()))
        for respelling in _respellings(name):
            found.update(self._by_folded.get(respelling, ()))
        return found


def _respellings(name: str) -> set[str]:
    """The name as it is, and as R or a pipeline would spell it, all in lower case."""
    spellings = (name, _as_in_r(name), _AFFIX.sub("", name), *_without_path(name))
    return {each.casefold() for each in spellings}


def _as_in_r(name: str) -> str:
    """The name as R's make.names gives it."""
    start = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return start + re.sub(r"[^\w.]", ".", name)


def _without_path(name: str) -> list[str]:
    """The names that a sample may have if this is its file's path: with and without the endings."""
    if not _FILE_ENDING.search(name):
        return []
    *folders, file = re.split(r"[/\\]", name)
    stem = _FILE_ENDING.sub("", file)
    # STAR and TopHat may give every file one name, in a folder that is named for the sample.
    if folders and stem in ("", "accepted_hits"):
        return [folders[-1]]
    return [file, file.rpartition(".")[0], stem]
