"""Weights and gene sets, as people save them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lvgg
from lvgg.biology.gene_sets import GeneSets, read_gene_sets
from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.io.weights import read_weights

pytestmark = pytest.mark.filterwarnings("error")

FILES = Path(__file__).parents[1] / "data/files"
NAMES = ("a", "b", "c")
WEIGHTS = [[1, 0.5, 1], [0.5, 1, np.inf], [1, np.inf, 1]]
SETS = {"pump": {"A", "B"}, "ring": {"B", "C"}}


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("name", ["extra_column", "trailing_comma", "other_header"])
def test_a_header_may_differ_from_ours(name):
    weights = read_weights(FILES / f"weights_{name}.csv", NAMES).dense()
    assert weights.tolist() == [[1, 0.5, 1], [0.5, 1, 1], [1, 1, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "a,b,0.5,\nb,c,inf,\n",
        "a,b,0.5,from a paper\nb,c,inf,a guess\n",
        "a b 0.5\nb  c   inf\n",
        "Prior knowledge,,\n\n# a, b, 2020\nfrom,to,w\na,b,0.5\nb,c,inf\nSee text\n",
        "Table S1: pairs, weights, and notes\r\nGene 1;Gene 2;Score\r\na;b;0,5\r\nb;c;Inf\r\n",
        "sep=;\nscore;gene1;gene2\n0,5;a;b\ninf;b;c\n",
        "#node1\tnode2\tscore\na\tb\t0.5\nb\tc\tinf\n",
        "origin,gene1,gene2,p,edge weight\nx,a,b,0.1,0.5\ny,b,c,0.2,inf\n",
        '"","from","to","w"\n"1","a","b",0.5\n"2","b","c",Inf\n',
        "from\tto\tw\n1\ta\tb\t0.5\n2\tb\tc\tInf\n",
        "# a comment\nMy weights\n,a,b,c,\na,1,0.5,,\nb,,1,inf,\nc,,,1,\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_weights_may_be_saved_as_tables_may(text, encoding, saved):
    assert read_weights(saved(text, encoding), NAMES).dense().tolist() == WEIGHTS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b,high\nb,c,2\n", "line 1: a weight is a number"),
        ("a,b\nb,c,2\n", "line 1 has 2 fields"),
        ("a,b,1,0.5\nb,c,2,0.1\n", "head their columns source, target, weight"),
        ("a,b,1\nb,c,0,5\n", "line 2 has 4 fields"),
        ("source,target,weight\na,b,0,5\n", "line 2 has 4 fields"),
    ],
)
def test_a_weight_in_doubt_is_refused(text, cause, saved):
    with pytest.raises(InputError, match=cause):
        read_weights(saved(text), NAMES)


def test_the_end_of_a_list_of_numbered_variables_is_no_matrix(saved):
    weights = read_weights(saved("4,1,5\n1,2,3\n2,3,7\n3,1,9\n"), list("1234")).dense()
    assert weights[0].tolist() == [1, 3, 9, 5]


def test_a_confidence_is_not_taken_for_a_weight_in_silence(saved):
    with pytest.warns(lvgg.DataWarning, match="'combined_score' is read as the weight"):
        read_weights(saved("protein1 protein2 combined_score\na b 900\n"), NAMES)


def test_weights_may_use_a_symbol_that_one_variable_has(saved):
    path = saved("X,b,0.5\nb,c,inf\nY,a,3\n")
    with pytest.warns(lvgg.DataWarning, match="outside the fit: 'Y'"):
        assert read_weights(path, NAMES, ("X", "Y", "Y")).dense().tolist() == WEIGHTS


def test_a_workbook_serves_for_both(tmp_path):
    path = tmp_path / "file.xlsx"
    pd.DataFrame({"x": ["a", "b"], "y": ["b", "c"], "w": [0.5, "inf"]}).to_excel(path, startrow=2)
    assert read_weights(path, NAMES).dense().tolist() == WEIGHTS
    pd.DataFrame({"gene": list("ABBC"), "term": ["pump"] * 2 + ["ring"] * 2}).to_excel(path)
    assert read_gene_sets(path).members == SETS


@pytest.mark.parametrize(
    "text",
    [
        'My sets, of May\npump\t"moves, ions\tA\tB\t\t\nring\t\tB\tC\nring\t\tC\tB\n',
        'pump,"moves, ions",A,B\nring,,B,C\n',
        "Term\tDescription\tGenes\npump\t\tA\tB\nring\t\tB\tC\n",
        "Term,Genes\npump,A;B\nring,B;C\n",
        "A title\ngene_symbol;size;gs_name\nA;2;pump\nB;2;pump\nB;2;ring\nC;2;ring\n",
        "Complex,Name,ORF\npump,,A\npump,,B\nring,,B\nring,,C\n",
    ],
)
def test_gene_sets_may_be_saved_as_tables_may(text, saved):
    assert read_gene_sets(saved(text)).members == SETS


def test_sets_that_share_a_name_stay_apart():
    sets = read_gene_sets(FILES / "repeated_set.gmt")
    assert sets.members == {"Maturation": {"A", "B"}, "Maturation (2)": {"A", "C"}}
    assert list(sets.descriptions.values()) == ["R-HSA-1", "R-HSA-2"]


def test_a_guessed_encoding_gets_a_warning(saved):
    with pytest.warns(lvgg.DataWarning, match="not UTF-8"):
        assert "TP53" in read_gene_sets(FILES / "terms_cp1251.gmt").members["repair"]
    with pytest.warns(lvgg.DataWarning, match="not UTF-8.*'é'"):
        assert read_weights(saved("é,b,2\n", "cp1252"), ("é", "b")).dense()[0, 1] == 2


@pytest.mark.parametrize(
    ("members", "found"),
    [
        ({"tp53", "EGFR"}, [0, 2]),
        ({"ENSG01", "ENSG02"}, [0, 1]),
        ({"ENSG02.1", "ENSG03.7", "TP53"}, [1, 2]),
    ],
    ids=["symbols", "no versions", "ids"],
)
def test_sets_match_the_kind_of_name_that_they_know_best(members, found):
    ids = ("ENSG01.4", "ENSG02.1", "ENSG03.7")
    table = Table(np.zeros((1, 3)), ("s",), ids, ("TP53", "MYC", "EGFR"))
    sets = GeneSets("mine", {"set": frozenset(members)}).for_table(table)
    assert sets.membership(ids)[0].tolist() == found
