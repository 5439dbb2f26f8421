import oasis
from oasis.training.tuning.calibration import Trial, sentence_weights


def test_a_sentence_that_is_wrong_only_in_weak_words_is_left_out():
    pairs = [
        ("a cup of tea", "a cup of tea"),
        ("a cup of tea", "cup tea"),
        ("a cup of tea", "a cup of coffee"),
        ("turn it on", "turn it off"),
        ("to bed", "bed"),
    ]
    trials = [Trial("list", 0, None, tuple(said.split()), tuple(heard.split()), 0.7) for said, heard in pairs]
    assert sentence_weights(oasis.Model.load(), trials).tolist() == [0.7, 0, 0.7, 0.7, 0.7]
