import pytest

from lvgg.study.estimate import JobEstimate, estimate_job, forecast, progress_line
from lvgg.utils.timer import repeating
from lvgg.utils.wording import duration
from tests.cli.studies import wait_until

FOLDS = [JobEstimate("fit_fold", 6.0)] * 100


def test_a_fit_s_estimate_follows_its_size_its_solver_and_its_time_limit():
    def seconds(p, solver, limit=None):
        return estimate_job("fit", {"p": p, "solver": solver}, {}, limit).seconds

    assert seconds("100", "auto") < seconds("3000", "auto") < seconds("all", "auto")
    assert 10 * seconds("3000", "auto") < seconds("3000", "split-bregman")
    assert seconds("3000", "split-bregman", 30) == pytest.approx(30, abs=1)


def test_the_forecast_follows_the_cores_and_names_what_would_shorten_the_run():
    one, five = forecast(FOLDS, 1, 5), forecast(FOLDS, 5, 5)
    assert one.startswith("100 jobs to run: about 10 minutes on 1 core.")
    assert five.startswith("100 jobs to run: about 2 minutes on 5 cores.")
    assert "--cores 5" in one
    assert "--cores" not in five
    assert "cv.splits" in five


def test_the_forecast_says_so_if_it_has_guessed_the_table_s_size():
    def text(p):
        return forecast([estimate_job("fit", {"p": p, "solver": "auto"}, {}, None)] * 100, 1, 1)

    assert "That is for 6,500 variables" in text("all")
    assert "variables" not in text("6500")


def test_more_cores_are_not_advised_against_one_long_job():
    text = forecast([JobEstimate("infer", 7200.0), *FOLDS], 2, 64)
    assert "about 2 hours" in text
    assert "infer.p" in text
    assert "--cores" not in text


def test_on_a_cluster_no_end_is_promised():
    assert "10 minutes of one core" in forecast(FOLDS, None, 4)
    assert progress_line(FOLDS, FOLDS[40:], 75, None) == "40 of 100 jobs done after 0:01:15"


@pytest.mark.parametrize(("elapsed", "left"), [(300, "5 minutes"), (900, "14 minutes")])
def test_the_time_left_follows_the_pace_so_far(elapsed, left):
    assert progress_line(FOLDS, FOLDS[50:], elapsed, 1).endswith(f"about {left} left")


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.2, "5 seconds"), (62, "60 seconds"), (3e5, "3 days")]
)
def test_durations_are_rough(seconds, text):
    assert duration(seconds) == text


def test_progress_repeats_while_the_work_goes_on():
    calls = []
    with repeating(0.001, calls.append):
        wait_until(lambda: len(calls) > 2)
    assert 0 < calls[0] < calls[2]
