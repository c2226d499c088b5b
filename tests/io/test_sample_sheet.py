"""A sample sheet's rows reach the samples that they name, however a lab saved it."""

import gzip

import openpyxl
import pytest

from lvgg.errors import DataWarning, InputError
from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings

pytestmark = pytest.mark.filterwarnings("error::lvgg.errors.DataWarning")

HEADER, *ROWS = ["sample,group,dose", "s3,café,", "s1,ctl,0.5", "s2,ctl,10"]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"
ANNOTATIONS = {"group": ("ctl", "ctl", "café"), "dose": ("0.5", "10", "")}


@pytest.fixture
def read(tmp_path):
    def read(sheet, samples="s1,s2,s3", above="", **options):
        (tmp_path / "table").write_text(f"{above}gene,{samples}\ng,1.5,2,3\nh,4,6,5\n")
        if sheet is not None:
            (tmp_path / "sheet").write_bytes(sheet if isinstance(sheet, bytes) else sheet.encode())
        return read_file(tmp_path / "table", ReadSettings(samples=tmp_path / "sheet", **options))

    return read


FORMS = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16")},
    "tabs": CLEAN.replace(",", "\t"),
    "trimmed-tabs": CLEAN.replace(",\n", "\n").replace(",", "\t"),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", " "),
    "decimal-comma": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "title": "Our samples\n\n" + CLEAN,
    "padded-title": "Project,Yeast,\nSamples,3,\n,,\n" + CLEAN,
    "comments": "# by me, today, here\n" + CLEAN.replace("s2", "# more\ns2") + "Ask us for more\n",
    "empty-rows": CLEAN.replace("\n", "\r\n,,\r\n"),
    "empty-columns": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "separator-ends-rows": "\n".join([HEADER, *(f"{row}," for row in ROWS)]),
    "header-one-short": CLEAN.removeprefix("sample,").replace(",\n", ",NA\n"),
    "blank-corner": CLEAN.removeprefix("sample"),
    "qiime": "\n".join(["#SampleID,group,dose", "#q2:types,categorical,numeric", *ROWS]),
    "row-numbers": "\n".join(f"{at or ''},{row}" for at, row in enumerate([HEADER, *ROWS])),
    "names-last": "group,dose,run\ncafé,-,s3\nctl,.5,s1\nctl,10.0,s2\n",
    "row-twice": CLEAN + "s2,ctl,10.0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_sheet_gives_the_same_annotations(read, form):
    assert read(FORMS[form]).table.annotations == ANNOTATIONS


def test_the_account_tells_what_the_sheet_added(read):
    assert read(CLEAN).account.endswith(
        "; sample sheet matched 3 of 3 samples and added group, dose"
    )
    assert "3 of 3 samples by 'run' and added" in read(FORMS["names-last"]).account


@pytest.mark.parametrize(
    "sheet", ["run;kind\ns2;a, b\ns1;c\ns3;c\n", 'kind\ns2 "a, b"\ns1 c\ns3 c']
)
def test_a_sheet_needs_no_number(read, sheet):
    assert read(sheet).table.annotations == {"kind": ("c", "a, b", "c")}


def test_a_sheet_with_no_header_keeps_its_first_row(read):
    assert read("s1,a\ns2,b\ns3,b\n").table.annotations == {"column 2": ("a", "b", "b")}


def test_the_worksheet_that_names_the_samples_is_read(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Made in", 2024])
    rows = [
        ["Design"],
        [],
        HEADER.split(","),
        ["s3", "café"],
        ["s1", "ctl", 0.5],
        ["s2", "ctl", 10],
    ]
    sheet = book.create_sheet("design")
    for row in rows:
        sheet.append(row)
    book.save(tmp_path / "sheet")
    assert read(None).table.annotations == ANNOTATIONS
    book.copy_worksheet(sheet)
    book.save(tmp_path / "sheet")
    with pytest.raises(InputError, match="several of its sheets name the samples"):
        read(None)


def test_a_sheet_in_a_code_page_is_read_with_a_notice_or_with_the_encoding(read):
    with pytest.warns(DataWarning, match="the sample sheet is not UTF-8.*'café'"):
        assert read(CLEAN.encode("cp1252")).table.annotations == ANNOTATIONS
    russian = CLEAN.replace("café", "жир")
    for sheet in (russian.encode("cp1251"), russian):
        assert read(sheet, encoding="cp1251").table.annotations["group"][2] == "жир"


def test_codes_for_a_missing_value_hold_in_the_sheet(read):
    sheet = "id,age,site\ns1,-99.0,x\ns2,n.d.,n.d.\ns3,7,y\n"
    found = read(sheet, missing=[-99, "n.d."]).table.annotations
    assert found == {"age": ("", "", "7"), "site": ("x", "", "y")}


def test_a_doubtful_decimal_mark_is_left_to_the_user(read):
    sheet = "id\tmass\ns1\t1,250\ns2\t3\ns3\t4\n"
    with pytest.warns(DataWarning, match="'mass' is kept as it is written.*set decimal"):
        assert read(sheet).table.annotations["mass"][0] == "1,250"
    assert read(sheet, decimal=".").table.annotations["mass"][0] == "1250"


@pytest.mark.parametrize(
    ("sample", "name"),
    [
        ("Liver", "LIVER"),
        ("X1.a", "1-a"),
        ("1-a", "X1.a"),
        ("bam/S7.bam", "S7"),
        ("bam/S7.bam", "S7.bam"),
        ("S7", "C:\\runs\\S7.sorted.bam"),
        ("star/S7_Aligned.sortedByCoord.out.bam", "S7"),
        ("star/S7/Aligned.out.bam", "S7"),
    ],
)
def test_a_respelt_name_is_matched_and_the_account_says_so(read, sample, name):
    parsed = read(CLEAN.replace("s1", name), f"{sample},s2,s3")
    assert parsed.table.annotations == ANNOTATIONS
    assert f"(1 spelt otherwise, such as {name!r} for {sample!r})" in parsed.account


@pytest.mark.parametrize(
    ("samples", "names", "groups"),
    [
        ("a/S1.bam,b/S1.bam,z", ["S1"], ("", "")),
        ("X1.a,y,z", ["1-a", "1 a"], ("", "")),
        ("CD4+,y,z", ["CD4-"], ("", "")),
        ("a/S1.bam,y,z", ["b/S1.bam"], ("", "")),
        ("ab,AB,z", ["AB"], ("", "0")),
    ],
)
def test_a_respelling_in_doubt_matches_nothing(read, samples, names, groups):
    sheet = "id,group\nz,9\n" + "".join(f"{name},{at}\n" for at, name in enumerate(names))
    with pytest.warns(DataWarning, match="no row for"):
        assert read(sheet, samples).table.annotations == {"group": (*groups, "9")}


def test_samples_and_rows_that_lack_each_other_are_counted_and_named(read):
    sheet = "run,group\nold1,x\nold2,y\ns3,a\ns1,b\n"
    notice = r"sheet has no row for 1 sample \('s2'\).* 2 rows with no sample \('old1', 'old2'\)"
    with pytest.warns(DataWarning, match=notice):
        parsed = read(sheet)
    assert parsed.table.annotations == {"group": ("b", "", "a")}
    assert "matched 2 of 3 samples" in parsed.account


def test_numbered_samples_are_matched_by_their_column_and_not_by_row_numbers(read):
    sheet = ",mouse,group\n1,3,c\n2,1,a\n3,2,b\n"
    assert read(sheet, "1,2,3").table.annotations == {"group": ("a", "b", "c")}
    with pytest.raises(InputError, match="none of its columns names"):
        read(",group\n0,a\n1,b\n2,c\n", "1,2,3")


def test_the_sheet_wins_over_the_table_with_a_warning_if_they_differ(read):
    assert read(CLEAN, above="group,ctl,ctl,café\n").table.annotations == ANNOTATIONS
    with pytest.warns(DataWarning, match="replaces the table's 'group'.*1 sample: 's2' had 'café'"):
        parsed = read(CLEAN, above="site,u,u,v\ngroup,ctl,café,café\n")
    assert parsed.table.annotations == {**ANNOTATIONS, "site": ("u", "u", "v")}


@pytest.mark.parametrize(
    ("sheet", "options", "cause"),
    [
        (None, {}, "cannot be read: No such file"),
        ("\n,,\n", {}, "it is empty"),
        ("id,group\nm1,a\nm2,b\n", {}, "which are 's1', 's2', 's3'.* such as 'm1', 'm2'"),
        (HEADER, {}, "only one row"),
        ("id\ns1\ns2\ns3\n", {}, "no other column"),
        ("id,s1,s2,s3\ngroup,a,a,b\n", {}, "needs a row for each"),
        (CLEAN + "s1,drug,0.5\n", {}, "lines 3 and 5 are both for 's1', but differ in 'group'"),
        (CLEAN.replace("0.5", "0,5"), {}, "line 3: 4 fields, but the header has 3"),
        (CLEAN, {"covariance_samples": 9}, "a covariance has no samples"),
    ],
)
def test_a_sheet_that_cannot_be_used_is_named_with_the_cause(read, tmp_path, sheet, options, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(sheet, **options)
    assert str(tmp_path / "sheet") in str(caught.value)
    assert str(tmp_path / "table") not in str(caught.value)


def test_the_sheet_must_be_given_as_a_path():
    with pytest.raises(InputError, match="samples must be the path of a sample sheet, not dict"):
        ReadSettings(samples={"s1": "ctl"})


def test_a_sheet_that_names_the_variables_says_how_to_turn_the_table(read):
    sheet = "sample,group\ng,ctl\nh,drug\n"
    with pytest.raises(InputError, match=r"variables \('g', 'h'\).* set variables to columns"):
        read(sheet)
    assert read(sheet, variables="columns").table.annotations["group"] == ("ctl", "drug")
