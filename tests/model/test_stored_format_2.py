"""Models of format 2 open with all that the format added."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import oasis
from tests.tones import RATE, WORDS, sounded

STORED = Path(__file__).parents[1] / "stored" / "models-2"
OF_RELEASE_0_2 = STORED.with_name("systems-2")
SCORES = json.loads((OF_RELEASE_0_2 / "scores.json").read_text())


@oasis.plugin
@dataclass(frozen=True)
class RuledOut:
    text: str

    def score_sentences(self, samples, readings):
        return [-np.inf if reading.text == self.text else 0.0 for reading in readings]


def heard(model, word):
    recognizer = oasis.Recognizer(oasis.Grammar.from_phrases(WORDS), model=model, threshold=0)
    return recognizer.recognize(sounded(0.15, word, 0.15)[0], RATE)


def holds(saved, stored):
    """A later format may add fields, but may lose none."""
    if isinstance(stored, dict):
        return all(key in saved and holds(saved[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(saved) == len(stored) and all(map(holds, saved, stored))
    return saved == stored


@pytest.mark.parametrize(
    "source",
    [STORED / "hmm-encoder", STORED / "tuned", *(OF_RELEASE_0_2 / name for name in SCORES)],
    ids=lambda path: path.name,
)
def test_nothing_is_lost_on_the_way_through(source, tmp_path):
    oasis.Model.load(source).save(tmp_path)
    stored, saved = (json.loads((folder / "model.json").read_text()) for folder in (source, tmp_path))
    old, new = (each.pop("calibration")["with"] for each in (stored, saved))  # the confidence is migrated
    assert new["threshold"] == 0.5 and (old["vocabulary"] or {}).get("with") == (new["vocabulary"] or {}).get("with")
    assert stored.pop("format") == 2 and stored.pop("arrays_sha256") and holds(saved, stored)
    with np.load(source / "arrays.npz") as old, np.load(tmp_path / "arrays.npz") as new:
        assert all(
            np.array_equal(old[key], new[key])
            for key in old
            if not key.startswith(("calibration/sentence", "calibration/word"))
        )


@pytest.mark.parametrize("name", SCORES)
def test_a_model_of_release_0_2_scores_as_it_did(name):
    model = oasis.Model.load(OF_RELEASE_0_2 / name)
    g1 = model.table(sounded(0.15, "cab", 0.15)[0]).g1
    np.testing.assert_allclose(np.ma.masked_invalid(g1).mean(axis=0), SCORES[name], rtol=2e-3, atol=5e-3)
    assert [heard(model, word).text for word in WORDS] == WORDS or name == "segmental-encoder"  # too small to learn


def test_an_hmm_over_an_encoder_hears_the_tones():
    model = oasis.Model.load(STORED / "hmm-encoder")
    assert [heard(model, word).text for word in WORDS] == WORDS


def test_added_sources_still_act_and_the_confidence_is_migrated():
    model = oasis.Model.load(STORED / "tuned")
    assert heard(model, "cab").text == "cab" and heard(model, "bad").text != "bad"
    assert heard(model, "cab").confidence > 0.5 > heard(model, "hgh").confidence
    assert model.fusion.levelled == ("again",)
    assert model.calibration.vocabulary is not None


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")
def test_a_lexicon_keeps_its_language():
    lexicon = oasis.language.Lexicon.load(STORED / "german")
    assert lexicon.language == "de" and lexicon.pronounce("Eis")[0] == ("AY", "S")
