import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soxr
from rapidfuzz.distance import Levenshtein

import oasis
from oasis.corpus import read_corpus
from oasis.evaluation.error_rates import ErrorRates
from oasis.language import rule, slot

SAID, SLOTS = "dim the kitchen to forty", {"room": "kitchen", "level": 40}


@pytest.fixture(scope="module")
def lights():
    return oasis.Recognizer("lights")


@pytest.mark.parametrize("model", ["en", "en-classic"])
def test_the_sample_gives_its_words_slots_and_times(model, sample):
    result = oasis.Recognizer("lights", model=model).recognize(sample)
    assert (result.status, result.text, result.rule, result.slots) == ("match", SAID, "dim", SLOTS)
    times = [time for word in result.words for time in (word.start, word.end)]
    assert [word.word for word in result.words] == SAID.split()
    assert times == sorted(times) and 0.1 < times[0] < 0.3 and 1.3 < times[-1] < 1.8


def test_every_way_to_hand_over_audio(lights, sample, speech):
    stereo = np.stack([soxr.resample(speech, 16000, 44100)] * 2, axis=1)
    assert lights.recognize(io.BytesIO(sample.read_bytes())).text == SAID
    assert lights.recognize((speech * 32767).astype(np.int16), rate=16000).text == SAID
    assert lights.recognize(stereo, rate=44100).text == SAID


def test_times_count_from_the_start_of_the_recording(lights, speech):
    later = lights.recognize(np.concatenate([np.zeros(32000, np.float32), speech]), 16000, offset=2)
    assert later.words[0].start == pytest.approx(lights.recognize(speech, 16000).words[0].start + 2)


@pytest.mark.parametrize("level", [0.0, 0.3])
@pytest.mark.parametrize("length", [1, 400, 32000])
def test_digital_silence_never_matches(length, level):
    result = oasis.Recognizer("digits", threshold=0).recognize(np.full(length, level, np.float32), 16000)
    assert (result.status, result.text, result.confidence, bool(result)) == ("no-match", "", 0, False)


def test_a_sound_too_brief_for_a_word_is_refused(speech):
    vowel = speech[18400:][:800]  # 50 ms of "forty"
    assert not oasis.Recognizer(oasis.Grammar.from_phrases(["awe"])).recognize(np.pad(vowel, 8000), 16000)


def test_a_clip_too_short_for_the_grammar_is_no_match(speech):
    assert oasis.Recognizer("lights", threshold=0).recognize(speech[4000:4800], 16000).status == "no-match"


def test_nan_samples_are_refused(lights, speech):
    with pytest.raises(oasis.AudioError, match="NaN"):
        lights.recognize(np.where(np.arange(len(speech)) == 99, np.nan, speech), 16000)


@pytest.mark.parametrize("phrases", [["play some music", "stop"], [f"{SAID} percent after dinner"], ["dim the", "to"]])
def test_what_the_grammar_lacks_is_refused_unless_rejection_is_off(phrases, sample):
    grammar = oasis.Grammar.from_phrases(phrases)
    refused = oasis.Recognizer(grammar).recognize(sample)
    assert (refused.status, refused.text, refused.words) == ("no-match", "", [])
    assert oasis.Recognizer(grammar, threshold=0).recognize(sample).text in phrases


def test_noise_is_refused():
    noise = np.random.default_rng(0).standard_normal(32000).cumsum()
    assert not oasis.Recognizer("yes-no").recognize(noise / np.abs(noise).max(), 16000)


def test_alternatives_differ_and_share_one_scale(sample):
    grammar = oasis.Grammar.from_phrases([SAID, "dim the kitchen to fourteen", "dim the kitten to forty", "stop"])
    result = oasis.Recognizer(grammar, nbest=3).recognize(sample)
    confidences = [alternative.confidence for alternative in result.alternatives]
    assert len({alternative.text for alternative in result.alternatives}) == 3
    assert (result.alternatives[0].text, confidences[0]) == (result.text, result.confidence)
    assert confidences == sorted(confidences, reverse=True) and sum(confidences) <= 1.001


def test_the_word_in_doubt_has_the_lowest_confidence(sample):
    grammar = oasis.Grammar.from_phrases(["dim the bathroom to forty"])
    words = oasis.Recognizer(grammar, threshold=0).recognize(sample).words
    assert min(words, key=lambda word: word.confidence).word == "bathroom"


def test_no_result_depends_on_earlier_clips_or_other_threads(lights, speech):
    clips = [speech, speech[::-1], speech[:12000], speech[9000:]] * 3
    alone = [oasis.Recognizer("lights", model=lights.model).recognize(clip, 16000) for clip in clips[:4]]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda clip: lights.recognize(clip, 16000), clips)) == alone * 3


def test_a_changed_grammar_takes_effect_at_the_next_utterance(speech):
    grammar = oasis.Grammar()
    grammar.add_rule("dim", "dim the", slot("room", rule("rooms")), "to forty")
    grammar.set_list("rooms", ["hall"])
    recognizer = oasis.Recognizer(grammar, threshold=0)
    under_way = recognizer.listener(16000, end_silence=None)
    under_way.push(speech)
    grammar.set_list("rooms", ["hall", "Kitchen"])
    assert under_way.end()[0].slots == {"room": "hall"}
    assert recognizer.recognize(speech, 16000).slots == {"room": "Kitchen"}


def test_guessed_pronunciations_are_listed_and_a_lexicon_wins(tmp_path, sample):
    grammar = oasis.Grammar.from_phrases(["dim the Zyqx to forty", "dim the hall to forty"])
    assert list(oasis.Recognizer(grammar).guessed) == ["Zyqx"]
    (tmp_path / "own.dict").write_text("zyqx K IH CH AH N\n")
    recognizer = oasis.Recognizer(grammar, lexicon=tmp_path / "own.dict")
    assert (recognizer.guessed, recognizer.recognize(sample).text) == ({}, "dim the Zyqx to forty")


@pytest.mark.parametrize("ngram", [True, False])
def test_phones(ngram, sample):
    said = "D IH M DH AH K IH CH AH N T UW F AO R T IY"
    heard = oasis.Recognizer(oasis.Phones(ngram), threshold=0).recognize(sample).text
    assert "K IH CH" in heard
    assert Levenshtein.distance(said.split(), heard.split()) <= 5  # 30% of them; real speech has about 20


@pytest.mark.parametrize("wrong", [{"threshold": 1.5}, {"threshold": float("nan")}, {"nbest": 0}])
def test_wrong_arguments(wrong):
    with pytest.raises(oasis.UsageError, match=next(iter(wrong))):
        oasis.Recognizer("digits", **wrong)


def test_recognition_imports_nothing_heavy(sample):
    program = f"import oasis, sys; oasis.Recognizer('lights').recognize({str(sample)!r}); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert not {"torch", "scipy", "sklearn", "networkx", "matplotlib", "oasis.training"} & set(modules)


@pytest.mark.parametrize(("model", "most"), [("en", 10), ("en-classic", 40)])
def test_real_speech(model, most, shared):
    clips = read_corpus(shared / "speech/dev/orders.jsonl")[:30]
    tasks = shared / "speech/tasks"
    recognizer = oasis.Recognizer(tasks / "orders.xml", model=model, lexicon=tasks / "extra.dict", threshold=0)
    assert ErrorRates.of((clip, recognizer.recognize(clip.audio)) for clip in clips).error.percent <= most
