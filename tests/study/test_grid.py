import math

import pytest

from lvgg.study.cv.grid import GridPoint, choose, read_grid, write_grid


def bowl(centre, lambda2=(1.0, 2.0, 3.0), unconverged=0, rank=1.0):
    return [
        GridPoint(a, b, math.dist((a, min(b, 9)), centre), 0.1, rank, 2.0, 1e-7, 3, unconverged)
        for a in (1.0, 2.0, 3.0)
        for b in lambda2
    ]


@pytest.mark.parametrize(
    ("centre", "extend"),
    [
        ((2, 2), ()),
        ((1, 2), ("smaller lambda1",)),
        ((2, 3), ("larger lambda2",)),
        ((3, 1), ("larger lambda1", "smaller lambda2")),
    ],
)
def test_a_best_point_on_the_edge_says_which_way_to_extend(centre, extend):
    choice = choose(bowl(centre))
    assert (choice.best.lambda1, choice.best.lambda2) == centre
    assert choice.extend == extend
    assert bool(choice.cautions()) == bool(extend)


def test_the_sparse_only_model_has_no_edge_in_lambda2():
    assert choose(bowl((2, 9), lambda2=[math.inf])).extend == ()


def test_with_no_factor_left_a_larger_lambda2_is_not_advised():
    assert choose(bowl((2, 3), rank=0.0)).cautions() == []
    assert choose(bowl((3, 3), rank=0.0)).extend == ("larger lambda1",)


def test_a_tie_goes_to_the_larger_penalty():
    assert choose(bowl((1.5, 2))).best.lambda1 == 2


def test_a_point_with_an_unconverged_fold_is_not_chosen_silently():
    (caution,) = choose(bowl((2, 2), unconverged=1)).cautions()
    assert "1 of 3 fits that did not converge" in caution


def test_a_grid_comes_back_exactly_unless_it_is_damaged(tmp_path):
    grid, path = bowl((0.1, 0.3), lambda2=[1e-5, math.inf]), tmp_path / "grid.tsv"
    write_grid(grid, path)
    assert read_grid(path) == grid
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(ValueError, match=r"grid\.tsv is damaged"):
        read_grid(path)
