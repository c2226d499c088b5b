import pickle
from pathlib import Path

import pytest

import lvgg
from lvgg.cli.main import flag
from lvgg.errors import InputError, Setting, message_of, spelt
from lvgg.study.spelling import KEYS, analysis_key, study_key
from tests.release.record import config_keys


def test_each_front_end_spells_a_setting_its_own_way():
    with pytest.raises(InputError) as caught:
        lvgg.solve([[1.0]], 0.1, 1, max_iter=0)
    error = pickle.loads(pickle.dumps(caught.value))
    names = [spelt(error, spelling).split()[0] for spelling in (str, flag, study_key, analysis_key)]
    assert names == ["max_iter", "--max-iter", "fit.max_iter", "analysis.max_iter"]
    assert error.args == (str(error),)


def test_a_user_s_text_is_never_taken_for_a_setting():
    inner = InputError("add it to ", Setting("ignore"))
    error = InputError("set variables to ignore.csv: ", message_of(inner))
    assert spelt(error, flag) == "set variables to ignore.csv: add it to --ignore"


def test_every_key_that_a_message_can_name_is_in_the_config():
    assert set(KEYS.values()) <= set(config_keys(Path(__file__).parents[1]))
