import json
from dataclasses import dataclass

import numpy as np
import pytest

import oasis
from oasis import audio
from oasis.recognizer.live.wake_confidence import score_of
from tests.tones import RATE, sounded, tone_model

WAKE = "facade beach"


@pytest.fixture(scope="module", params=[False, True], ids=["segmental", "hmm"])
def model(request):
    return tone_model(request.param)


def heard(model, *parts, grammar=("bad", "head"), **options):
    grammar = grammar and oasis.Grammar.from_phrases(grammar)
    recognizer = oasis.Recognizer(grammar, model=model, wake=[WAKE, "badge decade"], **options)
    return [(each.status, each.text or each.reason) for each in recognizer.stream(sounded(*parts)[0], RATE)]


WOKEN = ("wake", WAKE)


@pytest.mark.parametrize("pause", [0.0, 0.3, 2.0, 4.5])
def test_a_command_may_follow_at_once_or_within_seconds(model, pause):
    assert heard(model, 0.5, "facade", "beach", pause, "bad", 1.0) == [WOKEN, ("match", "bad")]


def test_nothing_else_is_acted_on(model):
    assert heard(model, 0.5, "bad", 1.5, "facade", 1.0, "head", 1.0) == []
    assert heard(model, 0.5, "facade", "beach", 0.2, "bad", 1.5, "head", 1.0) == [WOKEN, ("match", "bad")]
    assert heard(model, 0.5, "facade", "beach", 6.0, "bad", 1.0) == [WOKEN, ("no-match", "no speech")]


def test_a_refusal_leaves_time_for_another_try(model):
    results = heard(model, 0.5, "facade", "beach", 0.2, "gcgcgc", 1.2, "head", 1.0)
    assert results == [WOKEN, ("no-match", "not in grammar"), ("match", "head")]


def test_a_wake_word_may_be_repeated_with_no_pause(model):
    results = heard(
        model, 0.5, "facade", "beach", 0.3, "facade", "beach", 0.1, "bad", 0.3, "facade", "beach", "bad", 1.0
    )
    assert results == [WOKEN, WOKEN, ("match", "bad"), WOKEN, ("match", "bad")]


def test_without_a_grammar_only_wake_words_are_reported_even_inside_speech(model):
    parts = 0.3, "cab", "head", "facade", "beach", "dab", "bad", "badge", "decade", "chef"
    assert heard(model, *parts, grammar=None) == [WOKEN, ("wake", "badge decade")]


def test_its_times_and_its_delay_whatever_the_chunks(model):
    samples, truth = sounded(3.13, "cab", "facade", 0.1, "beach", "dab", "head", "cab", "bad", 0.5)
    recognizer = oasis.Recognizer(model=model, wake=WAKE)
    listener = recognizer.listener(RATE)
    [(end, result)] = [(at, r) for at in range(160, len(samples), 160) for r in listener.push(samples[at - 160 : at])]
    assert [result] == list(recognizer.stream(samples, RATE)) and not result
    assert [word.word for word in result.words] == ["facade", "beach"]
    np.testing.assert_allclose([(w.start, w.end) for w in result.words], [word[1:] for word in truth[1:3]], atol=0.03)
    assert end / RATE - truth[2][2] < 0.5


def test_a_doubtful_wake_word_counts_only_with_a_command_in_the_same_breath(model):
    recognizer = oasis.Recognizer(model=model, wake=WAKE, wake_threshold=0.001)
    [alone] = recognizer.stream(sounded(0.5, "facade", "beach", "bad", 1.0)[0], RATE)
    strict = {"wake_threshold": min(alone.confidence + (1 - alone.confidence) * 0.8, 0.99995)}
    assert heard(model, 0.5, "facade", "beach", "bad", 1.0, grammar=None, **strict) == []
    assert heard(model, 0.5, "facade", "beach", "bad", 1.0, **strict) == [WOKEN, ("match", "bad")]
    assert heard(model, 0.5, "facade", "beach", "gcgcgc", 1.2, "bad", 1.0, **strict) == []


def test_a_long_pronunciation_lends_nothing_to_a_short_one(model, tmp_path):
    def confidence(entries):
        (path := tmp_path / "words.dict").write_text(entries)
        recognizer = oasis.Recognizer(model=model, wake="name", lexicon=path, wake_threshold=0.001)
        [result] = recognizer.stream(sounded(0.5, "head", 0.5)[0], RATE)
        return result.confidence

    short, long = "name h e a d\n", "name f a c a d e b e a c h\n"
    assert confidence(long + short) == confidence(short + long) == confidence(short) < 0.99


def test_one_long_phone_does_not_hide_that_the_others_are_hurried():
    assert score_of(20, [0.1] * 6, 0, 0) == pytest.approx(20)
    assert score_of(20, [0.04] * 5 + [0.4], 0, 0) == pytest.approx(20 - 12 * np.log(0.6 / 0.36))


def test_the_threshold_is_its_own(model):
    parts = 0.5, "facade", "beach", 0.3, "bad", 1.0
    assert heard(model, *parts, wake_threshold=1) == []
    assert heard(model, *parts, threshold=1) == [WOKEN, ("no-match", "not in grammar")]


def test_a_file_gives_its_command(model):
    recognizer = oasis.Recognizer(oasis.Grammar.from_phrases(["bad", "head"]), model=model, wake=WAKE)
    samples, truth = sounded(1.2, "head", 1.0, "facade", "beach", "bad", 0.1)
    result = recognizer.recognize(samples, RATE, offset=1.0)
    assert result.text == "bad" and result.words[0].start == pytest.approx(truth[-1][1], abs=0.03)
    assert recognizer.recognize(sounded(0.3, "bad")[0], RATE).reason == "no wake word"


@dataclass(frozen=True)
class Forbids:
    text: str

    def score_sentences(self, samples, readings):
        assert 0 <= readings[0].words[0].start < readings[0].words[-1].end <= len(samples) / RATE
        return [-np.inf if reading.text == self.text else 0.0 for reading in readings]


def test_a_sentence_source_may_refuse_it(model):
    parts = 0.5, "facade", "beach", 1.0, "badge", "decade", 1.0
    assert heard(model, *parts, grammar=None, rescore=Forbids(WAKE)) == [("wake", "badge decade")]


@pytest.mark.parametrize(
    "options",
    [{}, {"wake": []}, {"wake": " "}, {"wake": [3]}, {"wake": "hey ..."}, {"wake": "computer", "wake_threshold": 2}],
)
def test_a_wrong_call(options):
    with pytest.raises(oasis.UsageError):
        oasis.Recognizer(**options)


@pytest.mark.parametrize("name", ["en", "en-hmm"])
def test_speech(name, say):
    recognizer = oasis.Recognizer("lights", model=name, wake="Hey Jupiter")
    texts = "dim the hall to ten", "so I said to him, hey jupiter, dim the kitchen to forty"
    pieces = [np.pad(audio.load(say(text), RATE), RATE) for text in texts]
    woken, command = recognizer.stream(pieces, RATE)
    assert (woken.status, woken.text, command.slots) == ("wake", "Hey Jupiter", {"room": "kitchen", "level": 40})


def test_the_commands(run, say):
    said = say("hey jupiter, dim the kitchen to forty")
    status, output, _ = run("listen", "--wake", "hey jupiter", "--wake", "hey athena", "--json", said)
    assert (json.loads(output)["status"], json.loads(output)["text"]) == ("wake", "hey jupiter")
    status, output, _ = run("listen", "--wake", "hey jupiter", "-g", "lights", said)
    assert status == 0 and "(wake)  hey jupiter" in output and "dim the kitchen to forty" in output
    status, output, messages = run(
        "grammar", "check", *(f"--wake={each}" for each in ("go", "a little", "hey jupiter"))
    )
    assert status == 0 and "'go' is too short" in messages and "'a little' is too common" in messages
    assert "jupiter" in output and "jupiter" not in messages
