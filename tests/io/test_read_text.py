"""Plain tables: an ordinary file reads as its clean twin, and an ambiguous one names the cause."""

import bz2
import gzip
import lzma
import os
import re
import threading
import unicodedata
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy import nan
from numpy.testing import assert_array_equal

import lvgg
from lvgg.errors import DataWarning, InputError

pytestmark = pytest.mark.filterwarnings("error::lvgg.errors.DataWarning")

HEADER, *ROWS = LINES = [
    "gene,note,ctl 1,ctl 2,café",
    "NA,first,0.25,-1.5,1234.5",
    "007,second,,2,-0.125",
    "TP53,third,3.5,7,12000.75",
]
CLEAN = "\n".join(LINES) + "\n"
VALUES = [[0.25, nan, 3.5], [-1.5, 2, 7], [1234.5, -0.125, 12000.75]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return lvgg.read_table(path, **options)

    return read


TWINS = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "split-accents": unicodedata.normalize("NFD", CLEAN),
    "windows": CLEAN.replace("\n", "\r\n"),
    "classic-mac": CLEAN.replace("\n", "\r").rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": 'gene note "ctl 1" "ctl 2" café\n'
    + "\n".join(ROWS).replace(",,", " NA ").replace(",", "  "),
    "padded": CLEAN.replace(",", " , "),
    "quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in LINES),
    "declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal-comma": GERMAN,
    "decimal-comma-tabs": GERMAN.replace(";", "\t"),
    "thousands-points": GERMAN.replace("1234", "1.234").replace("12000", "12.000"),
    "thousands-spaces": GERMAN.replace("1234", "1\xa0234"),
    "thousands-commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "minus-signs": CLEAN.replace("-1.5", "\N{MINUS SIGN}1.5").replace("-0.125", "(0.125)"),
    "spreadsheet-error": CLEAN.replace(",,", ",#DIV/0!,"),
    "empty-rows": "\n" + CLEAN.replace("\n", "\n \n") + ",,,,\n",
    "empty-columns": "\n".join(f",{line},," for line in LINES),
    "separator-ends-rows": HEADER + "\n" + "".join(f"{row},\n" for row in ROWS),
    "title": "Yeast, stressed\n\n" + CLEAN,
    "padded-title": "Yeast,,,,\nSamples,3,,,\n,,,,\n" + CLEAN,
    "comments": '# made by "x, y\n' + CLEAN.replace("TP53", "# more\nTP53"),
    "header-in-comment": "#" + CLEAN,
    "groups-above": ",,control,control,treated\n" + CLEAN,
    "units-below": "\n".join([HEADER, ",,mg,ml,s", *ROWS]),
    "totals": CLEAN + "Total,,3.75,7.5,13235.125\n",
    "footnotes": CLEAN + "Source: our lab,,,,\nAll values are ratios\n",
    "unassigned-reads": CLEAN + "__no_feature,,5,6,7\n",
    "header-twice": "\n".join([HEADER, ROWS[0], HEADER, *ROWS[1:]]),
    "header-one-short": CLEAN.removeprefix("gene,"),
    "row-numbers-first": "\n".join(f"{at or ''},{line}" for at, line in enumerate(LINES)),
    "line-break-in-cell": CLEAN.replace("second", '"sec,\nond"'),
    "numeric-id-column": CLEAN.replace("note", "entrez_id")
    .replace("first", "7")
    .replace("second", "12")
    .replace("third", "9"),
    "code-fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("twin", TWINS)
def test_each_form_of_a_table_reads_as_the_clean_one(read, twin):
    frame = read(TWINS[twin])
    assert list(frame.index) == ["ctl 1", "ctl 2", "café"]
    assert list(frame.columns) == ["NA", "007", "TP53"]
    assert_array_equal(frame, VALUES)


def test_the_account_tells_what_was_read(read):
    assert read("Yeast\n" + GERMAN).attrs["account"] == (
        "3 variables \N{MULTIPLICATION SIGN} 3 samples, variables in rows; decimal comma; "
        "skipped 1 line above the table; ignored note; 11.1% missing"
    )


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    arrays(
        float, st.tuples(st.integers(2, 6), st.integers(1, 5)), elements=st.floats(-1e300, 1e300)
    ),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), (";", ".")]),
)
def test_what_pandas_writes_is_read_back_exactly(tmp_path_factory, values, dialect):
    frame = pd.DataFrame(values).add_prefix("v").add_prefix("s", axis=0)
    path = tmp_path_factory.getbasetemp() / "written"
    frame.to_csv(path, sep=dialect[0], decimal=dialect[1])
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        pd.testing.assert_frame_equal(lvgg.read_table(path, "columns"), frame, check_exact=True)


@pytest.mark.parametrize(
    ("content", "variables", "values"),
    [
        ("day,a,b\n2024-01-02,1,2\n2024-01-03,3,5\n", ["a", "b"], [[1, 2], [3, 5]]),
        ("b,a,when\n1,2,31 Jan 2024\n3,5,1 Feb 2024\n", ["b", "a"], [[1, 2], [3, 5]]),
        (",a,b\n0,1,2\n1,3,5\n", ["a", "b"], [[1, 2], [3, 5]]),
        ("b,a,\n1,2,1\n3,5,2\n", ["b", "a"], [[1, 2], [3, 5]]),
        ("a b\n1 1 2\n2 3 5\n", ["a", "b"], [[1, 2], [3, 5]]),
        ("year,a,b\n1999,1,2\n2004,3,5\n", ["a", "b"], [[1, 2], [3, 5]]),
        ("a,b\n1,2\n3,5\n", ["a", "b"], [[1, 2], [3, 5]]),
        ("# a b\n1 2\n3 5\n", ["a", "b"], [[1, 2], [3, 5]]),
        ("1.5e0 2\n3 5\n", ["1", "2"], [[1.5, 2], [3, 5]]),
        ("0,1\n1.5,2\n3,5\n", ["0", "1"], [[1.5, 2], [3, 5]]),
        ("x,a,b\ng,1,2\nh,3,5\n", ["g", "h"], [[1, 3], [2, 5]]),
        ("g,1.5,2\nh,3,5\n", ["g", "h"], [[1.5, 3], [2, 5]]),
        ("gene,0,10\ng,1,2\nh,3,5\n", ["g", "h"], [[1, 3], [2, 5]]),
        ("GeneID,a,b\n1,1,2\n2,3,5\n", ["1", "2"], [[1, 3], [2, 5]]),
        ("x,a,b\n#1,1,2\n#2,3,5\n", ["#1", "#2"], [[1, 3], [2, 5]]),
        ("x,a,b\ng,NA,NA\nh,3,5\n", ["g", "h"], [[nan, 3], [nan, 5]]),
        ('x,a,b\ng,"1,200",2\nh,3,5\n', ["g", "h"], [[1200, 3], [2, 5]]),
        ("x\ta\tb\ng\t1.200\t2\nh\t3.125\t5\n", ["g", "h"], [[1.2, 3.125], [2, 5]]),
    ],
)
def test_names_and_orientation_follow_the_evidence(read, content, variables, values):
    frame = read(content)
    assert list(frame.columns) == variables
    assert_array_equal(frame, values)


@pytest.mark.parametrize(
    ("content", "cause", "setting", "first"),
    [
        ("x\ta\tb\ng\t1,250\t2\nh\t3\t5\n", "line 2: the ',' in '1,250'", {"decimal": ","}, 1.25),
        ("x\ta\tb\ng\t1.250\t2\nh\t3\t5\n", "line 2: the '.' in '1.250'", {"decimal": ","}, 1250),
        ("x,5,10\ng,1,2\nh,3,5\n", "line 1 holds numbers", {"header": 1}, 1),
        ("x,5,10\ng,1,2\nh,3,5\n", "line 1 holds numbers", {"header": 0}, 5),
        ("x,a,b\ng,n.d.,2\nh,3,5\n", "line 2, column 'a': 'n.d.'", {"missing": "n.d."}, nan),
        ("x,a,b\ng,<0.1,2\nh,<0.1,5\n", "line 2, column 'a': '<0.1'", {"ignore": "a"}, 2),
        ("x,a,\ng,1,2\nh,3,7\n", "column 3 has numbers but no name", {"ignore": "column 3"}, 1),
        ("x,a\nЖил,4\nh,3\n".encode("cp1251"), "not UTF-8", {"encoding": "cp1251"}, 4),
        ("x~a~b\ng~1~2\nh~3~5\n", "no numbers", {"separator": "~"}, 1),
    ],
)
def test_an_ambiguous_file_names_the_setting_that_settles_it(read, content, cause, setting, first):
    with pytest.raises(InputError, match=f"table: .*{re.escape(cause)}.*{next(iter(setting))}"):
        read(content)
    assert_array_equal(read(content, **setting).iloc[0, 0], first)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("gene,a,b\n", "at most a header"),
        ("gene,a,b\ng,1,2\nh,1,2\ni,1", "line 4: 2 fields, but the header has 3"),
        ("gene,a,b\ng,1,2\nh,1,2\ni,1,2,5\n", "line 4: 4 fields, but the header has 3"),
        ("gene,a\ng,1,5\nh,2,5\n", "line 2: 3 fields, but the header has 2"),
        ("gene,a\ng,1\nh,-inf\n", "line 3, column 'a': '-inf' is not a finite number"),
        ("gene,a\ng,1\nh,1_2\n", "'1_2' is not a finite number"),
        ("gene,a\ng,1\nh,10²\n", "'10²' is not a finite number"),
        ("gene;a\ng;1,5\nh;2,5\ni;0.5\n", "line 4.*with the decimal mark ','"),
        ('gene,a,b\nf,1,2\n"g,1,2\nh,3,4\ni",5,6\nj,1,2\n', "line 3: a quote opens"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged gzip"),
        ("<!DOCTYPE html>\n<p>404</p>", "a web page"),
        (bytes(range(256)) * 4, "not text"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"variables": "row"}, "variables must be"),
        ({"format": "ods"}, "format must be one of csv"),
        ({"format": "gct"}, "lacks the first line"),
        ({"format": "npy"}, "not such a file"),
        ({"sheet": 2}, "not an xlsx file"),
        ({"encoding": "klingon"}, "encoding must be"),
        ({"encoding": "ascii"}, "not ascii text"),
        ({"separator": "::"}, "one character"),
        ({"header": 40}, "header is 40"),
        ({"ignore": "ctl1"}, "ignore names 'ctl1'.*closest: 'ctl 1'"),
        ({"labels": "id"}, "labels names 'id'"),
        ({"covariance_samples": 1}, "at least 2"),
    ],
)
def test_a_wrong_setting_is_named(read, setting, cause):
    with pytest.raises(InputError, match=cause):
        read(CLEAN, **setting)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("gene,a\nTP53,1\n2-Sep,2\nMar-01,3\n", "2 names into dates.*'2-Sep', 'Mar-01'"),
        ("gene,a\nTP53,1\nMYC,2\n44806,3\n", "1 name into dates.*'44806'"),
        ("gene,a,width\ng,1,900\nh,2,70\n", "samples: 'width'"),
        ("gene,a,b\ng,-99,1\nh,-99,-99\n", "-99 recurs"),
        ("sample,a,b\ns,1,2\nt,3,4\n", "may be samples: set variables"),
        ("gene,a\ng,1\nh,2\nTotal,90\n", "'Total' is not the sum"),
        ("gene,a,b\ng,1,BDL\nh,2,BDL\ni,3,0.5\n", "column 'b' has some numbers but more text"),
        ("x,a,b,c\na,2,1,0\nb,1,2,1\nc,0,1,2\n", "set covariance_samples"),
    ],
)
def test_a_likely_mistake_gets_a_warning(read, content, notice):
    with pytest.warns(DataWarning, match=notice):
        read(content)


def test_a_western_code_page_is_read_with_a_notice(read):
    with pytest.warns(DataWarning, match="cp1252. If 'café'"):
        frame = read(CLEAN.encode("cp1252"))
    pd.testing.assert_frame_equal(frame, read(CLEAN))


def test_repeated_names_are_kept_apart(read):
    with pytest.warns(DataWarning, match="share a name"):
        frame = read("gene,a\ng,1\ng,2\ng (2),3\n")
    assert frame.iloc[0].to_dict() == {"g": 1, "g (3)": 2, "g (2)": 3}


def test_settings_choose_names_and_drop_rows_and_codes(read):
    frame = read(CLEAN, labels="note", ignore=["third", "café"], missing=[-1.5])
    assert list(frame.columns) == ["first", "second"]
    assert_array_equal(frame, [[0.25, nan], [nan, 2]])


def test_what_shows_only_far_down_the_file_is_still_understood(read):
    top = "gene;a;b;remark\n" + "".join(f"g{each};1;2;\n" for each in range(6000))
    frame = read(top + "last;1,5;2;checked\n")
    assert frame["last"].to_dict() == {"a": 1.5, "b": 2}
    with pytest.raises(InputError, match="line 6002, column 'b': 'x'"):
        read(top + "last;1;x;\n")


@pytest.mark.parametrize(
    "content",
    [
        ",a,b\na,2,0.5\nb,0.5,1\n",
        ",a,b\nb,0.5,1\na,2,0.5\n",
        ",a,b\na,2\nb,0.5,1\n",
        "a,b\n2,0.5\n0.5,1\n",
    ],
    ids=["full", "reordered", "triangle", "header-only"],
)
def test_a_covariance_comes_with_its_sample_count(read, content):
    frame = read(content, covariance_samples=40)
    assert frame.to_dict() == {"a": {"a": 2, "b": 0.5}, "b": {"a": 0.5, "b": 1}}
    assert frame.attrs["account"] == "covariance of 2 variables from 40 samples"
    assert lvgg.solve(frame, 0.1, 1).names == ("a", "b")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (",a,b,c\na,2,1,0\nb,1,2,0\n", "2 rows and 3 columns"),
        (",a,b\na,2,1\nc,1,2\n", "the row 'c' is where the column 'b' is"),
        (",a,b\na,2,NA\nb,NA,2\n", "of 'a' and 'b' is missing"),
    ],
)
def test_what_is_not_a_covariance_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, covariance_samples=40)


def test_a_pipe_is_read_and_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="pipe cannot be read: No such file"):
        lvgg.read_table(tmp_path / "pipe")
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(
        target=(tmp_path / "pipe").write_bytes, args=[TWINS["gzip"]], daemon=True
    ).start()
    assert_array_equal(lvgg.read_table(tmp_path / "pipe"), np.array(VALUES))


@pytest.mark.parametrize(
    ("header", "row", "variables"),
    [
        ("id,a,b", "GSM1000{0},{0}.5,2.5", ("a", "b")),
        ("barcode,a,b", "TCGA-A{0}-0001,{0}.5,2.5", ("a", "b")),
        ("name,condition,a,b", "m{0},ctrl,{0}.5,2.5", ("a", "b")),
        ("name,sex,a", "m{0},1,{0}.5", ("sex", "a")),
        ("name,treatment,control", "m{0},{0}.5,2.5", tuple(f"m{k}" for k in range(8))),
        ("name,group,a,b", "m{0},kinase,{0}.5,2.5", tuple(f"m{k}" for k in range(8))),
    ],
)
def test_accessions_and_fields_of_samples_show_the_orientation(tmp_path, header, row, variables):
    (tmp_path / "table").write_text("\n".join([header, *map(row.format, range(8))]))
    assert tuple(lvgg.read_table(tmp_path / "table").columns) == variables
