"""The exports of proteomics, metabolomics and metagenomics, and long tables."""

import csv
import gzip
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from lvgg.errors import DataWarning, InputError
from lvgg.io import limits
from lvgg.io.formats.registry import BINARY, FORMATS, LAYOUTS, load
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings

FILES = Path(__file__).parents[1] / "data/files"
# The format, the shape, the first variable, its value in the first sample, and the scale.
EXPECTED = {
    "olink_wide.xlsx": ("olink", (12, 5), "PRA", 5.35, "logs"),
    "long_format.csv": ("long", (10, 3), "PWY-0", 24.27, None),
    "maxquant.txt": ("maxquant", (10, 5), "PA1", 5289918, "intensities"),
    "maxquant_site_ids.txt": ("maxquant", (10, 5), "PA1", 5289918, "intensities"),
    "metaphlan_levels.txt": ("metaphlan", (12, 4), "k__B|g__A|s__A_x", 14.02, "shares"),
    "mwtab.txt": ("mwtab", (10, 5), "Alanine", 4968, "intensities"),
    "gtex.gct": ("gct", (8, 40), "ENSG00000220000.5", 0.126, None),
    "cluster3.cdt": ("pcl", (8, 40), "Y0", 0.858, None),
    "geo_carriage_returns.txt": ("geo", (120, 40), "0_at", 1.229, None),
    "geo_long_line.txt.gz": ("geo", (8, 40), "0_at", -1.128, None),
}


@pytest.fixture
def read(tmp_path):
    def read(text, **settings):
        """A comma stands for a tab."""
        (tmp_path / "table").write_text(text.replace(",", "\t"))
        return read_file(tmp_path / "table", ReadSettings(**settings))

    return read


def assert_holds(reading, samples, variables, values):
    assert reading.table.index == tuple(samples)
    assert reading.table.columns == tuple(variables)
    assert_array_equal(reading.table.values, values)


def test_every_function_that_the_registry_names_exists():
    assert len(set(FORMATS)) == len(FORMATS)
    named = [each.finder for each in LAYOUTS.values()]
    named += [name for each in BINARY.values() for name in (each.reader, each.recogniser) if name]
    assert all(callable(load(name)) for name in named)


@pytest.mark.parametrize("name", EXPECTED)
def test_an_export_is_read_with_no_setting(name):
    reading = read_file(FILES / name)
    table = reading.table
    found = (reading.format, table.values.shape, table.columns[0], table.values[0, 0])
    assert (*found, reading.scale) == EXPECTED[name]
    assert read_file(FILES / name, ReadSettings(format=reading.format)).account == reading.account


def rows_of(name):
    if name.endswith(".xlsx"):
        sheet = openpyxl.load_workbook(FILES / name).active
        return [["" if cell is None else str(cell) for cell in row] for row in sheet.values]
    with (FILES / name).open(newline="") as file:
        return list(csv.reader(file, delimiter="," if name.endswith(".csv") else "\t"))


def as_number(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


@pytest.mark.parametrize("saved", ["comma", "semicolon", "utf-16", "xlsx"])
@pytest.mark.parametrize("name", [name for name in EXPECTED if not name.endswith(".gz")])
def test_an_export_reads_the_same_once_a_spreadsheet_has_saved_it(tmp_path, name, saved):
    rows, path = rows_of(name), tmp_path / "table"
    if saved == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([as_number(cell) for cell in row])
        book.save(path)
    else:
        if saved == "semicolon":
            rows = [[c if as_number(c) is c else c.replace(".", ",") for c in row] for row in rows]
        width = max(map(len, rows))
        text = io.StringIO()
        writer = csv.writer(text, delimiter={"comma": ",", "semicolon": ";"}.get(saved, "\t"))
        writer.writerows(row + [""] * (width - len(row)) for row in rows)
        encoding = "utf-16" if saved == "utf-16" else "utf-8-sig"
        path.write_bytes(gzip.compress(text.getvalue().encode(encoding)))
    original, again = read_file(FILES / name).table, read_file(path)
    assert_holds(again, original.index, original.columns, original.values)
    assert again.table.annotations == original.annotations


def test_annotations_and_symbols_are_kept():
    def table(name):
        return read_file(FILES / name).table

    assert table("olink_wide.xlsx").annotations["QC Warning"] == ("Pass",) * 12
    assert table("long_format.csv").annotations["Condition"] == ("ill",) * 5 + ("well",) * 5
    assert table("mwtab.txt").annotations["Diet"] == ("a",) * 5 + ("b",) * 5
    assert table("gtex.gct").display_names[:2] == ("G0", "G1")
    assert table("cluster3.cdt").annotations["AID"][0] == "ARRY0X"
    protocols = table("geo_carriage_returns.txt").annotations["extract_protocol_ch1"]
    assert all(text.startswith("Cells were") and text.endswith("80 C") for text in protocols)


def test_a_gene_called_aid_and_a_numeric_id_in_a_gct_file_are_kept(read):
    assert read("ID,GWEIGHT,a,b\nAID,1,2,3\nTP53,1,4,5\n").table.columns == ("AID", "TP53")
    entrez = read("#1.3\n2,2,1,0\nid,name,a,b\n780,DDR1,1,2\n5982,RFC2,3,4\n")
    assert entrez.table.columns == ("780", "5982")


def test_a_quoted_cell_may_be_very_long(tmp_path):
    long = 'a, ""b"", ' * 20_000
    (tmp_path / "table").write_text(f'gene,terms,a,b\n"x,1","{long}",1,2\ny,"c",3,5\n')
    assert_holds(read_file(tmp_path / "table"), "ab", ["x,1", "y"], [[1, 3], [2, 5]])


OLINK = """Study,NPX Signature 1.5,,,,,,
NPX data,,,,,,,
Panel,One,One,Two,One,One,One,One
Assay,IL6,TNF,IL6,Inc Ctrl 1,Plate ID,QC Warning,QC Deviation from median
Uniprot ID,P05231,P01375,P05231,,,,Inc Ctrl
OlinkID,OID001,OID002,OID003,,,,
,,,,,,,
1,1.5,No Data,-0.5,7,p1,Pass,0.01
2,2.5,3,0,7,p2,Warning,0.02
,,,,,,,
Max LOD,1,1,1,,,,
Plate LOD,1,1,1,,p1,,
Plate LOD,1,1,1,,p2,,
Missing Data freq.,5%,0%,0%,,,,
Normalization,Intensity,Intensity,Intensity,,,,
"""
OLINK_LONG = """SampleID,SampleType,OlinkID,Assay,AssayType,PlateID,LOD,NPX
1,SAMPLE,OID001,IL6,assay,p1,0.1,1.5
1,SAMPLE,OID002,TNF,assay,p1,0.2,NaN
1,SAMPLE,OID003,IL6,assay,p1,0.3,-0.5
1,SAMPLE,OID009,Extension control 1,ext_ctrl,p1,0.3,0
NC,NEGATIVE_CONTROL,OID001,IL6,assay,p1,0.1,0.1
2,SAMPLE,OID003,IL6,assay,p2,0.4,0
2,SAMPLE,OID001,IL6,assay,p2,0.5,2.5
2,SAMPLE,OID002,TNF,assay,p2,0.6,3
"""


@pytest.mark.parametrize(("text", "plate"), [(OLINK, "Plate ID"), (OLINK_LONG, "PlateID")])
def test_olink_s_two_exports_give_the_same_table(read, text, plate):
    reading = read(text)
    assays = ["IL6 (OID001)", "TNF", "IL6 (OID003)"]
    assert_holds(reading, "12", assays, [[1.5, nan, -0.5], [2.5, 3, 0]])
    assert reading.table.display_names == ("IL6", "TNF", "IL6")
    assert (reading.table.annotations[plate], reading.scale) == (("p1", "p2"), "logs")


def test_a_study_s_own_controls_are_not_taken_for_olink_s(read):
    text = OLINK_LONG.replace("1,SAMPLE", "1,CASE").replace("2,SAMPLE", "2,CONTROL")
    assert read(text).table.annotations["SampleType"] == ("CASE", "CONTROL")


def test_an_olink_sample_on_two_plates_gives_two_rows(read):
    reading = read(OLINK_LONG.replace("\n2,", "\n1,"))
    assert_array_equal(reading.table.values, read(OLINK_LONG).table.values)
    assert reading.table.annotations["PlateID"] == ("p1", "p2")


PROTEINS = """Protein IDs,Gene names,Fasta headers,Peptides a,Intensity,{},{},\
Only identified by site,Reverse,Potential contaminant,Peptide IDs
P1;P2,ABC;DEF,,2,900,{},,,,4;5
P3,,>sp|P3 x GN=GHI PE=1,1,700,{},,,,6
P4,JKL,,1,9,{rest},+,,,7
REV__P5,,,1,9,{rest},+,+,,8
CON__P6,,,1,9,{rest},,,+,9
"""


@pytest.mark.parametrize(
    ("others", "samples"),
    [
        ("Intensity a,Intensity b", "LFQ intensity a,LFQ intensity b"),
        ("Intensity.a,iBAQ.a", "LFQ.intensity.a,LFQ.intensity.b"),
        ("iBAQ a,iBAQ b", "Intensity a,Intensity b"),
        ("Intensity L,Intensity H,Intensity a", "Intensity L a,Intensity H a"),
        (
            "Reporter intensity corrected 1,Reporter intensity 1 a,Reporter intensity count 1 a",
            "Reporter intensity corrected 1 a,Reporter intensity corrected 2 a",
        ),
        ("Reporter intensity count 0,Intensity a", "Reporter intensity 0,Reporter intensity 1"),
    ],
)
def test_maxquant_s_best_intensities_are_the_samples(read, others, samples):
    ones = "1," * len(others.split(","))
    text = PROTEINS.format(others, samples, f"{ones}500,0", f"{ones}300,400", rest=f"{ones}4,5")
    reading = read(text)
    assert_holds(reading, samples.split(","), ["P1;P2", "P3"], [[500, 300], [nan, 400]])
    assert reading.table.display_names == ("ABC", "GHI")
    assert "dropped 1 decoy, 1 contaminant, 1 site-only protein" in reading.account


def test_settings_choose_other_columns_of_maxquant_and_keep_its_zeros(read):
    names = ("iBAQ a,iBAQ b", "LFQ intensity a,LFQ intensity b")
    text = PROTEINS.format(*names, "200,0,500,0", "600,700,300,400", rest="1,1,4,5")
    chosen = read(text, columns="iBAQ *")
    assert_holds(chosen, ["iBAQ a", "iBAQ b"], ["P1;P2", "P3"], [[200, 600], [nan, 700]])
    assert read(text, zeros="zero").table.values[1, 0] == 0
    assert read(text, ignore=["Peptides a", "LFQ intensity b"]).table.index == ("LFQ intensity a",)
    with pytest.raises(InputError, match="no column of intensities for each sample"):
        read("Sequence,Raw file,Intensity,Reverse\nAAK,a,500,\nAAK,b,600,\n")


def test_maxquant_s_sites_and_peptides_have_their_own_names(read):
    sites = read(
        "Proteins,Protein,Gene names,Amino acid,Intensity,Intensity___1,Intensity a,Intensity b,"
        "Intensity a___1,Reverse,Position\nP1;P2,P1,ABC,S,9,9,400,500,1,,15\n"
        "P1;P2,P1,ABC,T,9,9,600,700,1,,20\n"
    )
    samples = ["Intensity a", "Intensity b"]
    assert_holds(sites, samples, ["P1_S15", "P1_T20"], [[400, 600], [500, 700]])
    assert sites.table.display_names == ("ABC_S15", "ABC_T20")
    peptides = read(
        "Sequence,Length,Proteins,Intensity a,Intensity b,Reverse\n"
        "AAK,3,P1,400,500,\nCCK,3,P1,600,700,\nKAA,3,,1,2,+\n"
    )
    assert_holds(peptides, samples, ["AAK", "CCK"], [[400, 600], [500, 700]])


def test_perseus_s_main_columns_are_the_samples(read):
    rows = "24.5,NaN,,3,P1,ABC\n25.5,26,,4,P2,DEF\n20,21,+,1,P3,\n"
    typed = read(
        "a,b,Reverse,Peptides,Protein IDs,Gene names\n#!{Type}E,E,C,N,T,T\n"
        "#!{C:Group}ill,well,,,,\n#!{N:Age}30,40,,,,\n" + rows
    )
    prefixed = read("a,b,C: Reverse,N: Peptides,T: Protein IDs,T: Gene names\n" + rows)
    for reading in (typed, prefixed):
        assert_holds(reading, "ab", ["P1", "P2"], [[24.5, 25.5], [nan, 26]])
        assert (reading.table.display_names, reading.scale) == (("ABC", "DEF"), None)
    assert typed.table.annotations == {"Group": ("ill", "well"), "Age": ("30", "40")}


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Protein.Group,Protein.Ids,Protein.Names,Genes", "x,x,X_HUMAN,X", "y,y,Y_HUMAN,Y"),
        ("Protein.Group,Genes,N.Sequences,N.Proteotypic.Sequences", "x,X,2,1", "y,Y,3,3"),
        ("Genes,N.Sequences", "x,2", "y,3"),
        ("Genes", "x", "y"),
        ("Protein.Group,Genes,Proteotypic,Precursor.Charge,Precursor.Id", "P,X,1,2,x", "P,Y,1,3,y"),
    ],
)
def test_dia_nn_s_matrices_have_a_sample_for_each_run(read, header, first, second):
    reading = read(f"{header},D:\\a.raw,D:\\b.raw\n{first},500,\n{second},0,600\n")
    assert_holds(reading, ["D:\\a.raw", "D:\\b.raw"], "xy", [[500, nan], [nan, 600]])
    assert (reading.format, reading.scale) == ("diann", "intensities")


def test_dia_nn_s_report_gives_its_proteins(read):
    text = (
        "Run,Protein.Group,Genes,PG.MaxLFQ,Precursor.Id,Precursor.Quantity,Global.PG.Q.Value\n"
        "a,x,X,500,AAK2,10,0.001\na,x,X,500,CCK2,20,0.001\nb,x,X,600,AAK2,30,0.001\n"
        "b,y,Y,700,DDK2,40,0.002\nb,z,Z,800,EEK2,50,0.2\n"
    )
    reading = read(text)
    assert_holds(reading, "ab", "xy", [[500, nan], [600, 700]])
    assert reading.table.display_names == ("X", "Y")
    assert "dropped 1 row with a q-value over 0.01" in reading.account
    precursors = read(text, long=["Run", "Precursor.Id", "Precursor.Quantity"])
    assert precursors.table.columns == ("AAK2", "CCK2", "DDK2", "EEK2")


CLADES = {
    "UNCLASSIFIED": "10,0.5",
    "k__B": "90,99.5",
    "k__B|g__A": "90,99.5",
    "k__B|g__A|s__x": "60,99.5",
    "k__B|g__A|s__x|t__SGB1": "60,99.5",
    "k__B|g__A|s__y": "30,0",
}
SPECIES = ["k__B|g__A|s__x", "k__B|g__A|s__y"]


@pytest.mark.parametrize(
    ("top", "taxon"),
    [
        ("ID,a,b\n#SampleID,Metaphlan2_Analysis,Metaphlan2_Analysis\n", ""),
        ("#SampleID,a,b\nsite,gut,skin\nage,30,40\n", ""),
        ("#mpa_v30_CHOCOPhlAn_201901\nclade_name,NCBI_tax_id,a,b\n", "2,"),
        ("#mpa_vJan21_CHOCOPhlAnSGB_202103\nclade_name,a,b\n", ""),
    ],
)
def test_one_rank_of_metaphlan_is_kept(read, top, taxon):
    text = top + "".join(f"{clade},{taxon}{shares}\n" for clade, shares in CLADES.items())
    reading = read(text)
    assert_holds(reading, "ab", SPECIES, [[60, 30], [99.5, 0]])
    assert reading.table.annotations["UNCLASSIFIED"] == ("10", "0.5")
    assert read(text, level="Genus").table.columns == ("k__B|g__A",)
    assert read(text, level="all").table.columns == tuple(CLADES)
    with pytest.raises(InputError, match="one of 'kingdom', 'genus', 'species', 'strain', 'all'"):
        read(text, level="order")


def test_sums_are_found_in_columns_and_without_prefixes(read):
    across = read("id,k__B|g__A," + ",".join(SPECIES) + "\na,90,60,30\nb,99.5,99.5,0\n")
    assert_holds(across, "ab", SPECIES, [[60, 30], [99.5, 0]])
    bare = "taxon,a,b\nB,9,8\nB|F,7,8\nB|P,2,0\nB|F|x,3,5\nB|F|y,4,3\n"
    assert read(bare).table.columns == ("B|F|x", "B|F|y")
    assert read(bare, level="phylum").table.columns == ("B|F", "B|P")


@pytest.mark.parametrize("names", [("P1", "P1;P2", "P1;P3"), ("k__B", "k__B;p__F", "k__B;p__P")])
def test_names_that_extend_others_are_kept_if_they_are_no_sums(read, names):
    text = "protein,a,b\n{},90,70\n{},3,5\n{},4,1\n".format(*names)
    assert read(text).table.columns == names
    with pytest.raises(InputError, match="level is set, but"):
        read(text, level="genus")


def test_humann_s_totals_are_kept_without_their_strata(read):
    text = (
        "# Pathway,a,b\nUNMAPPED,50,60\nUNINTEGRATED,9,9\nUNINTEGRATED|unclassified,8,8\n"
        "P1: one,5,6\nP1: one|g__A.s__A_x,1,2\nP1: one|unclassified,1,0\nP2: two,3,4\n"
    )
    assert_holds(read(text), "ab", ["P1: one", "P2: two"], [[5, 3], [6, 4]])
    strata = read(text, level="species").table.columns
    assert strata == ("P1: one|g__A.s__A_x", "P1: one|unclassified")


MWTAB = """#METABOLOMICS WORKBENCH STUDY_ID:ST1
PR:PROJECT_SUMMARY   ,"A quote that the next line
PR:PROJECT_SUMMARY   ,does not close
SUBJECT_SAMPLE_FACTORS   ,m1,b,Diet:low | Sex:F,age=4; batch=2
SUBJECT_SAMPLE_FACTORS   ,m2,a,Diet:high | Sex:M,age=3
{}NMR_BINNED_DATA_START
Bin range(ppm),a,b,
0.4...0.5,1.5,ND,
0.5...0.6,2
NMR_BINNED_DATA_END
#END
"""


@pytest.mark.parametrize("others", [0, 6000])
def test_mwtab_s_factors_are_matched_by_name(read, others):
    reading = read(MWTAB.format("SUBJECT_SAMPLE_FACTORS ,-,z,Diet:none,\n" * others))
    assert_holds(reading, "ab", ["0.4...0.5", "0.5...0.6"], [[1.5, 2], [nan, nan]])
    annotations = reading.table.annotations
    assert (annotations["Diet"], annotations["batch"]) == (("high", "low"), ("", "2"))


def test_an_mwtab_file_must_hold_one_whole_table(read):
    text = MWTAB.format("")
    with pytest.raises(InputError, match="separate results file"):
        read(text.partition("NMR_")[0])
    with pytest.raises(InputError, match="cut short"):
        read(text.partition("NMR_BINNED_DATA_END")[0])
    with pytest.warns(DataWarning, match="only the first of the file's tables"):
        read(text * 2)


def long_text(header, row, samples="abc", variables="xy"):
    cells = [(s, v, 10 * i + j) for i, s in enumerate(samples) for j, v in enumerate(variables)]
    return f"{header}\n" + "".join(row.format(s=s, v=v, x=x + 0.5) + "\n" for s, v, x in cells)


LONG_VALUES = [[0.5, 1.5], [10.5, 11.5], [20.5, 21.5]]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("sample,gene,value", "{s},{v},{x}"),
        ("gene,variable,value", "{v},{s},{x}"),
        ("subject,name,value,age", "{s},{v},{x},3"),
        ("sample,gene,value", "7,{s},{v},{x}"),
        ("p,Analyte,SampleID,Concentration", "{x}1,{v},{s},{x}"),
    ],
)
def test_a_long_table_with_evident_columns_is_pivoted(read, header, row):
    assert_holds(read(long_text(header, row)), "abc", "xy", LONG_VALUES)


def test_a_long_table_keeps_what_describes_either_side_in_any_order_of_rows(read):
    header, *rows = long_text("sample,gene_id,symbol,group,tpm", "{s},{v},G{v},g{s},{x}").split()
    table = read("\n".join([header, *rows[:0:-1]])).table
    assert (table.index, table.display_names) == (("c", "b", "a"), ("Gy", "Gx"))
    assert table.annotations["group"] == ("gc", "gb", "ga")
    assert_array_equal(table.values, [[21.5, 20.5], [11.5, 10.5], [1.5, nan]])


def test_a_long_table_is_seen_though_one_sample_fills_its_top(read):
    genes = [f"g{number}" for number in range(5100)]
    assert read(long_text("run,probe,y", "{s},{v},{x}", "ab", genes)).table.values.shape[0] == 2


@pytest.mark.parametrize(
    ("header", "row"), [("u,w,z", "{s},{v},{x}"), ("sample,gene,tpm,count", "{s},{v},{x},{x}1")]
)
def test_a_long_table_with_unclear_columns_names_the_setting(read, header, row):
    text = long_text(header, row)
    with pytest.raises(InputError, match="Set long to the headings"):
        read(text)
    assert_holds(read(text, long=header.split(",")[:3]), "abc", "xy", LONG_VALUES)
    with pytest.raises(InputError, match="long names 'q', but it has no such column"):
        read(text, long=["q", *header.split(",")[1:3]])


def test_several_columns_may_name_a_sample_together(read):
    rows = (f"{v},{c},{r},{r}.5\n" for v in "xyz" for c in ("ill", "well") for r in (1, 2))
    text = "gene,condition,replicate,level\n" + "".join(rows)
    with pytest.raises(InputError, match=r"as in 'condition\+replicate,gene,level'"):
        read(text)
    reading = read(text, long="condition+replicate,gene,level")
    samples = ["ill_1", "ill_2", "well_1", "well_2"]
    assert_holds(reading, samples, "xyz", [[1.5] * 3, [2.5] * 3] * 2)
    assert reading.table.annotations["condition"] == ("ill", "ill", "well", "well")


@pytest.mark.parametrize("factor", ["visit", "compound"])
def test_a_wide_table_of_repeated_measures_is_not_pivoted(read, factor):
    reading = read(long_text(f"patient,{factor},IL6,TNF,intensity", "{s},{v},{x},{x}1,{x}2"))
    assert reading.table.columns == ("IL6", "TNF", "intensity")


def test_one_sample_s_counts_beside_a_chromosome_are_not_pivoted(read):
    genes = [f"g{number}" for number in range(5100)]
    assert read(long_text("gene,chr,count", "{v},chr1,{x}", "a", genes)).table.index == ("count",)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (
            "a,x,late,7",
            r"line 8: the sample 'a' has a second value for 'x', 7 after 0.5.*sample\+visit,",
        ),
        ("d,x,early,high", "line 8, column 'value': 'high' is not a finite number"),
        ("d,x", "line 8: 2 fields, but the header has 4"),
    ],
)
def test_a_bad_row_of_a_long_table_is_named(read, line, cause):
    with pytest.raises(InputError, match=cause):
        read(long_text("sample,gene,visit,value", "{s},{v},early,{x}") + line)


def test_a_sparse_long_table_is_refused_before_it_fills_the_memory(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    text = "s,v,x\n" + "".join(f"s{number},v{number},1\n" for number in np.arange(200))
    with pytest.raises(InputError, match=r"too large: it has at least 3\d rows"):
        read(text, long="s,v,x")


def read_rows(tmp_path, rows):
    (tmp_path / "table").write_text("\n".join(map("\t".join, rows)))
    return read_file(tmp_path / "table")


@pytest.mark.parametrize("seed", range(5))
def test_an_olink_sheet_reads_the_same_with_its_columns_in_any_order(tmp_path, seed):
    rows = [line.split(",") for line in OLINK.splitlines()]
    wanted, order = read_rows(tmp_path, rows).table, np.random.default_rng(seed).permutation(8)
    found = read_rows(tmp_path, [[row[at] for at in order] for row in rows]).table
    assert (found.index, sorted(found.columns)) == (wanted.index, sorted(wanted.columns))
    places = list(map(found.columns.index, wanted.columns))
    assert_array_equal(found.values[:, places], wanted.values)
    assert found.annotations == wanted.annotations


def test_row_numbers_before_an_olink_sheet_are_no_assay(tmp_path):
    rows = [[str(at), *row] for at, row in enumerate(rows_of("olink_wide.xlsx")) if any(row)]
    assert read_rows(tmp_path, rows).table.columns == ("PRA", "PRB", "PRC", "PRD", "PRE")


@pytest.mark.parametrize("removed", [{0}, {2}, {3}, {0, 3}, {0, 2, 3}], ids=str)
@pytest.mark.parametrize(
    ("line", "title", "unit"),
    [(0, "", ""), (1, "units", "-"), (1, "", "log2"), (3, "Unit", "log2")],
)
def test_a_cdt_file_keeps_its_genes_without_a_column_or_with_a_row_of_units(
    tmp_path, removed, line, title, unit
):
    rows, wanted = rows_of("cluster3.cdt"), read_file(FILES / "cluster3.cdt").table
    if line:
        rows.insert(line, [title, "", "", "", *[unit] * 8])
    rows = [[cell for at, cell in enumerate(row) if at not in removed] for row in rows]
    assert_holds(read_rows(tmp_path, rows), wanted.index, wanted.columns, wanted.values)


def test_the_column_of_symbols_is_not_said_to_be_ignored(read):
    reading = read("id,note,Symbol,a,b\nENSG1,x,TP53,1,2\nENSG2,y,MYC,3,5\n", variables="rows")
    assert reading.ignored == ("note",)
    assert reading.account.endswith("symbols from Symbol; ignored note")
