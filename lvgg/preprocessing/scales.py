"""Telling what a table's values measure, and so which transform they want."""

import re

import numpy as np

from lvgg.data.annotations import are_lineages
from lvgg.data.provenance import Scale
from lvgg.data.table import Table
from lvgg.io.parsed import ParsedTable
from lvgg.utils.arrays import Array

# An OTU's number, a sequence or its hash, or a name with its rank.
_TAXON = re.compile(
    r"(z?otu|asv|denovo)[ _.-]?\d+.*|[0-9a-f]{32}|[acgt]{50,}|[dkpcofgs]__.*", re.IGNORECASE
)
_GENE = re.compile(r"(ENS[A-Z]*[GT]\d{6}|FBgn\d|WBGene\d|AT\dG\d|[NX][MR]_\d).*")
_TAXON_FORMATS = ("otu", "biom", "metaphlan")
_GENE_FORMATS = ("featurecounts", "10x", "mtx", "h5ad", "gct")
# The shape of the values is judged on so many samples and variables, evenly spaced.
_LOOKED_AT = (500, 2000)
# No base-2 logarithm of a measurement is larger.
_LARGEST_LOG = 40
# With fewer variables, a spread that follows the mean is as likely to come from mixed units.
_MANY = 50
_FILE = "the file's format says so"


def scale_of(parsed: ParsedTable) -> Scale:
    """What the format says counts only if the values allow it: users transform such files too."""
    values, stated = parsed.table.values, parsed.scale
    some = _some(values)
    if not some.size:
        return Scale("other", "too few of them vary")
    lowest, highest = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if stated is None and parsed.format in _TAXON_FORMATS and _whole_share(some) == 1:
        stated = "counts"
    if stated == "logs" and highest <= _LARGEST_LOG:
        return Scale("logs", _FILE)
    if lowest < 0:
        return _signed(some, highest)
    if total := _common_total(values, some):
        return _of_total(total, parsed, some)
    if stated == "shares" and highest <= 100:
        return Scale("shares", _FILE)
    if stated == "intensities" and highest > _LARGEST_LOG:
        return Scale("intensities", _FILE)
    if stated == "counts" and (highest > _LARGEST_LOG or _whole_share(some) > 0.3):
        return _counts(parsed, some, _FILE)
    if _has_ceiling(some):
        return Scale("ratings", "they have the same few levels")
    return _by_shape(parsed, some, highest)


def _some(values: Array) -> Array:
    """An evenly spaced part of the variables that vary, in samples that are not all zero."""
    samples = np.flatnonzero(np.fmax.reduce(values, axis=1) != np.fmin.reduce(values, axis=1))
    if len(samples) < 2:
        samples = np.arange(len(values))
    rows = values[_spaced(samples, _LOOKED_AT[0])]
    varying = np.flatnonzero(np.fmax.reduce(rows) > np.fmin.reduce(rows))
    return rows[:, _spaced(varying, _LOOKED_AT[1])].astype(float)


def _spaced(positions: Array, most: int) -> Array:
    return positions[:: len(positions) // (most + 1) + 1]


def _signed(some: Array, highest: float) -> Scale:
    bright = some[:, np.nanmean(some, axis=0) > 0]
    is_mostly_positive = np.sum(some < 0) < 0.4 * np.sum(~np.isnan(some))
    if highest > 1000 and is_mostly_positive and _spread_follows_mean(bright):
        return Scale("signed intensities", "their spread grows with their mean")
    if highest <= _LARGEST_LOG:
        return Scale("logs", "some are negative")
    return Scale("other", "some are negative")


def _common_total(values: Array, some: Array) -> float | None:
    """1, 100 or a million, if the samples sum to it, or to a little less for a dropped rest."""
    totals = np.sum(values, axis=1, where=~np.isnan(values))
    totals = totals[totals > 0]
    for whole in (1, 100, 1e6):
        low, middle, high = np.quantile(totals / whole, [0.1, 0.5, 1])
        if high > 1.03 or len(totals) < 3:
            continue
        # Totals that merely happen to be near vary as much as their parts make them.
        is_fixed = np.std(totals) < 0.25 * np.sqrt(np.nanvar(some, axis=0).sum())
        if low > 0.97 and is_fixed:
            return whole
        if middle > 0.7 and _whole_share(some) < 0.3 and _is_skewed(_upper(some, 0.5)):
            return whole
    return None


def _of_total(total: float, parsed: ParsedTable, some: Array) -> Scale:
    if total < 1e6:
        return Scale("shares", f"each sample sums to about {total:g}")
    evidence = "each sample sums to about a million"
    return Scale("shares" if _names_taxa(parsed.table) else "tpm", evidence)


def _by_shape(parsed: ParsedTable, some: Array, highest: float) -> Scale:
    whole, all_whole = _whole_share(some), not np.any(some % 1 > 0)
    if whole > 0.3 and _are_counts(parsed, some, highest):
        amount = "they are" if all_whole else "many are"
        return _counts(parsed, some, f"{amount} whole numbers, which vary as counts do")
    if highest <= _LARGEST_LOG:
        # Logarithms are skewed too where they near a floor, so only the highest variables tell.
        if whole < 0.3 and _is_skewed(_upper(some, 0.1)):
            return Scale("intensities", "they are positive and skewed")
        kind = "logs" if some.shape[1] >= _MANY else "other"
        return Scale(kind, "they are small and not very skewed")
    if _spread_follows_mean(some):
        return Scale("intensities", "they are positive, with a spread that grows with their mean")
    if _is_skewed(_upper(some, 0.5)):
        return Scale("intensities", "they are positive and skewed")
    if all_whole:
        return Scale("other", "they are whole numbers, but do not clearly vary as counts do")
    return Scale("other", "most are not very skewed")


def _are_counts(parsed: ParsedTable, some: Array, highest: float) -> bool:
    """Whole numbers are also ages and scores, and intensities that were rounded."""
    positive = some[some > 0]
    if highest <= 10 and some.shape[1] < 4 * _MANY:
        return False
    if np.quantile(positive, 0.01) > 500:
        return False
    means, variances = np.nanmean(some, axis=0), np.nanvar(some, axis=0, ddof=1)
    if np.mean(variances > 0.5 * means) < 0.75:
        return False
    if _names_taxa(parsed.table) or _share_named(_GENE, parsed.table) > 0.5:
        return True
    # A few variables, of which only some are whole, are measurements in mixed units.
    if some.shape[1] < _MANY // 2 and _whole_share(some) < 1:
        return False
    is_sparse = np.mean(some == 0) > 0.3 and np.mean(variances > 0.99 * means) > 0.5
    return bool(is_sparse or _spread_follows_mean(some, 15) or _is_skewed(_upper(some, 0.5)))


def _counts(parsed: ParsedTable, some: Array, evidence: str) -> Scale:
    table = parsed.table
    if _names_taxa(table) or parsed.format in _TAXON_FORMATS:
        return Scale("taxa", evidence)
    if parsed.format in _GENE_FORMATS or _share_named(_GENE, table) > 0.5:
        return Scale("counts", evidence)
    # Even the commonest taxa come and go, while the most expressed genes are in every sample.
    commonest = some[:, np.argsort(-np.nanmean(some, axis=0))[:20]]
    variation = np.median(np.nanstd(commonest, axis=0) / np.nanmean(commonest, axis=0))
    is_patchy = variation > 1 and np.mean(some == 0) > 0.3 and len(table.columns) < 15_000
    return Scale("taxa" if is_patchy else "counts", evidence)


def _names_taxa(table: Table) -> bool:
    return are_lineages(table.columns) or _share_named(_TAXON, table) > 0.5


def _share_named(pattern: re.Pattern[str], table: Table) -> float:
    names = table.columns[:: len(table.columns) // 200 + 1]
    return sum(pattern.fullmatch(name[:500]) is not None for name in names) / len(names)


def _whole_share(some: Array) -> float:
    """Among the lower values, since a large one may be whole only for want of digits.

    Salmon and RSEM share out ambiguous reads, but most of their estimates are still whole.
    """
    positive = some[some > 0]
    if not positive.size:
        return 0
    lower = positive[positive <= max(100, np.median(positive))]
    return float(np.mean((np.abs(lower - np.rint(lower)) < 0.005) & (lower > 0.5)))


def _has_ceiling(some: Array) -> bool:
    """Whether many variables reach the same top value, as items of a questionnaire do."""
    tops = np.fmax.reduce(some)
    ceiling = np.quantile(tops, 0.8, method="lower")
    # Most rare taxa stop at 1 as well, but the other taxa then stop at many heights.
    is_shared = np.sum(tops == ceiling) >= max(3, 0.4 * len(tops))
    return bool(
        is_shared and len(np.unique(tops[tops > ceiling])) <= 3 and _whole_share(some) > 0.9
    )


def _upper(some: Array, share: float) -> Array:
    """The variables of highest mean, and all of a narrow table."""
    count = max(_MANY // 2, int(share * some.shape[1]))
    return some[:, np.argsort(-np.nanmean(some, axis=0))[:count]]


def _is_skewed(some: Array) -> bool:
    """Whether most variables vary by folds, with a long tail that a logarithm would take away."""
    positive = np.where(some > 0, some, np.nan)
    enough = np.sum(some > 0, axis=0) >= 4
    positive = positive[:, enough & (np.fmax.reduce(positive) > np.fmin.reduce(positive))]
    if not positive.size:
        return False
    logs, raw = np.log(positive), skewness(positive)
    by_folds = np.quantile(np.nanstd(logs, axis=0), 0.25) > 0.3
    # Among a few variables in mixed units, some are skewed and some are not.
    can_tell = len(some) >= 25 and some.shape[1] < _MANY // 2
    has_tail = np.median(raw) > 0.6 and np.mean(raw > 0.2) >= (1 if can_tell else 0.75)
    return bool(by_folds and has_tail and abs(np.median(skewness(logs))) < 0.6 * np.median(raw))


def _spread_follows_mean(some: Array, fewest: int = _MANY) -> bool:
    """Whether the variables' levels differ by orders of magnitude, and their spreads with them."""
    if some.shape[1] < fewest:
        return False
    upper = _upper(some, 0.5)
    level, spread = np.log(np.nanmean(upper, axis=0)), np.log(np.nanstd(upper, axis=0))
    if np.ptp(level) < np.log(8) or np.ptp(spread) == 0:
        return False
    # Symmetric variables in mixed units do so as well, which enough samples can show.
    is_symmetric = len(upper) >= 30 and np.median(skewness(upper)) < 0.1
    return bool(np.corrcoef(level, spread)[0, 1] > 0.6 and not is_symmetric)


def skewness(values: Array) -> Array:
    """The skewness of each variable, which must vary."""
    centred = values - np.nanmean(values, axis=0)
    centred /= np.nanmax(np.abs(centred), axis=0)
    squares = centred**2
    return np.asarray(np.nanmean(squares * centred, axis=0) / np.nanmean(squares, axis=0) ** 1.5)
