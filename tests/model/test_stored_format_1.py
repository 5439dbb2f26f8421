"""The first model and transducer that were stored still open."""

from pathlib import Path

import oasis
from oasis.language import Transducer

STORED = Path(__file__).parents[1] / "stored"


def test_a_model_of_format_1_opens_and_recognises(sample):
    model = oasis.Model.load(STORED / "model-1")
    grammar = oasis.Grammar.from_phrases(["dim the kitchen to forty", "dim the forty to kitchen", "the kitchen"])
    assert oasis.Recognizer(grammar, model=model, threshold=0).recognize(sample).text == "dim the kitchen to forty"
    assert model.phone_ngram is not None and model.calibration.threshold == 0.5 and "synthesised" in model.card


def test_a_transducer_of_format_1_opens():
    assert sorted(Transducer.load(STORED / "transducer-1.npz")) == ["ház", "házak", "házban"]
