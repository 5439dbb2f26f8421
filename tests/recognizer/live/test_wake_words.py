import json
from dataclasses import dataclass

import numpy as np
import pytest

import oasis
from oasis import audio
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


@pytest.mark.parametrize(
    ("parts", "expected"),
    [((), WAKE), ((0.1, "chef"), f"{WAKE} chef"), ((0.1, "hedge"), WAKE), ((1.5, "chef"), WAKE)],
)
def test_of_two_phrases_that_begin_alike_the_one_that_was_said_wins(model, parts, expected):
    recognizer = oasis.Recognizer(model=model, wake=[WAKE, f"{WAKE} chef"])
    samples = sounded(0.5, "facade", "beach", *parts, 2.0)[0]
    assert [result.text for result in recognizer.stream(samples, RATE)] == [expected]


@pytest.mark.parametrize("said", [("facade",), ("beach",), ("hedge", "beach"), ("facade", "beef")])
def test_every_word_must_be_there(model, said):
    assert heard(model, 0.5, *said, 1.0, grammar=None) == []


def test_each_phrase_may_have_its_own_threshold(model):
    samples = sounded(0.5, "facade", "beach", 1.0, "badge", "decade", 1.0)[0]
    for wake, others in ({WAKE: 1, "badge decade": None}, None), ({WAKE: None, "badge decade": 0.1}, 1):
        recognizer = oasis.Recognizer(model=model, wake=wake, wake_threshold=others)
        assert [result.text for result in recognizer.stream(samples, RATE)] == ["badge decade"]


def test_a_long_pronunciation_lends_nothing_to_a_short_one(model, tmp_path):
    def confidence(entries):
        (path := tmp_path / "words.dict").write_text(entries)
        recognizer = oasis.Recognizer(model=model, wake="name", lexicon=path, wake_threshold=0.001)
        [result] = recognizer.stream(sounded(0.5, "head", 0.5)[0], RATE)
        return result.confidence

    short, long = "name h e a d\n", "name f a c a d e b e a c h\n"
    assert confidence(long + short) == confidence(short + long) == confidence(short)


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
    [
        {},
        {"wake": []},
        {"wake": {"computer": "high"}},
        {"wake": {"computer": -1}},
        {"wake": " "},
        {"wake": [3]},
        {"wake": "hey ..."},
        {"wake": "computer", "wake_threshold": 2},
    ],
)
def test_a_wrong_call(options):
    with pytest.raises(oasis.UsageError):
        oasis.Recognizer(**options)


@pytest.mark.parametrize("name", ["en", "en-hmm"])
def test_speech(name, say):
    recognizer = oasis.Recognizer("lights", model=name, wake="Hey Jupiter")
    texts = "dim the hall to ten", "so I said to him, hey jupiter, dim the kitchen to forty"
    pieces = [np.pad(audio.load(say(text, "awb"), RATE), RATE) for text in texts]
    woken, command = recognizer.stream(pieces, RATE)
    assert (woken.status, woken.text, command.slots) == ("wake", "Hey Jupiter", {"room": "kitchen", "level": 40})


def test_the_commands(run, say):
    said = say("hey jupiter, dim the kitchen to forty")
    status, output, _ = run("listen", "--wake", "hey jupiter", "--wake", "hey athena", "--json", said)
    assert (json.loads(output)["status"], json.loads(output)["text"]) == ("wake", "hey jupiter")
    status, output, _ = run("listen", "--wake", "hey jupiter", "-g", "lights", said)
    assert status == 0 and "(wake)  hey jupiter" in output and "dim the kitchen to forty" in output
    assert run("listen", "--wake", "hey jupiter=1", said)[:2] == (0, "")
    status, _, messages = run("listen", "--wake", "hey jupiter=high", said)
    assert status == 2 and "a threshold must follow" in messages
    status, output, messages = run(
        "grammar", "check", *(f"--wake={each}" for each in ("go", "a little", "hey jupiter"))
    )
    assert status == 0 and "'go' is too short" in messages and "'a little' is too common" in messages
    assert "jupiter" in output and "jupiter" not in messages
