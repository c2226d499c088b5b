"""Which files of a folder count as earlier results."""

import pytest

from lvgg.errors import InputError
from lvgg.report.output_folder import staged

FITTED = "source\ttarget\tprecision\tpartial_correlation\n"
TESTED = "source\ttarget\tpartial_correlation\tlower\tupper\tp_value\tq_value\tscore\n"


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
