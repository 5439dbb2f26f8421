"""Free text, on synthesised speech and on the failing inputs."""

import json
import logging
from itertools import pairwise, product

import numpy as np
import pytest

import oasis
from oasis.audio import load
from oasis.language import one_of, rule, slot
from oasis.language.speech.wildcards import Place, Runs

RATE, FREE = 16000, rule("builtin:dictation")


@pytest.fixture(scope="module")
def model():
    return oasis.Model.load()


@pytest.fixture(scope="module")
def grammar():
    grammar = oasis.Grammar()
    grammar.add_rule("add", "add", slot("item", FREE), "to my shopping list")
    grammar.add_rule("search", "search for", FREE)
    grammar.add_rule("urgent", slot("task", FREE), "is urgent")
    grammar.add_rule("tell", "tell", slot("who", FREE), "that", slot("what", FREE))
    grammar.add_rule("play", "play", FREE)
    grammar.add_rule("play in", "play", FREE, "in the", slot("room", one_of("kitchen", "garden")))
    grammar.add_rule("channel", "play channel", slot("channel", one_of(*map(str, range(1, 400)))))
    grammar.add_rule("note", "make a note of ... for tomorrow")
    return grammar


@pytest.fixture(scope="module")
def recognizer(grammar, model):
    return oasis.Recognizer(grammar, model=model, transcribe=True, nbest=3)


@pytest.mark.parametrize(
    ("text", "name", "slots"),
    [
        ("add peanut butter to my shopping list", "add", {"item": "peanut butter"}),
        ("search for cheap flights please", "search", {"dictation": "cheap flights"}),
        ("washing the car is urgent", "urgent", {"task": "washing the car"}),
        ("tell my brother that dinner is ready", "tell", {"who": "my brother", "what": "dinner is ready"}),
        ("play a song in the kitchen", "play in", {"dictation": "a song", "room": "kitchen"}),
        ("play dancing in the rain", "play", {"dictation": "dancing in the rain"}),
        ("play channel seven", "channel", {"channel": "7"}),
    ],
)
def test_the_words_go_into_the_slot(recognizer, say, text, name, slots):
    result = recognizer.recognize(say(text))
    assert (result.rule, result.slots, result.heard) == (name, slots, None)
    assert [word.word for word in result.words] == result.text.split()
    assert all(one.start < one.end <= after.start for one, after in pairwise(result.words))
    assert all(other.confidence < result.confidence for other in result.alternatives[1:])


def test_free_words_lie_where_alignment_puts_them(recognizer, model, say):
    path = say(text := "add some green apples to my shopping list")
    result, aligned = recognizer.recognize(path), oasis.Aligner(model=model).align(path, text)
    assert result.text == text
    np.testing.assert_allclose([word.end for word in result.words], [word.end for word in aligned.words], atol=0.07)


def test_a_plain_wildcard_shows_nothing_of_what_it_took(recognizer, say):
    result = recognizer.recognize(say("make a note of my secret number for tomorrow"))
    assert result.text == "make a note of ... for tomorrow" == " ".join(word.word for word in result.words)
    assert "secret" not in json.dumps(result.as_dict())


@pytest.mark.parametrize("text", ["don't add eggs to my shopping list", "search for", "what time is it please"])
def test_a_refusal_has_the_speech_in_heard_alone(recognizer, say, text):
    result = recognizer.recognize(say(text))
    assert (result.reason, result.text, result.words, result.heard) == ("not in grammar", "", [], text)


def test_silence_and_noise_never_become_text(model):
    recognizer, rng = oasis.Recognizer("builtin:dictation", model=model, transcribe=True), np.random.default_rng(0)
    hiss = rng.normal(0, 0.05, 2 * RATE)
    for samples in np.zeros(RATE), hiss, hiss * (np.arange(2 * RATE) // 3000 % 2), np.sin(np.arange(RATE) / 4) / 3:
        result = recognizer.recognize(samples.astype(np.float32), RATE)
        assert not result and not result.heard


def test_a_fainter_talker_stays_out_of_the_slot(recognizer, say):
    command = load(say("search for cheap flights"), RATE)
    talker = load(say("and then we all went home for dinner", "slt"), RATE)
    talker *= command.std() / talker.std() / 10
    assert recognizer.recognize(np.concatenate([command, talker]), RATE).slots == {"dictation": "cheap flights"}


def test_a_stream_gives_the_same_words(recognizer, say):
    samples = np.pad(load(say("add peanut butter to my shopping list"), RATE), RATE)
    assert [result.slots for result in recognizer.stream([samples], RATE)] == [{"item": "peanut butter"}]


def test_a_published_whisper_writes_too(tiny, grammar, model, say):
    recognizer = oasis.Recognizer(grammar, model=model, rescore="whisper-tiny")
    assert recognizer.recognize(say("tell my brother that dinner is ready")).slots["what"] == "dinner is ready"


def test_without_a_decoder_one_message_names_the_flag_and_listed_sentences_work(grammar, model, say, caplog):
    with caplog.at_level(logging.WARNING):
        recognizer = oasis.Recognizer(grammar, model=model, rescore="none", threshold=0)
        assert not recognizer.recognize(say("add peanut butter to my shopping list"))
        assert recognizer.recognize(say("play channel seven")).slots == {"channel": "7"}
    assert caplog.text.count("--rescore whisper-base") == 1
    with pytest.raises(oasis.UsageError, match="--rescore whisper-base"):
        oasis.Recognizer("lights", model=model, rescore="none", transcribe=True)


def test_the_command_prints_what_was_heard(run, sample):
    assert 'heard: "dim the kitchen to forty"' in run("recognize", "-g", "yes-no", "--transcribe", sample)[1]
    assert "heard" not in json.loads(run("recognize", "-g", "yes-no", "--json", sample)[1])


@pytest.mark.parametrize("rescore", [None, "none"])
def test_the_failing_inputs(shared, model, rescore):
    folder = shared / "faults" / "free-text"
    recognizer = oasis.Recognizer(folder / "g.txt", model=model, rescore=rescore)
    texts = [recognizer.recognize(folder / f"{name}.flac").text for name in ("add", "do-not-add", "search-for")]
    assert texts == ["add ... to my shopping list", "", ""]
    if rescore is None:
        result = oasis.Recognizer(folder / "g.yaml", model=model).recognize(folder / "add.flac")
        assert result.slots == {"item": "peanut butter"}


def test_a_wildcard_takes_exactly_the_runs_of_the_transcripts():
    said = {"a": [(1,)], "b": [(2, 3), (2,)], "c": [(4, 1)], "um": [(5,)], "?": []}
    transcripts = [["um", "a", "b", "um", "a", "c"], ["b", "a", "?", "c", "um"]]
    runs = Runs([(words, [0.0] * len(words)) for words in transcripts], said, {"um"})
    found, pending = set(), [((), each) for each in runs.entering(Place("...", "exit"), 0.0)]
    while pending:
        units, extension = pending.pop()
        if extension.state == "exit":
            found.add((extension.label, (*units, extension.unit)))
        elif extension.unit:
            pending += [((*units, extension.unit), each) for each in extension.state.extensions]
    every = (words[start:stop] for words in transcripts for stop in range(len(words) + 1) for start in range(stop))
    wanted = {
        (" ".join(["...", *run]), sum(ways, ()))
        for run in every
        for ways in product(*map(said.get, run))
        if "um" not in (run[0], run[-1])
    }
    assert found == wanted
