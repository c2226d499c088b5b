"""Long tables, with a row for each value: which columns hold the sample, variable and value."""

import re
from itertools import product

from lvgg.errors import InputError, Setting
from lvgg.io.detect import names as naming
from lvgg.io.grid import unknown_name
from lvgg.io.settings import ReadSettings
from lvgg.io.text.cells import CellKind
from lvgg.io.text.layout import Head, Layout, key_of, plain_header
from lvgg.io.text.pivot import Pivot

_NAMED = r"s?(id|name|no|number|code|accession|symbol)?"
# From the surest heading to the least sure.
_SAMPLE = (
    rf"(bio)?sample{_NAMED}|samplebarcode",
    rf"(run|library|specimen|r?file|rawfile|array|aliquot){_NAMED}",
)
# One of these may also have several rows of a wide table.
_SOURCE = (
    rf"(subject|patient|participant|donor|individual|mouse|animal|bioreplicate){_NAMED}",
    rf"(cell(line)?|model|depmap){_NAMED}",
)
_TIME = (r"date|time|datetime|timestamp",)
_VARIABLE = (
    rf"(gene(family)?|ensembl(gene)?|entrez|probe(set)?|feature|transcript|otu|asv){_NAMED}",
    rf"(peptide|metabolite|compound|lipid|analyte|assay|pathway|clade|taxon|taxa){_NAMED}",
    rf"((pg)?protein(group)?|cytokine|(bio)?marker|target|symbol|mirna|parameter){_NAMED}",
)
# These as often describe the samples, so they count only beside a single column of numbers.
_LIKELY_VARIABLE = r"species|genus|family|phylum|function|measure|test"
# R and pandas give these to whatever was in the columns before the table was made long.
_MELTED = r"variable|name|key"
_VALUE = (
    r"(log\d*|norm(ali[sz]ed)?|rel(ative)?|raw|read|peak)*"
    r"(value|count|abundance|expr(ession)?|intensity|conc(entration)?|area|quantity|measurement"
    r"|tpm|[rf]pkm|cpm|rpk|npx|c[tq]|read)s?"
)
# Past these a table is taken to be wide: its columns, those of measurements, and rows for a pair.
_MOST_COLUMNS, _MOST_MEASURES, _MOST_REPEATS = 200, 12, 20


class _TopRows:
    """The first rows, column by column. `is_whole` if they are all that the table has."""

    def __init__(self, head: Head, header: int) -> None:
        self.names = head.headers(header)
        self.keys = [key_of(name) for name in self.names]
        width = len(self.names)
        rows = [at for at in range(header + 1, len(head.rows)) if not head.is_remark(at)]
        rows = [at for at in rows if len(head.rows[at].cells) >= width]
        self.cells = [[head.rows[at].cells[each] for at in rows] for each in range(width)]
        self.n_rows, self.is_whole = len(rows), head.is_whole
        worded = head.worded(header + 1)
        named = [each for each in range(width) if self.names[each] and any(self.cells[each])]
        self.labels = [each for each in named if each in worded or self._heads_labels(each)]
        self.numbers = [
            each
            for each in named
            if each not in self.labels
            and any(head.kinds[at][each] is CellKind.NUMBER for at in rows)
        ]

    def _heads_labels(self, column: int) -> bool:
        """Whether a column of numbers holds names, and not values.

        Samples and genes may be numbered. A column of measurements may be called Protein.
        """
        headed = self.headed(_SAMPLE + _SOURCE + _VARIABLE, [column])
        whole = all(cell.strip().isdigit() for cell in self.cells[column])
        return whole and bool(headed or naming.heads_ids(self.names[column]))

    def headed(self, patterns: tuple[str, ...], columns: list[int]) -> list[int]:
        """Those of the columns whose heading matches a pattern, in the order of the patterns."""
        return [at for each in patterns for at in columns if re.fullmatch(each, self.keys[at])]

    def distinct(self, *columns: int) -> int:
        """The number of distinct combinations of cells in these columns."""
        return len(set(zip(*(self.cells[each] for each in columns), strict=True)))

    def follows(self, column: int, other: int) -> bool:
        """Whether `column` has one cell for each of `other`."""
        return self.distinct(column, other) == self.distinct(other)

    def cross(self, first: int, second: int, repeats: int = 1) -> bool:
        """Whether the rows run through pairs of these, with up to `repeats` rows for each."""
        if first == second:
            return False
        first, second = sorted((first, second), key=self.distinct)
        few, many = self.distinct(first), self.distinct(second)
        pairs = self.distinct(first, second)
        if pairs * repeats < 0.9 * self.n_rows:
            return False
        if few > 1 and pairs >= 1.5 * many:
            return True
        # The first sample alone can fill the top of a long file, but so can a chromosome.
        headings = (*_SAMPLE, *_SOURCE, *_VARIABLE, _MELTED)
        return not self.is_whole and few <= 2 and bool(self.headed(headings, [first]))


def find_long(head: Head, settings: ReadSettings) -> Layout | None:
    if settings.long:
        return _stated(head, settings)
    told = (settings.variables, settings.labels, settings.covariance_samples)
    if any(told) and settings.format != "long":
        return None
    header, _ = plain_header(head, settings)
    if header is None or not 3 <= len(head.rows[header].cells) <= _MOST_COLUMNS:
        return None
    top = _TopRows(head, header)
    top.numbers = [at for at in top.numbers if top.names[at] not in settings.ignore]
    if not top.numbers or top.n_rows <= 3:
        return None
    roles = _roles(top)
    if roles is None:
        _check_for_split_names(top)
        return None
    return Layout("long", header, header + 1, pivot=Pivot(*roles, range(len(top.names))))


def _stated(head: Head, settings: ReadSettings) -> Layout:
    """The layout that the setting `long` gives."""
    sample, variable, value = settings.long
    tops = range(len(head.starts))
    header = next((at for at in tops if {variable, value} <= set(head.headers(at))), None)
    if header is None or settings.header is not None:
        header, _ = plain_header(head, settings)
    if header is None:
        raise InputError(Setting("long"), " is set, but it has no header")
    names = head.headers(header)
    parts = [sample] if sample in names else [part.strip() for part in sample.split("+")]
    for name in (*parts, variable, value):
        if not name or name not in names:
            raise unknown_name("long", name, "column", names)
    first, *qualifiers = map(names.index, parts)
    pivot = Pivot(
        first, names.index(variable), names.index(value), range(len(names)), qualifiers=qualifiers
    )
    return Layout("long", header, header + 1, pivot=pivot)


def _roles(top: _TopRows) -> tuple[int, int, int] | None:
    """The columns of the sample, the variable and the value, or None for a wide table."""
    samples = top.headed(_SAMPLE + _SOURCE + _TIME, top.labels)
    # A gene's id is finer than its symbol, and a peptide than its protein.
    variables = sorted(top.headed(_VARIABLE, top.labels), key=top.distinct, reverse=True)
    for sample, variable in product(samples, variables):
        if top.cross(sample, variable, _MOST_REPEATS):
            return _with_value(top, sample, variable)
    # With less to go by, a table is long only if it has nothing else to make a network of.
    values = top.numbers if len(top.numbers) == 1 else top.headed(("value",), top.numbers)
    if len(values) != 1:
        return None
    likely = top.headed((_LIKELY_VARIABLE, _MELTED), top.labels)
    finest = sorted(top.labels, key=top.distinct, reverse=True)
    unknown = [at for at in finest if at not in samples and not _describes_samples(top.names[at])]

    def first_pair(firsts: list[int], seconds: list[int], repeats: int = 1) -> list[int]:
        for pair in product(firsts, seconds):
            if top.cross(*pair, repeats) and _measures(top, *pair) in ([], values):
                return list(pair)
        return []

    others = [at for at in finest if at not in variables]
    if pair := (
        first_pair(samples, likely, _MOST_REPEATS)
        or first_pair(samples, unknown)
        or first_pair(others, variables)
    ):
        return pair[0], pair[1], values[0]
    if pair := first_pair(sorted(unknown)[:_MOST_MEASURES], sorted(unknown)[:_MOST_MEASURES]):
        raise _unclear(top, pair[:1], pair[1], values[0], "names the samples")
    return None


def _check_for_split_names(top: _TopRows) -> None:
    """Refuse a long table in which no one column names the samples.

    An example is `gene, condition, replicate, value`.
    """
    traits = [at for at in (*top.labels, *top.numbers) if _describes_samples(top.names[at])]
    values = [at for at in top.numbers if at not in traits]
    if len(values) != 1 or len(traits) < 2:
        return
    for variable in top.headed(_VARIABLE, top.labels):
        repeats = top.distinct(variable) > 2 and top.distinct(variable) * 3 <= top.n_rows
        if repeats and top.distinct(variable, *traits) == top.n_rows:
            raise _unclear(top, sorted(traits), variable, values[0], "names the samples")


def _describes_samples(heading: str) -> bool:
    return naming.heads_trait(heading) or naming.heads_times(heading)


def _measures(top: _TopRows, sample: int, variable: int) -> list[int]:
    """The columns of numbers that describe neither the samples nor the variables."""
    sides = [each for each in (sample, variable) if top.distinct(each) < top.n_rows]
    return [at for at in top.numbers if not any(top.follows(at, each) for each in sides)]


def _with_value(top: _TopRows, sample: int, variable: int) -> tuple[int, int, int] | None:
    """The sample's and the variable's column with the value's, or None for a wide table."""
    measures = _measures(top, sample, variable) or top.numbers
    headed = top.headed(("value",), measures) or top.headed((_VALUE,), measures)
    is_sure = top.headed(_SAMPLE, [sample]) or top.headed(("value",), measures)
    if len(measures) > (_MOST_MEASURES if is_sure else len(headed) + 1):
        return None
    if len(headed or measures) == 1:
        return sample, variable, (headed or measures)[0]
    # Repeats of a pair with several numbers each are the observations of a wide table.
    if not headed and not top.cross(sample, variable):
        return None
    raise _unclear(top, [sample], variable, (headed or measures)[0], "holds the values")


def _unclear(top: _TopRows, sample: list[int], variable: int, value: int, role: str) -> InputError:
    """The error for a table that seems long, with a guess at the setting that would read it."""
    parts = "+".join(top.names[each] for each in sample)
    example = f"{parts},{top.names[variable]},{top.names[value]}"
    return InputError(
        f"it seems to have a row for each value, but it is not clear which column {role}. Set ",
        Setting("long"),
        f" to the headings of the sample, the variable and the value, as in {example!r}. "
        "If it is an ordinary table, set ",
        Setting("variables"),
    )
