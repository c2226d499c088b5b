"""Which files of a folder count as earlier results."""

from itertools import permutations

import pytest

from lvgg.analysis.registry import KINDS
from lvgg.errors import InputError
from lvgg.report.output_folder import staged
from lvgg.utils.files import write_tsv

FITTED = "source\ttarget\tprecision\tpartial_correlation\n"
TESTED = "source\ttarget\tpartial_correlation\tlower\tupper\tp_value\tq_value\tscore\n"
# With names that are long, and that look like the end of the header or like other columns.
ESTIMATES = [f"partial_correlation_{name}" for name in ("a" * 2000, 'b\n"', "c\tq_value")]
HEADERS = {
    "fit": FITTED.split(),
    "infer": TESTED.split(),
    "compare": ["source", "target", *ESTIMATES, "change", "p_value", "q_value"],
    "joint": ["source", "target", *ESTIMATES],
}


def left_by(command, folder, files, inputs=()):
    for name, text in files.items():
        (folder / name).write_text(text)
    with staged(folder, True, [folder / name for name in inputs], command) as new:
        (new / "edges.tsv").write_text("new")
    return {path.name for path in folder.iterdir()} - {"edges.tsv"}


@pytest.mark.parametrize(("command", "own"), [("infer", "fit.h5"), ("fit", "network.h5")])
def test_a_file_with_another_command_s_name_stays_if_that_command_never_ran(tmp_path, command, own):
    assert left_by(command, tmp_path, {own: "mine", "edges.tsv": "mine"}) == {own}


@pytest.mark.parametrize(
    ("command", "edges", "stale"), [("infer", FITTED, "fit.h5"), ("fit", TESTED, "network.h5")]
)
def test_results_whose_report_was_moved_away_are_still_replaced(tmp_path, command, edges, stale):
    assert left_by(command, tmp_path, {"edges.tsv": edges, stale: "", "notes": ""}) == {"notes"}


def test_an_input_is_never_removed_as_another_command_s_result(tmp_path):
    with pytest.raises(InputError, match=r"top_pairs\.tsv is an input"):
        left_by("fit", tmp_path, {"edges.tsv": TESTED, "top_pairs.tsv": ""}, ["top_pairs.tsv"])
    assert (tmp_path / "top_pairs.tsv").exists()


@pytest.mark.parametrize(("first", "second"), list(permutations(KINDS, 2)))
def test_each_command_clears_another_s_results_and_nothing_else(tmp_path, first, second):
    everything = {name for kind in KINDS.values() for name in kind.files}
    own = everything - {*KINDS[first].files, *KINDS[second].files}
    (tmp_path / "figures").mkdir()
    for name in (*KINDS[first].files, *own):
        (tmp_path / name).write_text("")
    write_tsv(tmp_path / "edges.tsv", HEADERS[first], [])
    left_by(second, tmp_path, {})
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")}
    assert left == {"edges.tsv", *own}


@pytest.mark.parametrize("edges", [b"source\ttarget\n", b"\xff\xfe", b"a" * 200_000, b""], ids=len)
def test_a_table_of_the_user_s_is_not_taken_for_that_of_a_joint_fit(tmp_path, edges):
    (tmp_path / "edges.tsv").write_bytes(edges)
    assert left_by("fit", tmp_path, {"joint.h5": "mine"}) == {"joint.h5"}
