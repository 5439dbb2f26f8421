import pytest

import oasis
from oasis.training.tuning.calibration import Trial, are_right, sentence_weights
from oasis.training.tuning.exponents import beats_chance


def test_a_sentence_that_is_wrong_only_in_weak_words_is_left_out():
    pairs = [
        ("a cup of tea", "a cup of tea"),
        ("a cup of tea", "cup tea"),
        ("a cup of tea", "a cup of coffee"),
        ("turn it on", "turn it off"),
        ("to bed", "bed"),
    ]
    trials = [Trial("list", 0, None, tuple(said.split()), tuple(heard.split()), 0.7) for said, heard in pairs]
    model = oasis.Model.load()
    assert sentence_weights(model, trials, are_right(model, trials)).tolist() == [0.7, 0, 0.7, 0.7, 0.7]


@pytest.mark.parametrize(
    ("before", "after", "expected"), [(100, 91, False), (100, 90, True), (9, 5, False), (9, 4, True)]
)
def test_tuning_must_mend_five_errors_and_the_root_of_their_count(before, after, expected):
    assert beats_chance(before / 10, after / 10, n_words=1000) == expected
