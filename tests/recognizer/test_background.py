"""Fainter voices and tones around a command cost nothing and add nothing. The speaker's own words always count."""

import numpy as np
import pytest

import oasis
from oasis.audio import load
from oasis.evaluation.explanation import explain
from oasis.features.tones import tone_frames
from oasis.language import one_of, optional, repeat
from oasis.recognizer import utterance
from oasis.recognizer.background import with_background
from oasis.recognizer.lattices.records import LANGUAGE
from oasis.search import Table
from tests.tones import RATE, WORDS, sounded, tone_model

MODELS = ["en", "en-classic", "en-hmm"]
LONGER = "turn on the light in the kitchen"
TALK = "the weather in the north will stay rather cold and wet until the weekend, and then a warm wind is expected"


def rule_of(*parts):
    grammar = oasis.Grammar()
    grammar.add_rule("rule", *parts)
    return grammar


def mixed(*parts):
    """Each is samples, their gain in dB and their start in seconds."""
    total = np.zeros(max(round(start * RATE) + len(samples) for samples, _, start in parts), np.float32)
    for samples, decibels, start in parts:
        total[round(start * RATE) :][: len(samples)] += samples * 10 ** (decibels / 20) / np.abs(samples).max() / 3
    return total


def test_a_pause_nears_the_free_loop_as_background_gets_likely_in_a_case_worked_by_hand():
    spans = np.array([[0, 1], [1, 2], [0, 2], [2, 3], [3, 4]])
    table = Table(4, 2, spans, np.full((5, 9), -9, np.float32), np.zeros(5, np.float32))
    background = np.exp([0, -1.5, -3, -np.inf])
    g1 = with_background(table, np.full(4, -1.0), background, 3.0, tone_model()).g1
    assert g1[:, 0].tolist() == [-1, -3, -9, -9, -9] and g1[:, 1].tolist() == [-np.inf, -9, -np.inf, -9, -9]
    assert (table.g1 == -9).all()


@pytest.mark.parametrize("hmm", [False, True])
def test_faint_words_add_nothing_to_a_loop_but_phones_hear_them(hmm):
    model, loop = tone_model(hmm), rule_of(repeat(one_of(*WORDS)))
    faint, loud = sounded(0.1, "bad", "dab", "acd", "cdb")[0], sounded("cab", "abc")[0]
    scene = mixed((faint, -24, 0), (loud, 0, 1.5), (faint, -24, 2.5))

    def heard(grammar, samples=scene):
        return oasis.Recognizer(grammar, model=model, threshold=0).recognize(samples, RATE)

    result = heard(loop)
    assert result.text == "cab abc" and result.words[0].start == pytest.approx(1.5, abs=0.03)
    assert heard(loop, faint).text == "bad dab acd cdb"  # by itself it is the foreground
    assert "b a d" in heard(oasis.Phones()).text


@pytest.mark.parametrize("model", MODELS)
def test_a_talker_costs_nothing_in_a_file_or_a_stream(model, speech, say):
    talk = load(say(TALK, "awb"), RATE)
    scene, recognizer = mixed((talk, -22, 0), (speech, 0, 2.2)), oasis.Recognizer("lights", model=model)
    result = recognizer.recognize(scene, RATE)
    assert result.text == "dim the kitchen to forty" and result.words[0].start == pytest.approx(2.4, abs=0.1)
    assert [each.text for each in recognizer.stream(scene, RATE) if each] == [result.text]


def test_a_faint_voice_next_to_the_command_is_passed_over(speech, say):
    talk = np.trim_zeros(np.round(load(say("we all mean well in our way", "awb"), RATE), 2))[:RATE]
    command = np.trim_zeros(np.round(speech, 2))
    scene = mixed((np.random.default_rng(0).standard_normal(3 * RATE), -55, 0), (talk, -13, 0.05), (command, 0, 1.05))
    assert oasis.Recognizer("lights").recognize(scene, RATE).text == "dim the kitchen to forty"


@pytest.mark.parametrize("decibels", [-10, -13])
@pytest.mark.parametrize(("ending", "expected"), [("", ["turn on the light"]), ("in the kitchen", [LONGER, ""])])
def test_an_ending_that_is_as_faint_as_another_voice_is_not_dropped(decibels, ending, expected, say):
    def spoken(text, voice):
        return np.trim_zeros(np.round(load(say(text, voice), RATE), 2))

    talk, command = spoken(TALK, "awb"), spoken("turn on the light", "rms")
    parts, end = [(talk[: 2 * RATE], decibels, 0), (command, 0, 2)], 2.05 + len(command) / RATE
    if ending:
        parts.append((spoken(ending, "rms"), decibels, end))
        end += len(parts[-1][0]) / RATE
    recognizer = oasis.Recognizer(rule_of("turn on the light", optional("in the kitchen")))
    assert recognizer.recognize(mixed(*parts, (talk[2 * RATE :], decibels, end + 0.05)), RATE).text in expected


@pytest.mark.parametrize("voices", [("rms", "slt"), ("slt", "awb")])
def test_a_command_survives_automatic_gain_that_leaves_its_end_as_faint_as_the_talker(voices, say):
    command, talk = (load(say(text, voice), RATE) for text, voice in zip((LONGER, TALK), voices, strict=True))
    scene = mixed((talk, -18, 0), (command, 0, 2))
    decibels = np.interp(np.arange(len(scene)) / RATE, [2.3, 2.9, 4, 5], [0, -16, -16, 0])
    recognizer = oasis.Recognizer(rule_of("turn on the light", optional("in the kitchen")))
    assert recognizer.recognize(scene * np.float32(10) ** np.float32(decibels / 20), RATE).text == LONGER


def test_a_television_does_not_hold_an_utterance_open(speech, say):
    talk = np.tile(load(say(TALK, "awb"), RATE)[RATE // 4 : -RATE // 4], 3)
    scene, given = mixed((talk, -22, 0), (speech, 0, 8)), []

    def chunks():
        for start in range(0, len(scene), 800):
            given.append(start / RATE)
            yield scene[start : start + 800]

    match = next(result for result in oasis.Recognizer("lights").stream(chunks(), RATE) if result)
    assert match.text == "dim the kitchen to forty"
    assert given[-1] - match.words[-1].end < 1.2 < len(scene) / RATE - given[-1]


@pytest.mark.parametrize("decibels", [0, -8, -12, -16])
@pytest.mark.parametrize(("pause", "voice"), [(0.0, "rms"), (0.2, "rms"), (0.1, "rms"), (0.1, "slt"), (0.4, "awb")])
def test_the_speakers_own_soft_word_counts(decibels, pause, voice, say):
    dont, command = (
        np.trim_zeros(np.round(load(say(text, voice), RATE), 2)) for text in ("don't", "turn on the light")
    )
    recognizer = oasis.Recognizer(oasis.Grammar.from_phrases(["turn on the light", "turn off the light"]))
    hiss = np.random.default_rng(0).standard_normal(3 * RATE)
    assert recognizer.recognize(mixed((hiss, -55, 0), (command, 0, 1)), RATE)
    result = recognizer.recognize(
        mixed((hiss, -55, 0), (dont, decibels, 1 - pause - len(dont) / RATE), (command, 0, 1)), RATE
    )
    assert (result.status, result.reason) == ("no-match", "not in grammar")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("hertz", [(440,), (697, 1209), (1800,)])
def test_a_prompt_tone_is_no_word_and_costs_nothing(model, hertz, speech):
    beep = np.sin(2 * np.pi * np.outer(np.arange(RATE // 4) / RATE, hertz)).sum(axis=1) * np.hanning(RATE // 4) ** 0.05
    hiss = np.random.default_rng(0).standard_normal(RATE)
    short_words = oasis.Recognizer(oasis.Grammar.from_phrases(["on", "off", "go", "no"]), model=model)
    assert not short_words.recognize(mixed((hiss, -60, 0), (beep, 0, 0.3)), RATE)
    scene = mixed((hiss, -60, 0), (beep, 3, 0.3), (speech, 0, 0.7))
    assert (
        oasis.Recognizer("lights", model=model, threshold=0.25).recognize(scene, RATE).text
        == "dim the kitchen to forty"
    )


def test_real_speech_is_not_taken_for_a_tone(shared):
    from oasis.corpus import read_corpus

    clips = [
        clip for name in ("accented", "commands") for clip in read_corpus(shared / f"speech/train/{name}.jsonl")[::40]
    ]
    recordings = [clip.samples(RATE) for clip in clips]
    assert not any(tone_frames(samples, 0.02, len(samples) // 320).any() for samples in recordings)


def test_a_refusal_says_why(speech):
    recognizer, hiss = oasis.Recognizer("yes-no"), np.random.default_rng(0).normal(0, 0.01, RATE)
    results = [recognizer.recognize(samples, RATE) for samples in (speech, hiss, np.zeros(RATE))]
    assert [result.as_dict()["reason"] for result in results] == ["not in grammar", "no speech", "no speech"]
    assert "reason" not in oasis.Recognizer("lights").recognize(speech, RATE).as_dict()


def test_a_picture_explains_the_scores_that_the_search_had(speech, say):
    scene, recognizer = mixed((load(say(TALK, "awb"), RATE), -22, 0), (speech, 0, 2.2)), oasis.Recognizer("lights")
    explanation = explain(recognizer, scene)
    assert explanation.is_background[:90].mean() > 0.7 and not explanation.is_background[125:180].any()
    by_sources = sum(total[-1] for name, total in explanation.best.totals.items() if name not in (LANGUAGE, "decoder"))
    assert by_sources == pytest.approx(sum(segment.g1 for segment in explanation.best.solution.segments), abs=0.01)


def test_audio_too_long_to_keep_is_searched_as_it_comes(monkeypatch):
    samples = sounded(0.3, *[part for word in WORDS * 4 for part in (word, 0.3)])[0]
    recognizer = oasis.Recognizer(rule_of(repeat(one_of(*WORDS))), model=tone_model())
    kept = recognizer.recognize(samples, RATE)
    monkeypatch.setattr(utterance, "_LONGEST_KEPT", 3.0)
    streamed = recognizer.recognize(samples, RATE)
    assert [(word.word, word.start, word.end) for word in streamed.words] == [
        (w.word, w.start, w.end) for w in kept.words
    ]
    assert streamed and kept.text.split() == WORDS * 4
