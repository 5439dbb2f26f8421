import itertools

import numpy as np
import pytest

import oasis
from oasis import audio
from oasis.features.spectra import BandPower
from tests.tones import RATE, sounded, tone_model


@pytest.fixture(scope="module", params=[False, True], ids=["segmental", "hmm"])
def recognizer(request):
    grammar = oasis.Grammar.from_phrases(["bad", "cafe", "head", "bad cafe"])
    return oasis.Recognizer(grammar, model=tone_model(request.param))


def chunked(samples, *sizes):
    at = 0
    for size in itertools.cycle(sizes):
        if at >= len(samples):
            return
        yield samples[at : (at := at + size)]


@pytest.mark.parametrize("rate", [16000, 44100])
def test_each_utterance_has_its_true_times(recognizer, rate):
    samples, truth = sounded("bad", 1.3, "head", 7.77, "cafe", rate=rate)
    results = list(recognizer.stream(chunked(samples, 999), rate))
    assert [result.text for result in results] == ["bad", "head", "cafe"]
    times = [(result.words[0].start, result.words[0].end) for result in results]
    np.testing.assert_allclose(times, [word[1:] for word in truth], atol=0.03)


def test_chunks_do_not_matter(recognizer):
    samples = np.int16(32767 * sounded(0.4, "bad", 0.3, "cafe", 1.1, "head", 0.2, rate=48000)[0])
    whole = list(recognizer.stream(samples, 48000, partials=True))
    assert [result.text for result in whole if result] == ["bad cafe", "head"]
    assert list(recognizer.stream(chunked(samples, 1, 0, 4801, 77), 48000, partials=True)) == whole
    assert list(recognizer.stream(chunked(samples.tobytes(), 333), 48000, partials=True)) == whole


@pytest.mark.parametrize(("end_silence", "texts"), [(1.5, ["bad cafe"]), (1.1, ["bad cafe"]), (0.9, ["bad", "cafe"])])
def test_a_pause_of_a_second(recognizer, end_silence, texts):
    samples, _ = sounded(0.5, "bad", 1.0, "cafe", 2.0)
    assert [result.text for result in recognizer.stream([samples], RATE, end_silence=end_silence)] == texts


@pytest.mark.parametrize("end_silence", [0.2, 0.8, 2.5])
def test_the_result_comes_when_the_end_silence_is_over(recognizer, end_silence):
    samples, [(_, _, end)] = sounded(0.73, "head", 4.0)
    chunks = iter(samples.reshape(-1, 160))
    assert next(recognizer.stream(chunks, RATE, end_silence=end_silence)).text == "head"
    assert (len(samples) - 160 * len(list(chunks))) / RATE == pytest.approx(end + end_silence, abs=0.04)


def test_partials_come_only_when_asked_for(recognizer):
    samples, _ = sounded(0.1, "bad", 0.6, "cafe", 1.0)
    results = list(recognizer.stream([samples], RATE, partials=True))
    assert [(each.status, each.text) for each in results] == [
        ("partial", "bad"),
        ("partial", "bad cafe"),
        ("match", "bad cafe"),
    ]
    assert list(recognizer.stream([samples], RATE)) == results[-1:]


def test_speech_without_end_is_cut(recognizer):
    samples, _ = sounded(*["bad", 0.1] * 200)
    assert len(list(recognizer.stream([samples], RATE))) == 2


def test_a_fault_loses_nothing_that_was_said(recognizer):
    results = recognizer.stream([sounded(0.3, "head", 0.1)[0], np.full(10, np.nan)], RATE)
    assert next(results).text == "head"
    with pytest.raises(oasis.AudioError, match="NaN"):
        next(results)


@pytest.mark.parametrize(
    ("chunks", "options"),
    [("a.wav", {}), (None, {}), ([], {"end_silence": 0}), ([], {"end_silence": np.nan}), ([], {"rate": 3})],
)
def test_a_wrong_call_fails_at_once(recognizer, chunks, options):
    with pytest.raises(oasis.OasisError):
        recognizer.stream(chunks, **{"rate": RATE, **options})


def test_a_change_to_the_grammar_reaches_the_next_utterance():
    grammar = oasis.Grammar.from_phrases(["bad"])
    results = oasis.Recognizer(grammar, model=tone_model()).stream([sounded("bad", 2.0, "head")[0]], RATE)
    assert next(results).text == "bad"
    grammar.set_list("phrases", ["head"])
    assert next(results).text == "head"


def test_speech_among_silence_and_noise(sample):
    recognizer, speech = oasis.Recognizer("lights"), audio.load(sample, RATE)
    noise = np.random.default_rng(0).normal(0, 0.003, 5 * RATE)
    pieces = [np.zeros(2 * RATE), speech, noise, speech / 30, np.zeros(RATE)]
    assert list(recognizer.stream([noise, noise], RATE)) == list(recognizer.stream([], RATE)) == []
    whole, results = recognizer.recognize(sample), list(filter(None, recognizer.stream(pieces, RATE)))
    assert [result.slots for result in results] == [{"room": "kitchen", "level": 40}] * 2
    for result, origin in zip(results, [2, 7 + len(speech) / RATE], strict=True):
        assert result.words[2].start == pytest.approx(origin + whole.words[2].start, abs=0.05)


def test_no_sample_passes_the_model_twice(speech, monkeypatch):
    recognizer, heard, push = oasis.Recognizer("lights"), [], BandPower.push
    monkeypatch.setattr(BandPower, "push", lambda *given: heard.append(given[1]) or push(*given))
    samples = np.concatenate([speech, np.zeros(3 * RATE), speech, speech[::-1], np.zeros(RATE), speech]) / 2
    samples = np.float32(samples + np.random.default_rng(0).normal(0, 1e-4, len(samples)))
    assert sum(map(bool, recognizer.stream(samples, RATE, partials=True))) == 2
    triples = np.lib.stride_tricks.sliding_window_view(np.concatenate(heard), 3)
    assert len(np.unique(triples, axis=0)) == len(triples) < len(samples) - 2 * RATE


def test_a_listener_takes_a_buffer_that_is_used_again(recognizer):
    samples, _ = sounded(0.4, "bad", 1.5, "head", 0.06)
    listener, buffer, results = recognizer.listener(RATE), np.empty((160, 1), np.float32), []
    for chunk in samples.reshape(-1, 160, 1):
        buffer[:] = chunk
        results += listener.push(buffer)
    assert [result.text for result in results] == ["bad"]
    assert results + listener.end() == list(recognizer.stream(samples, RATE))
    assert listener.end() == []
    with pytest.raises(oasis.UsageError, match="has ended"):
        listener.push(buffer)


def test_a_listener_still_has_what_was_said_after_a_fault(recognizer):
    listener = recognizer.listener(RATE)
    assert listener.push(sounded(0.3, "head", 0.1)[0]) == []
    with pytest.raises(oasis.AudioError, match="NaN"):
        listener.push(np.full(10, np.nan))
    assert [result.text for result in listener.end()] == ["head"]


def test_without_an_end_silence_all_is_one_utterance(recognizer):
    samples, _ = sounded(0.5, "bad", 3.0, "cafe", 2.0)
    listener = recognizer.listener(RATE, end_silence=None)
    assert not [result for chunk in chunked(samples, 777) for result in listener.push(chunk)]
    assert listener.end() == [recognizer.recognize(samples, RATE)]
    assert recognizer.listener(RATE, end_silence=None).end()[0].reason == "no speech"


def test_times_hold_where_the_model_starts_afresh_in_endless_noise(recognizer, monkeypatch):
    monkeypatch.setattr("oasis.recognizer.live.session._LONGEST_STRETCH", 3 * RATE)
    samples, truth = sounded(*[2.9, "head"] * 5, 1.0)
    noise = np.random.default_rng(1).normal(0, 0.01, len(samples)) * (np.arange(len(samples)) // 1600 % 2)
    results = list(filter(None, recognizer.stream(samples + noise, RATE)))
    np.testing.assert_allclose([each.words[0].start for each in results], [word[1] for word in truth], atol=0.04)
