"""Fillers stand around a command and hesitations inside it. They reach neither the text nor a slot."""

import json
from dataclasses import replace

import numpy as np
import pytest

import oasis
from oasis.language import one_of, optional, repeat, slot
from oasis.sources.classifiers.confidence import ConfidenceModel
from oasis.sources.classifiers.networks import Perceptron
from tests.tones import RATE, sounded, tone_model


@pytest.fixture(params=["segments", "states", "plain"])
def heard(request):
    """Of tones: "um" is h, and "okay" sounds like "f g"."""
    model = tone_model(hmm=request.param == "states").with_exponents({"tones": 6})  # so that a filler beats a pause
    by_fit = Perceptron((np.float32([[-4], [-4]]),), (np.float32([-6]),))  # the shared confidence model is for speech
    word = Perceptron((np.float32([[0], [-4], [-4]]),), (np.float32([-6]),))
    confidence = ConfidenceModel(("mean_margin", "pause_margin"), ("is_filler",), by_fit, word, sharpness=4)
    model = replace(model, calibration=replace(model.calibration, confidence=confidence))
    lexicon = model.lexicon.with_entries({"um": [("h",)], "okay": [("f", "g")]})
    model = replace(model, lexicon=lexicon, search=replace(model.search, plain=request.param == "plain"))

    def heard(parts, said, fillers=("um", "okay", "ge fe"), **options):
        grammar = oasis.Grammar()
        grammar.add_rule("rule", *parts)
        recognizer = oasis.Recognizer(grammar, model=model, threshold=0, fillers=fillers, **options)
        return recognizer.recognize(sounded(0.1, *said, 0.1)[0], RATE)

    return heard


def test_they_are_left_out_of_the_text_the_slots_and_the_times(heard):
    parts = "abc", slot("what", one_of("bad dab", "cab dab"))
    result = heard(parts, ["fg", "h", 0.1, "abc", "bad", "h", "dab", "gefe"], nbest=3)
    assert (result.text, result.slots) == ("abc bad dab", {"what": "bad dab"})
    assert [round(word.start, 1) for word in result.words] == [0.4, 0.7, 1.0]
    assert result.confidence > 0.9 and len({each.text for each in result.alternatives}) == len(result.alternatives)


def test_only_a_hesitation_may_stand_inside(heard):
    result = heard(["abc bad"], ["abc", "h", "bad"])
    first, second = result.words
    assert result.confidence > 0.9
    assert second.start - first.end == pytest.approx(0.08, abs=0.02)
    assert heard(["abc bad"], ["abc", "fgfg", "bad"]).confidence < heard(["abc bad"], ["fgfg", "abc", "bad"]).confidence


def test_a_grammars_own_word_wins_however_unlikely(heard):
    parts = one_of("Okay abc", "abc", "bad", weights=[1e-9, 1, 1]), optional("um")
    assert heard(parts, ["fg", "abc", "h"]).text == "Okay abc um"
    assert heard(parts, ["fg", "bad"]).text == "bad"


def test_a_grammars_words_win_over_a_filler_that_sounds_the_same(heard):
    assert heard([repeat(one_of("f", "g", "a", "b", weights=[1, 1, 9, 9]))], ["fg", "ab"]).text == "f g a b"


@pytest.mark.parametrize(
    ("fillers", "error", "message"),
    [
        ("um", oasis.UsageError, "a list of words"),
        ([1], oasis.UsageError, "a list of words"),
        (["x"] * 201, oasis.UsageError, "200 fillers at most"),
        (["xyz"], oasis.LexiconError, "filler 'xyz'"),
        (["!"], oasis.LexiconError, "filler '!'"),
    ],
)
def test_bad_fillers_are_named(fillers, error, message):
    with pytest.raises(error, match=message):
        oasis.Recognizer(oasis.Grammar.from_phrases(["abc"]), model=tone_model(), fillers=fillers)


@pytest.mark.parametrize(
    "said",
    ["okay, dim the kitchen to forty, thanks", "um, dim the, um, kitchen to forty", "please dim the kitchen to forty"],
)
def test_english_has_them_by_default(said, say):
    result = oasis.Recognizer("lights").recognize(say(said))
    assert (result.text, result.slots) == ("dim the kitchen to forty", {"room": "kitchen", "level": 40})


def test_a_model_without_an_encoder_keeps_a_short_word_that_sounds_like_a_hesitation(say):
    grammar = oasis.Grammar.from_phrases(["a drip coffee with cream", "a drip coffee with some cream"])
    recognizer = oasis.Recognizer(grammar, model="en-classic", threshold=0)
    assert recognizer.recognize(say("a drip coffee with some cream", "slt")).text == "a drip coffee with some cream"


def test_a_model_without_an_encoder_still_passes_over_a_hesitation(say):
    said = say("dim the, um, kitchen to forty")
    heard, without = (oasis.Recognizer("lights", model="en-hmm", fillers=each).recognize(said) for each in (None, []))
    assert heard.text == "dim the kitchen to forty" and heard.confidence > without.confidence


def test_the_command_changes_the_list(run, say):
    def status(*options):
        _, output, _ = run("recognize", "-g", "yes-no", "--json", *options, said)
        return json.loads(output)["status"]

    said = say("yes, thank you")
    assert [status(), status("--fillers", "none")] == ["match", "no-match"]
    said = say("computer, yes, good night")
    assert [status("--fillers", "um"), status("--fillers", "computer, good night")] == ["no-match", "match"]
    code, _, messages = run("recognize", "--phones", "--fillers", "um", said)
    assert code == 2 and "goes with a grammar" in messages


@pytest.mark.parametrize("text", ["computer, yes", "computer, yes, thank you", "never say yes", "yes tomorrow"])
def test_another_word_is_not_taken_for_a_filler(say, text):
    assert not oasis.Recognizer("yes-no").recognize(say(text))
