"""Plain tables as labs have them: which way they run, and which numbers are measurements."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from lvgg.data.annotations import last_rank
from lvgg.errors import DataWarning, InputError, spelt
from lvgg.io.detect.names import SampleNames
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings

pytestmark = pytest.mark.filterwarnings("error::lvgg.errors.DataWarning")

FILES = Path(__file__).parents[1] / "data/files"
WORDS = ["oak", "elm", "ash", "fir", "yew", "box", "bay", "fig", "gum", "may", "asp", "ivy"]
PLACES = [f"{word}ford" for word in WORDS]
SYMBOLS = ["TP53", "MYC", "CD4", "IL6", "GNAS", "RPL3", "XIST", "NRF1", "JUN", "FOS", "ALB", "LYZ"]


def series(form):
    return [form.format(number) for number in range(11, 23)]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        text = content if isinstance(content, str) else content.to_csv()
        (tmp_path / "table").write_text(text, encoding="utf-8")
        return read_file(tmp_path / "table", ReadSettings(**options))

    return read


def made(variables, samples, spread=0.0):
    """Variables by samples. `spread` is that of the variables' levels, against noise of 1."""
    rng = np.random.default_rng(0)
    levels = 20 + spread * rng.normal(size=(len(variables), 1))
    values = levels + rng.normal(size=(len(variables), len(samples)))
    return pd.DataFrame(values.round(4), variables, samples)


@pytest.mark.parametrize(
    ("name", "shape", "annotations", "shown"),
    [
        ("qiime2_barplot.csv", (14, 12), ["index", "BarcodeSequence", "Cohort"], "G0"),
        ("qiime2_mixed_metadata.csv", (12, 4), ["index", "pn_ID"], "G0"),
        ("depmap_entrez.csv", (14, 12), [], None),
        ("depmap_symbols.csv", (12, 20), [], "GEN0"),
        ("patient_id_rows.csv", (12, 5), ["Patient ID", "Outcome x"], None),
        ("sample_heading.tsv", (6, 60), ["sample"], None),
        ("metabolites_in_rows.csv", (10, 12), ["Class"], None),
        ("numeric_class_row.csv", (12, 5), ["Dose"], None),
        ("blank_is_zero.tsv", (12, 8), [], "G0"),
        ("fractional_counts.tsv", (12, 8), [], "SYM0"),
        ("raw_intensities.csv", (14, 8), [], None),
        ("trending_series.csv", (40, 3), ["date"], None),
    ],
)
def test_a_lab_s_table_is_read_with_no_setting(name, shape, annotations, shown):
    parsed = read_file(FILES / name)
    table = parsed.table
    assert (table.values.shape, list(table.annotations), parsed.doubt) == (shape, annotations, None)
    assert (table.display_names and table.display_names[0]) == shown
    assert not np.isnan(table.values).any()
    assert not parsed.suspects


@pytest.mark.parametrize("variables", ["rows", "columns"])
@pytest.mark.parametrize(
    ("names", "samples"),
    [
        (series("g{}"), series("s{}")),
        (SYMBOLS, PLACES),
        (series("ENSG000000000{}.4"), PLACES),
        (series("10{}_s_at"), PLACES),
        (series("YAL0{}C"), PLACES),
        (series("k__Bacteria;p__P{}"), PLACES),
        (series("PC(34:{})"), PLACES),
        (series("200.{}/2926"), PLACES),
        (["Prevotella copri", "Blautia", "Bacteroides", "Rikenellaceae"], series("rep {}")),
        (WORDS, series("GSM10{}")),
        (WORDS, series("ACH-0000{}")),
        (WORDS, series("bam/{}.bam")),
    ],
)
def test_names_show_which_way_a_table_runs(read, names, samples, variables):
    frame = made(names, samples)
    parsed = read(frame if variables == "rows" else frame.T)
    assert (parsed.variables, parsed.doubt, list(parsed.table.columns)) == (variables, None, names)


def test_levels_confirm_the_convention_but_alone_do_not_overrule_it(read):
    frame = made(WORDS, PLACES, spread=3)
    assert read(frame).doubt is None
    assert (read(frame.T).variables, bool(read(frame.T).doubt)) == ("rows", True)
    wide = read(made(range(1000, 1600), WORDS, spread=3).T)
    assert (wide.variables, bool(wide.doubt)) == ("rows", True)
    turned = read(frame.T.rename_axis("Sample"))
    assert (turned.variables, turned.doubt) == ("columns", None)


def test_a_data_frame_of_correlated_variables_raises_no_doubt(read):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(60, 12)) + rng.normal(size=(60, 1)), columns=WORDS)
    assert (read(frame).variables, read(frame).doubt) == ("columns", None)


@pytest.mark.parametrize(
    "frame",
    [made(WORDS, PLACES), made(series("GSM10{}"), PLACES).rename_axis("gene")],
    ids=["no evidence", "conflict"],
)
def test_a_doubt_shows_both_sides_and_the_setting_settles_it(read, frame):
    doubt = spelt(read(frame).doubt, "--{}".format)
    assert all(part in doubt for part in (frame.index[0], "oakford", "set --variables to"))
    assert read(frame, variables="rows").doubt is None


def test_genes_with_no_names_are_a_doubt():
    parsed = read_file(FILES / "no_gene_column.tsv")
    assert parsed.variables == "columns"
    assert "'ctrl_1'" in parsed.doubt


def test_public_tables_raise_no_doubt(shared_data):
    names = ("wild/Data_Cortex_Nuclear.xlsx", "truth/dream4_1.tsv.gz", "truth/ecoli.tsv.gz")
    assert [read_file(shared_data / name).doubt for name in names] == [None] * 3


@pytest.mark.parametrize("variables", ["rows", "columns"])
@pytest.mark.parametrize(
    ("heading", "classes"),
    [("Label", "0 1"), ("Label", "0 1 QC"), ("Muscle loss", "no yes"), ("Muscle loss", "0 1")],
)
def test_metaboanalyst_s_classes_are_an_annotation(read, heading, classes, variables):
    labels = (classes.split() * 6)[:12]
    frame = made(WORDS[:7], PLACES, spread=3).T
    frame.insert(0, heading, labels)
    parsed = read((frame.T if variables == "rows" else frame).rename_axis("Sample"))
    assert (list(parsed.table.columns), parsed.doubt) == (WORDS[:7], None)
    assert list(parsed.table.annotations[heading]) == labels
    assert parsed.account.endswith(f"; annotation {heading}")


@pytest.mark.parametrize("status", [["pos", "neg"], ["1", "0"]])
def test_a_last_row_of_status_is_an_annotation(read, status):
    text = made(SYMBOLS, PLACES).to_csv() + ",".join(["ER status", *status * 6])
    assert read(text).table.annotations == {"ER status": tuple(status * 6)}


def test_a_bar_plot_s_metadata_may_be_numbers_and_so_may_its_samples_names(read):
    text = "index,Unassigned;__,D_0__Archaea;D_1__A,pH,day\n1.1,0,5,6.5,1\n1.2,3,8,7.5,x\n"
    table = read(text).table
    assert (table.index, table.display_names) == (("1.1", "1.2"), ("Unassigned", "A"))
    assert (table.annotations["pH"], table.annotations["day"]) == (("6.5", "7.5"), ("1", "x"))


def test_masses_and_limits_of_detection_are_not_samples(read):
    assert read(made(SYMBOLS, ["m/z", "RT [min]", "LOD", *PLACES])).table.index == tuple(PLACES)
    assert read(made(SYMBOLS, ["RT", *PLACES])).table.index == ("RT", *PLACES)
    assert read(made(SYMBOLS, [*series("s{}"), "LOD"]).T).table.index == tuple(series("s{}"))


def test_codes_among_a_data_frame_s_columns_stay_and_are_named():
    parsed = read_file(FILES / "numeric_metadata.csv")
    assert len(parsed.table.columns) == 6
    with pytest.warns(DataWarning, match="'Number', 'parents'. If"):
        parsed.with_annotation("sex").notice_suspects()
    ignore = ["Number", "sex", "parents"]
    table = read_file(FILES / "numeric_metadata.csv", ReadSettings(ignore=ignore)).table
    assert table.columns == ("weight", "fat", "glucose")


@pytest.mark.parametrize(
    ("frame", "name"),
    [
        (made([*SYMBOLS, "age"], PLACES), "age"),
        (made([*series("k__Bacteria;p__P{}"), "Other", "pH"], PLACES).T, "pH"),
    ],
)
def test_a_stranger_among_genes_or_taxa_is_named(read, frame, name):
    assert read(frame).suspects == (name,)


@pytest.mark.parametrize(
    ("form", "is_shown"),
    [
        ("{0} ({1})", True),
        ("{0}..{1}.", True),
        ("{0}|{1}", True),
        ("ENSG000000000{1}.2|{0}", True),
        ("ENSG000000000{1}_{0}", True),
        ("sp|P688{1}|{0}_HUMAN", True),
        ("liver ({1})", False),
        ("{0};P688{1}", False),
    ],
)
def test_a_symbol_within_an_id_is_shown(read, form, is_shown):
    ids = [form.format(*pair) for pair in zip(SYMBOLS, series("{}"), strict=True)]
    table = read(made(ids, PLACES), variables="rows").table
    assert table.columns == tuple(ids)
    assert table.display_names == (tuple(SYMBOLS) if is_shown else None)


@pytest.mark.parametrize(
    ("lineage", "name"),
    [
        ("k__Bacteria|g__Blautia|s__Blautia_obeum", "Blautia_obeum"),
        ("k__Bacteria; g__Escherichia; s__coli", "Escherichia coli"),
        ("k__Bacteria.f__Rikenellaceae.g__", "Rikenellaceae (unclassified)"),
        ("D_0__Bacteria;D_1__WPS-2;D_2__uncultured bacterium;__", "WPS-2 (unclassified)"),
        ("Bacteria(100);Firmicutes(98);", "Firmicutes"),
        ("k__;p__", ""),
    ],
)
def test_a_lineage_shows_its_last_named_rank(lineage, name):
    assert last_rank(lineage) == name


@pytest.mark.parametrize(
    "text",
    [
        "#OTU ID\ta\ttaxonomy\n1\t5\tk__Bacteria; g__Blautia\n2\t7\t\n3\t1\tk__Archaea\n",
        "otu,a,Kingdom,Family,Genus\n1,5,Bacteria,L,Blautia\n2,7,NA,NA,NA\n3,1,Archaea,Archaea,\n",
    ],
)
def test_an_otu_is_shown_by_its_taxonomy(read, text):
    table = read(text).table
    assert (table.columns, table.display_names[:2]) == (("1", "2", "3"), ("Blautia", "2"))


COUNTS = "otu,a,b,c,d\nw,1,,300,NA\nx,,2,,45\ny,17,,1,\nz,,90,4,1\n"


@pytest.mark.parametrize(
    ("text", "options", "first", "note"),
    [
        (COUNTS, {}, [1, 0, 300, nan], "6 blanks read as zero, since these are counts with no 0"),
        (COUNTS, {"blanks": "missing"}, [1, nan, 300, nan], ""),
        (COUNTS.replace("17", "0"), {}, [1, nan, 300, nan], ""),
        (COUNTS.replace("17", "0"), {"missing": 0}, [1, nan, 300, nan], ""),
        (COUNTS.replace("17", "1.5"), {}, [1, nan, 300, nan], ""),
        (COUNTS.replace("17", "1.5"), {"blanks": "zero"}, [1, 0, 300, nan], "6 blanks read as"),
        (COUNTS.replace("300", "0"), {"zeros": "missing"}, [1, nan, nan, nan], "1 zero read as"),
        (COUNTS.replace("300", "0"), {"zeros": "missing", "blanks": "zero"}, [1, 0, nan, nan], "6"),
    ],
)
def test_blanks_and_zeros_follow_the_counts_or_the_settings(read, text, options, first, note):
    parsed = read(text, **options)
    assert_array_equal(parsed.table.values[:, 0], first)
    assert note in parsed.account
    assert bool(parsed.notes) == bool(note)


@pytest.mark.parametrize(
    ("low", "high"),
    [(1, 7), (5000, 900_000), ([1, 20, 60, 100], [3, 50, 90, 180])],
    ids=["ratings", "peak areas", "clinical"],
)
def test_blanks_among_other_whole_numbers_stay_missing(read, low, high):
    rng = np.random.default_rng(2)
    frame = pd.DataFrame(rng.integers(low, high, (40, 4)), columns=WORDS[:4])
    frame = frame.mask(rng.random(frame.shape) < 0.2)
    assert_array_equal(read(frame).table.values, frame)


def test_patterns_choose_the_columns_before_the_others_are_read_as_numbers(read):
    text = "gene,score,LFQ a,LFQ b,c [mM],ids\ng,<5,1,2,3,4;5\nh,7,4,5,6,8\n"
    parsed = read(text, columns=["LFQ *", "c [mM]"])
    assert parsed.table.index == ("LFQ a", "LFQ b", "c [mM]")
    assert_array_equal(parsed.table.values.T, [[1, 2, 3], [4, 5, 6]])
    with pytest.raises(InputError, match=r"columns names 'lfq\*', but it has no such column"):
        read(text, columns="lfq*")


def test_columns_that_no_pattern_chooses_are_annotations_unless_they_are_many(read):
    few = read(made(["age", *SYMBOLS], series("s{}")).T, columns="[A-Z]*").table
    assert (list(few.columns), list(few.annotations)) == (SYMBOLS, ["age"])
    many = read(made([f"g{at}" for at in range(200)], series("s{}")).T, columns="g?").table
    assert (len(many.columns), many.annotations) == (10, {})


def test_the_settings_apply_to_an_array(tmp_path):
    np.save(tmp_path / "x.npy", [[0, 0.5, 7], [nan, 1, 8], [4, 2, 9]])
    settings = ReadSettings(columns="[12]", blanks="zero", zeros="missing")
    table = read_file(tmp_path / "x.npy", settings).table
    assert_array_equal(table.values, [[nan, 0.5], [0, 1], [4, 2]])
    assert table.annotations == {"3": ("7", "8", "9")}


@pytest.mark.parametrize(
    "heading", ["LFQ intensity A1", "iBAQ A1", "A1_profile", "A1_Abundance-RPKs", r"D:\ms\A1.raw"]
)
def test_a_sample_sheet_need_not_repeat_what_a_program_adds_to_a_name(heading):
    assert SampleNames([heading]).match(["A1", "A2"]) == {heading: "A1"}
