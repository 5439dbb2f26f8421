"""When the speaker is done, and the turns of a dialogue."""

import numpy as np
import pytest

import oasis
from tests.recognizer.live.test_streams import chunked
from tests.tones import RATE, sounded, tone_model


@pytest.fixture(scope="module", params=[False, True], ids=["segmental", "hmm"])
def model(request):
    return tone_model(request.param)


def of(model, *phrases):
    return oasis.Recognizer(oasis.Grammar.from_phrases(phrases), model=model)


@pytest.fixture(scope="module")
def recognizer(model):
    return of(model, "bad cafe head", "dab", "gege dab")


def timed(listener, samples, size=160):
    """Each result's text, reason or status, with the seconds of audio that it took."""
    return [
        (result.text or result.reason or result.status, pytest.approx((at + size) / RATE, abs=0.09))
        for at in range(0, len(samples), size)
        for result in listener.push(samples[at : at + size])
    ]


def test_a_pause_in_an_unfinished_sentence_waits_and_one_after_it_does_not(recognizer):
    samples, truth = sounded(0.5, "bad", 1.8, "cafe", 1.2, "head", 3.0)
    assert timed(recognizer.listener(RATE), samples) == [("bad cafe head", truth[-1][2] + 0.8)]
    assert timed(recognizer.listener(RATE, incomplete_silence=1.5), samples)[0] == ("not in grammar", truth[0][2] + 1.5)


@pytest.mark.parametrize(
    ("word", "options", "wait"),
    [
        ("bad", {}, 2.0),
        ("bad", {"incomplete_silence": 3.5}, 3.5),
        ("bad", {"end_silence": 3.0}, 3.0),
        ("gfgefg", {}, 0.8),
    ],
)
def test_only_the_start_of_a_sentence_is_waited_for(recognizer, word, options, wait):
    samples, [(_, _, end)] = sounded(0.5, word, 4.0)
    assert timed(recognizer.listener(RATE, **options), samples) == [("not in grammar", end + wait)]


@pytest.mark.parametrize("parts", [["dab"], ["gege", 1.5, "dab"]])
def test_a_false_start_does_not_swallow_the_next_sentence(recognizer, parts):
    samples, truth = sounded(0.5, "badcafe", 1.3, *parts, 3.0)
    [result] = recognizer.stream(samples, RATE)
    assert (result.text, result.words[0].start) == (" ".join(parts[::2]), pytest.approx(truth[1][1], abs=0.03))


def test_chunks_do_not_matter(recognizer):
    samples, _ = sounded(1.4, "bad", 1.3, "dab", 2.5, "gege", 1.1, "dab", 1.0)
    options = {"no_input": 1.0, "speech_start": True, "partials": True}
    whole = list(recognizer.stream(samples, RATE, **options))
    told = [each.text or each.reason or each.status for each in whole if each.status != "partial"]
    assert told == ["no speech", "speech-start", "dab", "no speech", "speech-start", "gege dab"]
    for sizes in (160,), (1, 0, 9001, 77):
        parts = list(recognizer.stream(chunked(samples, *sizes), RATE, **options))
        assert [(each, each._span) for each in parts] == [(each, each._span) for each in whole]


def test_no_input_counts_from_the_start_each_result_and_each_turn(recognizer):
    listener, (samples, _) = recognizer.listener(RATE, no_input=2), sounded(3.9, "dab", 4.0)
    assert timed(listener, samples) == [("no speech", 2), ("dab", 4.94), ("no speech", 6.94)]
    listener.begin_turn(no_input=3)
    assert timed(listener, sounded(4.0)[0]) == [("no speech", 3)]
    listener.begin_turn(no_input=None)
    assert timed(listener, sounded(9.0)[0]) == listener.end() == []


def test_a_turn_takes_over_speech_that_has_begun(model):
    first, second = of(model, "bad"), of(model, "cafe head")
    samples, truth = sounded(0.3, "bad", 1.0, "cafe", 0.6, "head", 1.0)
    for seconds in 1.4, 1.7, 2.4, 3.0:
        listener, cut = first.listener(RATE), round(seconds * RATE)
        assert [each.text for each in listener.push(samples[:cut])] == ["bad"]
        listener.begin_turn(second)
        [result] = listener.push(samples[cut:])
        assert (result.text, result.words[0].start) == ("cafe head", pytest.approx(truth[1][1], abs=0.03))


def test_a_turn_can_begin_inside_a_long_chunk(model):
    listener, turns, heard = of(model, "bad").listener(RATE, no_input=2), [of(model, "cafe"), of(model, "head")], []
    for result in listener.stream(sounded(0.3, "bad", 1.0, "head", 1.0, "cafe", 3.0)[0]):
        heard.append(result.text or result.reason)
        listener.begin_turn(turns.pop() if turns else None)
    assert heard == ["bad", "head", "cafe", "no speech"]


def test_wrong_calls(recognizer):
    for options in {"no_input": 0}, {"incomplete_silence": np.nan}, {"end_silence": None, "speech_start": True}:
        with pytest.raises(oasis.UsageError):
            recognizer.listener(RATE, **options)
    for turn, message in ("lights", "needs a Recognizer"), (of(tone_model(), "bad"), "one model"):
        with pytest.raises(oasis.UsageError, match=message):
            recognizer.listener(RATE).begin_turn(turn)


def test_a_short_pause_begins_no_second_try(recognizer):
    samples, _ = sounded(0.5, "badcafe", 0.65, "dab", 3.0)
    assert [each.status for each in recognizer.stream(samples, RATE)] == ["no-match"]


def test_a_turn_needs_no_wake_word(model):
    listener = oasis.Recognizer(oasis.Grammar.from_phrases(["bad"]), model=model, wake="facade").listener(RATE)
    samples = sounded(0.5, "bad", 1.5)[0]
    assert listener.push(samples) == []
    listener.begin_turn()
    assert [each.text for each in listener.push(np.tile(samples, 2))] == ["bad"]
