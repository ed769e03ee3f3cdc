import pytest

from tests.difference.trials import pair_trial, rewording_trial


@pytest.mark.parametrize("seed", range(30))
def test_no_step_is_missed_that_the_model_finds(seed, tmp_path):
    pair_trial(seed, tmp_path)


@pytest.mark.parametrize("seed", range(30))
def test_a_reworded_policy_is_the_same(seed, tmp_path):
    rewording_trial(seed, tmp_path)
