import pandas as pd
import pytest

from lvgg import DataWarning, join_tables
from lvgg.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

GENES = pd.DataFrame({"x": [1.0, 2, 3], "ENSG1": [4.0, 5, 6]}, ["s-1", "s-2", "s-3"])


def test_samples_are_matched_by_name_and_those_in_one_table_are_named():
    other = pd.DataFrame({"y": [30.0, 90, 10]}, ["s.3", "s.9", "S-1"])
    with pytest.warns(DataWarning) as notices:
        both = join_tables({"genes": GENES, "other": other})
    assert both[["x", "y"]].T.to_dict("list") == {"s-1": [1, 10], "s-3": [3, 30]}
    assert [str(each.message).split(": ")[-1] for each in notices] == ["'s-2'", "'s.9'"]


def test_ids_symbols_and_annotations_that_clash_are_kept_apart():
    genes, proteins = GENES.copy(), GENES.set_axis(["x", "P1"], axis=1)[::-1]
    for frame, id, batches in ((genes, "ENSG1", "aab"), (proteins, "P1", "cdd")):
        frame.attrs["display_names"] = {id: "TP53"}
        texts = {"sex": "FMF", "batch": batches}
        frame.attrs["annotations"] = {
            name: dict(zip(GENES.index, each, strict=True)) for name, each in texts.items()
        }
    both = join_tables({"rna": genes, "ms": proteins})
    shown = {"x": "x", "ENSG1": "TP53", "x (ms)": "x (ms)", "P1": "TP53 (ms)"}
    assert both.attrs["display_names"] == shown
    notes = {name: "".join(each.values()) for name, each in both.attrs["annotations"].items()}
    assert notes == {"sex": "FMF", "batch": "aab", "batch (ms)": "cdd"}


def test_tables_with_no_names_are_joined_by_order_with_a_warning():
    with pytest.warns(DataWarning, match="joined by their order"):
        assert join_tables({"a": GENES.to_numpy(), "b": GENES.to_numpy()}).shape == (3, 4)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"a": GENES, "b": GENES.T}, "share 0 samples. The variables of 'b' match"),
        ({"a": GENES, "b": GENES.iloc[[0, 1, 1]]}, "several samples called 's-2'"),
        ([GENES, GENES], "must be a dict"),
    ],
)
def test_tables_that_cannot_be_joined_are_refused(tables, cause):
    with pytest.raises(InputError, match=cause):
        join_tables(tables)
