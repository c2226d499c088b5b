import numpy as np
import pytest

from lvgg.data.table import Table
from lvgg.plot.labels import condition_labels, labels, shortened

LINEAGE = "k__Bacteria; p__Firmicutes; c__Clostridia; o__Clostridiales; f__Lachnospiraceae"


def labels_of(ids, shown=None):
    return labels(Table(np.zeros((0, len(ids))), (), tuple(ids), shown and tuple(shown)))


def test_a_label_is_the_symbol_with_the_id_only_where_that_is_needed():
    found = labels_of(["1_at", "2_at", "3_at", "4_at"], ["ESR1", "TP53", "TP53", ""])
    assert found == ["ESR1", "TP53 (2_at)", "TP53 (3_at)", "4_at"]


@pytest.mark.parametrize(
    ("name", "label"),
    [
        (f"{LINEAGE}; g__Blautia; s__", "Blautia (unclassified)"),
        (f"{LINEAGE}; g__Blautia; s__producta", "Blautia producta"),
        ("k__Bacteria|p__Bacteroidetes|s__Bacteroides_ovatus", "Bacteroides_ovatus"),
        ("Bacteria;Firmicutes;Bacilli;Lactobacillales", "Lactobacillales"),
        ("P04637;P04637-2;P04637-3;P04637-4;Q9", "P04637;P04637-2;P04637-3;P0…"),
    ],
)
def test_a_taxonomy_keeps_its_last_named_rank(name, label):
    assert labels_of([name, "other"]) == [label, "other"]


def test_a_long_symbol_loses_its_remark_and_keeps_the_id_that_tells_it_apart():
    shown = ["Pasteurellaceae (unclassified)", *["Ruminococcus (unclassified)"] * 2]
    found = labels_of(["1", "212619", "4b5eeb300368260019c1fbc7a3c718fc"], shown)
    assert found == ["Pasteurellaceae…", "Ruminococcus… (212619)", "Ruminococcus… (4b5eeb30…)"]


def test_long_names_lose_the_ends_that_they_share():
    names = [f"Normalised abundance of {name} in plasma" for name in ("alanine", "arginine")]
    assert shortened([*names, "age"]) == ["…alanine…", "…arginine…", "age"]


def test_names_that_start_alike_keep_what_tells_them_apart():
    names = [f"phosphatidylcholine with acyl residues C{size}" for size in (34, 36)]
    found = shortened([*names, "another name that is far too long to show"])
    assert found == ["phosphati…C34", "phosphati…C36", "another name that is far to…"]


@pytest.mark.parametrize("length", [8, 16, 28])
def test_shortened_names_are_distinct_and_fit(length):
    random = np.random.default_rng(0)
    words = ["a", "a" * 20, " ", "…", ";", " #2", "k__b"]
    names = ["".join(random.choice(words, random.integers(1, 9))) for _ in range(2000)]
    found = shortened(names, length)
    assert len(set(found)) == len(names)
    assert max(map(len, found)) <= length
    assert {name for name in names if len(name) <= length} <= set(found)


def test_conditions_keep_what_tells_their_names_apart():
    labels = condition_labels(["treated_with_drug_A", "treated_with_drug_B"])
    assert [label[-1] for label in labels] == ["A", "B"]
    assert condition_labels(list(map(str, range(40)))) == list(map(str, range(40)))
