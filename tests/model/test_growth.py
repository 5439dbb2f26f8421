"""A model records what it depends on, and one that lacks a field gets the value that format 1 had."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import oasis
from oasis.language import Lexicon
from oasis.model.calibration import Calibration
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.search import Search
from oasis.sources.classifiers.shared import shared_confidence
from oasis.training import train

STORED = Path(__file__).parents[1] / "stored" / "systems-1" / "segmental-encoder"
CONSTANTS = {
    "mel_hop": 150,
    "mel_window": 320,
    "mel_lowest": 200.0,
    "mel_highest": 4000.0,
    "pre_emphasis": 0.5,
    "peak_decay": 0.1,
    "level_floor": 1e-3,
    "mean_frames": 20,
    "deep_lookahead": (0, 0, 2, 0, 0, 0),
    "fine_lookahead": 0,
}


@pytest.fixture(scope="module")
def model():
    return oasis.Model.load(STORED)


def frames_of(front_end, speech):
    return front_end.begin().push(speech, True)[:60]


def confidences(model, speech):
    result = oasis.Recognizer(oasis.Phones(), model=model, threshold=0).recognize(speech, 16000)
    return [result.confidence, *(word.confidence for word in result.words)]


def test_fields_that_a_model_lacks_take_their_defaults(model, tmp_path, speech):
    folder = shutil.copytree(STORED, tmp_path / "model")
    description = json.loads((folder / "model.json").read_text())
    for name in ("search", "phone_search", "topology", "phone_ngram", "calibration", "speakers", "preselection"):
        del description[name]
    del description["segmentation"]["with"]["boundaries"]
    (folder / "model.json").write_text(json.dumps(description))
    loaded = oasis.Model.load(folder)
    defaults = {"search": Search(), "phone_search": Search(), "calibration": Calibration(), "phone_ngram": None}
    assert {name: getattr(loaded, name) for name in defaults} == defaults
    assert confidences(loaded, speech) == confidences(replace(model, **defaults), speech)


def test_a_saved_model_names_its_constants(model, tmp_path):
    model.save(tmp_path)
    description = json.loads((tmp_path / "model.json").read_text())
    encoder = description["front_end"]["with"]
    assert set(CONSTANTS) <= set(encoder) and encoder["deep_lookahead"] == [1, 1, 1, 1, 1, 0]


@pytest.mark.parametrize("name", CONSTANTS)
def test_the_encoder_runs_with_its_own_constants(name, model, speech, tmp_path):
    changed = replace(model.front_end, **{name: CONSTANTS[name]})
    assert np.abs(frames_of(changed, speech) - frames_of(model.front_end, speech)).max() > 0.01
    replace(model, front_end=changed).save(tmp_path)
    np.testing.assert_array_equal(frames_of(oasis.Model.load(tmp_path).front_end, speech), frames_of(changed, speech))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mel_hop": 0}, "mel_hop must lie between"),
        ({"mel_bands": 80}, "damaged"),
        ({"deep_lookahead": [1, 1]}, "6 deep blocks"),
        ({"fine_lookahead": 5}, "cannot look 5 ahead"),
    ],
)
def test_constants_that_do_not_fit_are_refused(changes, message, tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "model")
    description = json.loads((folder / "model.json").read_text())
    description["front_end"]["with"] |= changes
    (folder / "model.json").write_text(json.dumps(description))
    with pytest.raises(oasis.ModelError, match=f"model.json: .*{message}"):
        oasis.Model.load(folder)


def test_features_are_read_by_name_in_the_models_order(model, speech):
    def reordered(network, rows):
        return replace(network, weights=(network.weights[0][rows], *network.weights[1:]))

    def with_confidence(confidence):
        return replace(model, calibration=Calibration(confidence))

    old, rng = shared_confidence("confidence"), np.random.default_rng(0)
    sentence, word = rng.permutation(len(old.sentence_features)), rng.permutation(len(old.word_features))
    shuffled = replace(
        old,
        sentence_features=tuple(old.sentence_features[at] for at in sentence),
        word_features=tuple(old.word_features[at] for at in word),
    )
    matching = replace(
        shuffled, sentence=reordered(old.sentence, sentence), word=reordered(old.word, [*word, *(len(word) + sentence)])
    )
    expected = confidences(model, speech)
    np.testing.assert_allclose(confidences(with_confidence(matching), speech), expected, atol=2e-4)
    assert not np.allclose(confidences(with_confidence(shuffled), speech), expected, atol=0.01)
    with pytest.raises(oasis.ModelError, match="no confidence feature 'novel'; the model may need a newer"):
        confidences(with_confidence(replace(old, word_features=("novel", *old.word_features[1:]))), speech)


def test_the_default_model_reads_every_feature_that_is_measured(speech):
    model = oasis.Model.load()
    model = replace(model, second_pass=replace(model.second_pass, sure=1.0))
    passes = Utterance.of(Task.of(model, oasis.Grammar.load("lights")), score_audio(model, speech)).passes
    assert len(passes) == 3
    for each in passes:
        sentence, words = each.outcome().evidence
        plain, with_wildcards = each.confidence_model, each.confidence_model.with_wildcards
        assert set(sentence) == {*plain.sentence_features, "wildcard_share"} == set(with_wildcards.sentence_features)
        assert set(words[0]) == set(plain.word_features) == set(with_wildcards.word_features)


def test_training_from_a_model_keeps_its_sizes_and_constants(model, tones, work, tmp_path):
    pytest.importorskip("torch", reason="needs the train extra")

    def trained_from(**constants):
        replace(model, front_end=replace(model.front_end, **constants)).save(tmp_path)
        settings = {"start": str(tmp_path), "hours": 0.2}
        return train([tones], "segmental-encoder", lexicon=Lexicon.letters(), settings=settings, work=work)

    encoder = trained_from(mean_frames=20, fine_lookahead=0).front_end
    assert (encoder.mean_frames, encoder.fine_lookahead) == (20, 0)
    assert encoder.arrays["down.weight"].shape == model.front_end.arrays["down.weight"].shape
    with pytest.raises(oasis.UsageError, match=r"starting model reads .*window=320"):
        trained_from(mel_window=320)
