"""Models that release 0.1 stored give the words and the times that it gave, and get today's confidence."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import oasis

STORED = Path(__file__).parents[1] / "stored" / "systems-1"
MODELS = sorted(path.parent.name for path in STORED.glob("*/model.json"))
PHRASES = ["dim the kitchen to forty", "dim the kitchen", "dim to forty", "the kitchen", "forty two"]
WORDS = ["dim", "the", "kitchen", "to", "forty"]


def results_of(model, speech, **options):
    noisy = speech + np.random.default_rng(0).normal(0, 0.002, len(speech)).astype(np.float32)
    cases = {
        "phrases": (oasis.Grammar.from_phrases(PHRASES), speech),
        "noisy": (oasis.Grammar.from_phrases(PHRASES), noisy),
        "words": (oasis.Grammar.from_phrases(WORDS), speech[-14000:]),
        "phones": (oasis.Phones(), speech),
    }
    results = {}
    for name, (grammar, samples) in cases.items():
        result = oasis.Recognizer(grammar, model=model, threshold=0, **options).recognize(samples, 16000)
        results[name] = {
            "text": result.text,
            "times": [time for word in result.words for time in (word.start, word.end)],
        }
    return results


def assert_as_recorded(name, model, speech):
    recorded = json.loads((STORED / "results.json").read_text())[name]
    for case, result in results_of(model, speech, fillers=[]).items():
        assert (result["text"], result["times"][:-1]) == (recorded[case]["text"], recorded[case]["times"][:-1]), case
        # The background may take the noise that the last word ran into.
        np.testing.assert_allclose(result["times"][-1:], recorded[case]["times"][-1:], atol=0.12, err_msg=case)


@pytest.mark.parametrize("name", MODELS)
def test_it_gives_the_recorded_results_and_again_once_saved(name, speech, tmp_path):
    model = oasis.Model.load(STORED / name)
    assert_as_recorded(name, model, speech)
    model.save(tmp_path)
    assert_as_recorded(name, oasis.Model.load(tmp_path), speech)


@pytest.mark.parametrize("name", MODELS)
def test_it_hears_the_same_sentence_at_todays_settings(name, speech):
    recorded = json.loads((STORED / "results.json").read_text())[name]
    assert results_of(oasis.Model.load(STORED / name), speech)["phrases"]["text"] == recorded["phrases"]["text"]


@pytest.mark.parametrize(
    ("name", "stored", "expected"),
    [
        ("hmm", 0.25, 0.5),
        ("hmm", 0.15, 0.15),
        ("hmm", 0, 0),
        ("segmental-encoder", 0.15, 0.5),
        ("segmental-encoder", 0.25, 0.25),
    ],
)
def test_the_default_threshold_moves_and_the_owners_stays(name, stored, expected, tmp_path):
    path = shutil.copytree(STORED / name, tmp_path / "old") / "model.json"
    description = json.loads(path.read_text())
    description["calibration"]["with"]["threshold"] = stored
    path.write_text(json.dumps(description))
    oasis.Model.load(path.parent).save(tmp_path / "new")
    assert [oasis.Model.load(tmp_path / each).calibration.threshold for each in ("old", "new")] == [expected] * 2
    assert json.loads(path.read_text()) == description
