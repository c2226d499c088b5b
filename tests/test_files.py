import math

import pandas as pd

from lvgg.utils.files import write_tsv


def test_awkward_names_stay_text_in_one_cell_and_numbers_keep_every_digit(tmp_path):
    plain = ["a\tb", 'say "x"', "two\nlines", "lone\rreturn", "Prelić", "HLA-A"]
    formulas = ["=1+1", "+a", "-a", "@a", " =a"]
    write_tsv(tmp_path / "t.tsv", ["name", "x"], [(name, -math.pi) for name in plain + formulas])
    table = pd.read_csv(tmp_path / "t.tsv", sep="\t", float_precision="round_trip")
    assert list(table.name) == plain + [f"'{name}" for name in formulas]
    assert set(table.x) == {-math.pi}
