import pytest

from lvgg.study.cv.splits import draw_split

DESIGN = {"folds": 10, "test_fraction": 0.3333, "seed": 1, "number": 1}


def test_the_paper_s_design_holds_each_sample_out_exactly_once():
    split = draw_split(300, **DESIGN)
    training, test = split.parts()
    assert (len(training), len(test)) == (200, 100)
    assert sorted(training + test) == list(range(300))
    parts = [split.parts(fold) for fold in range(1, 11)]
    assert all(len(held) == 20 and sorted(seen + held) == training for seen, held in parts)
    assert sorted(position for _, held in parts for position in held) == training


def test_a_split_follows_from_its_seed_and_number():
    split = draw_split(50, **DESIGN)
    assert draw_split(50, **DESIGN) == split
    assert draw_split(50, **{**DESIGN, "folds": 3}).test == split.test
    assert draw_split(50, **{**DESIGN, "seed": 2}).test != split.test
    assert draw_split(50, **{**DESIGN, "number": 2}).test != split.test


def test_too_few_samples_are_refused_with_the_number_needed():
    with pytest.raises(ValueError, match=r"10 folds need at least 10 training samples.* leave 3"):
        draw_split(5, **DESIGN)
    with pytest.raises(ValueError, match="none to test on"):
        draw_split(50, **{**DESIGN, "test_fraction": 0.001})
