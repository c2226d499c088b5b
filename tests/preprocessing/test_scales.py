"""The transform auto, and the filter of what was hardly seen."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from lvgg import DataWarning, prepare_table, read_table
from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.io.parsed import ParsedTable
from lvgg.preprocessing.prepare import Source, prepare
from lvgg.preprocessing.recipe import Recipe
from lvgg.preprocessing.scales import scale_of

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "ignore:dropped", "ignore:the table is mostly zeros"
)

RANDOM = np.random.default_rng(7)
NOISE, LEVELS = RANDOM.normal(size=(40, 200)), RANDOM.normal(size=200)
DEPTHS = RANDOM.uniform(0.5, 2, (40, 1))
READS = RANDOM.poisson(np.exp(0.4 * NOISE + 2 * LEVELS + 4) * DEPTHS)
TAXA = RANDOM.poisson(np.exp(2 * NOISE + 2 * LEVELS - 1) * DEPTHS)
INTENSITIES = np.exp(0.5 * NOISE + 2 * LEVELS + 14)
FRACTIONS = RANDOM.random(READS.shape) * (RANDOM.random(READS.shape) < 0.3) * (READS > 0)
UNITS = (1 + 0.1 * NOISE) * 10.0 ** (np.arange(200) % 5)


def closed(values, total):
    return total * values / values.sum(axis=1, keepdims=True)


KINDS = {
    "reads": (READS, "log-cpm"),
    "estimated reads": (READS + FRACTIONS, "log-cpm"),
    "single cells": (RANDOM.poisson(np.exp(0.3 * NOISE + 1.7 * LEVELS - 2)), "log-cpm"),
    "taxa": (TAXA, "clr"),
    "proportions": (closed(TAXA, 1), "clr"),
    "rounded percentages": (closed(TAXA, 100).round(2), "clr"),
    "percentages less a rest": (closed(TAXA + 0.3, 100)[:, 10:], "clr"),
    "tpm": (closed(READS * np.exp(LEVELS[::-1]), 1e6), "log"),
    "intensities": (INTENSITIES, "log"),
    "a few intensities": (INTENSITIES[:, :8], "log"),
    "rounded intensities": (INTENSITIES.round(), "log"),
    "less a background": (READS + 20 * NOISE[::-1], "asinh"),
    "log ratios": (NOISE, "none"),
    "log intensities": (np.log2(INTENSITIES), "none"),
    "logs with a floor": (np.log2(READS + 1), "none"),
    "ratings": (np.clip(np.rint(3 + NOISE), 1, 5), "none"),
    "scores": (np.rint(100 + 15 * NOISE), "none"),
    "gaussian that sums to about 100": (10 + 0.2 * NOISE[:, :10], "none"),
    "mixed units": (UNITS, "none"),
    "a few mixed units, some whole": (np.c_[READS[:, :5], UNITS[:, :3]], "none"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_auto_takes_the_usual_transform_says_so_and_needs_no_second_pass(kind):
    values, usual = KINDS[kind]
    prepared = prepare_table(values, transform="auto")
    assert_allclose(prepared, prepare_table(values, transform=usual))
    assert prepared.attrs["account"].startswith("no transform" if usual == "none" else usual)
    assert_allclose(prepare_table(prepared, transform="auto"), prepared)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if KINDS[kind][1] != "none"])
def test_with_no_transform_the_values_stay_and_the_advice_names_the_usual_one(kind):
    values, usual = KINDS[kind]
    with pytest.warns(DataWarning, match=f"set transform to {usual} or auto"):
        prepared = prepare_table(values)
    assert_allclose(prepared, values[:, prepared.columns.astype(int)])


def test_names_tell_taxa_from_genes_and_another_transform_can_follow():
    frame = pd.DataFrame(READS).add_prefix("ASV_")
    wanted = prepare_table(frame, transform="clr,standardise", top=9)
    assert_allclose(prepare_table(frame, transform="auto,standardise", top=9), wanted)


@pytest.mark.parametrize("unit", [1, 1e-12])
def test_a_zero_among_intensities_lands_just_below_the_others_in_any_unit(unit):
    values = INTENSITIES * unit
    values[0, 0] = 0
    logs = prepare_table(values, transform="auto").to_numpy()
    assert 0 < np.quantile(logs, 0.01) - logs[0, 0] < 3
    assert_allclose(np.median(logs), np.log2(np.median(values)), atol=0.1)


def test_what_a_format_says_gives_way_to_values_that_were_logged_since():
    def transform(values):
        table = Table(values, tuple(map(str, range(40))), tuple("abc"))
        parsed = ParsedTable(table, "maxquant", "rows", scale="intensities")
        return prepare([Source(parsed, Recipe(transform="auto"))]).provenance.transform

    steady = 1e6 * (1 + 0.05 * NOISE[:, :3])
    assert (transform(steady), transform(np.log2(steady))) == (("log",), ())


def test_auto_leaves_a_covariance_alone():
    covariance = pd.DataFrame(INTENSITIES[:, :5]).cov()
    covariance.attrs["covariance_samples"] = 40
    assert_allclose(prepare_table(covariance, transform="auto", min_prevalence="auto"), covariance)


@pytest.mark.filterwarnings("ignore::lvgg.errors.DataWarning")
@pytest.mark.parametrize(
    ("file", "start"),
    [
        ("featureCounts.txt", "log-cpm"),
        ("GP_otu_table_rand_short.txt.gz", "clr"),
        ("GSE285754_series_matrix.txt.gz", "log,"),
        ("p100_v13.gct", "no transform"),
        ("bfi.csv", "no transform"),
    ],
)
def test_auto_recognises_public_files(shared_data, file, start):
    table = read_table(shared_data / "wild" / file)
    assert prepare_table(table, transform="auto").attrs["account"].startswith(start)


def test_genes_with_few_reads_go_before_the_top_are_picked_and_still_count_in_the_totals():
    whole = prepare_table(READS, transform="log-cpm")
    top = prepare_table(READS, transform="log-cpm", top=20, min_prevalence="auto")
    totals = READS.sum(axis=1, keepdims=True)
    expressed = (READS / totals * np.median(totals) >= 10).mean(axis=0) >= 0.5
    wanted = whole.loc[:, expressed[whole.columns.astype(int)]].var().nlargest(20).index
    assert set(top) == set(wanted) != set(whole.var().nlargest(20).index)
    assert_allclose(top, whole[top.columns])


@pytest.mark.parametrize(("n", "given", "fewest"), [(40, "auto", 8), (8, "auto", 3), (40, 0.7, 28)])
def test_a_taxon_must_be_seen_in_a_share_of_the_samples_and_in_three(n, given, fewest):
    frame = pd.DataFrame(TAXA[:n]).add_prefix("OTU")
    kept = prepare_table(frame, transform="clr", min_prevalence=given)
    assert list(kept) == list(frame.columns[(frame > 0).sum() >= fewest])


def test_the_usual_filter_leaves_ratings_of_zero_alone():
    symptoms = np.clip(np.rint(NOISE[:, :20] + LEVELS[:20] / 2), 0, 2)
    assert prepare_table(symptoms, min_prevalence="auto").shape == symptoms.shape


def test_each_dropped_variable_is_recorded_once_with_its_symbol():
    values = np.c_[[np.nan] * 40, [3] * 40, [0] * 39 + [1], READS[:, READS.min(axis=0) > 30][:, :3]]
    table = Table(values, tuple(map(str, range(40))), tuple("abcdef"), tuple("ABCDEF"))
    recipe = Recipe(transform="log", min_prevalence=0.1, top=2)
    prepared = prepare([Source(ParsedTable(table, "", "rows"), recipe)])
    (least,) = set("DEF") - set(prepared.table.display_names)
    found = [(each.reason, *each.display_names) for each in prepared.provenance.dropped]
    assert found == [("missing", "A"), ("constant", "B"), ("rare", "C"), ("low variance", least)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"transform": "auto,log"}, "only one of"),
        ({"min_prevalence": 20}, "must be auto or a share"),
        ({"min_prevalence": 1, "transform": "clr"}, "no variable is left.*min_prevalence"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        prepare_table(np.eye(3), **options)


@pytest.mark.parametrize(("fraction", "start"), [(0, "they are whole"), (0.5, "many are whole")])
def test_counts_are_called_whole_only_if_the_large_ones_are_too(fraction, start):
    values = READS + fraction * (READS > 500)
    table = Table(values, tuple(map(str, range(40))), tuple(map(str, range(200))))
    assert scale_of(ParsedTable(table, "csv", "columns")).evidence.startswith(start)
