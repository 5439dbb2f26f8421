"""The bundled model's second pass, as users meet it."""

import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import oasis
from oasis._support.attachments import Attachment
from oasis._support.files import cache_folder
from oasis.corpus import read_corpus
from oasis.evaluation import ErrorRates
from oasis.language import Lexicon
from oasis.search import Table
from oasis.whisper.listening import Listening
from oasis.whisper.network import Network
from oasis.whisper.second_pass import SecondPass

RATE = 16000


@pytest.fixture(scope="module")
def model():
    return oasis.Model.load()


def asked_under(model, sure):
    return replace(model, second_pass=replace(model.second_pass, sure=sure))


@pytest.fixture(scope="module")
def always(model):
    return asked_under(model, 1)


@pytest.fixture
def asked(monkeypatch):
    """The length of each window that the second pass hears."""
    lengths, rescored = [], SecondPass.rescored

    def counting(self, table, start, samples, language):
        lengths.append(len(samples) / RATE)
        return rescored(self, table, start, samples, language)

    monkeypatch.setattr(SecondPass, "rescored", counting)
    return lengths


def test_it_is_asked_only_in_doubt_and_hears_only_the_speech(model, speech, asked):
    padded = np.pad(speech, 5 * RATE) + np.random.default_rng(0).normal(0, 1e-4, len(speech) + 10 * RATE)
    first = oasis.Recognizer("lights", model=model, rescore="none").recognize(padded, RATE)
    sure = oasis.Recognizer("lights", model=asked_under(model, first.confidence - 0.01)).recognize(padded, RATE)
    assert sure == first and not asked
    second = oasis.Recognizer("lights", model=asked_under(model, 1)).recognize(padded, RATE)
    assert second.slots == first.slots and len(asked) == 1 and asked[0] < len(speech) / RATE + 0.8
    assert np.allclose([word.start for word in second.words], [word.start for word in first.words], atol=0.07)


@pytest.mark.parametrize("kept", [("second-phone", "second-anti-phone", "second-frames"), ("second-hmm",)])
def test_either_kind_of_head_hears_the_sample_alone(always, speech, kept):
    exponents = {name: 3 * each * (name in kept) for name, each in always.second_pass.exponents.items()}
    alone = always.with_exponents(exponents)
    alone = replace(alone, second_pass=replace(alone.second_pass, first_pass=0.0))
    assert oasis.Recognizer("lights", model=alone, threshold=0).recognize(speech, RATE).slots["level"] == 40


def test_its_table_is_the_weighted_sum_of_both_passes_and_beyond_its_window_only_pauses_stay(model, speech):
    second_pass, spans = model.second_pass, np.array([[0, 1], [2, 6], [12, 17], [30, 31], [200, 204]])
    g1 = np.random.default_rng(0).normal(size=(5, len(model.units))).astype(np.float32)
    found = second_pass.rescored(Table(204, 24, spans, g1, np.zeros(5)), 10, speech[:RATE], "en").g1
    frames = Listening(second_pass.network(), speech[:RATE], "en").frames[:50]
    heads = sum(
        second_pass.exponents[name] * source.score(frames, spans[2:4] - 10)
        for name, source in second_pass.fusion.sources.items()
    )
    np.testing.assert_allclose(found[2:4], second_pass.first_pass * g1[2:4] + heads, atol=1e-3)
    assert np.argwhere(np.isfinite(found[[0, 1, 4]])).tolist() == [[0, 0]]


def test_its_decoder_writes_words_as_they_are_spoken(model, speech):
    listening = Listening(model.second_pass.network(), speech, "en")
    said, *others = listening.scores(["dim the kitchen to forty", "dim the kitchen to fourteen", "dim the kitchen"])
    assert all(said.total > other.total + 2 for other in others)
    assert listening.own_reading().words[-3:] == ["kitchen", "to", "forty"]


def test_a_stream_a_file_and_threads_agree(always, speech):
    recognizer = oasis.Recognizer("lights", model=always, nbest=3)
    clips = [speech, speech[: len(speech) // 2], speech[::-1]] * 2
    alone = [recognizer.recognize(clip, RATE) for clip in clips]
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(lambda clip: recognizer.recognize(clip, RATE), clips)) == alone
    listener = recognizer.listener(RATE, end_silence=None)
    (streamed,) = [result for chunk in np.array_split(speech, 7) for result in listener.push(chunk)] + listener.end()
    assert streamed.text == alone[0].text and streamed.confidence == pytest.approx(alone[0].confidence, abs=0.01)


def test_no_result_depends_on_an_earlier_one(always, speech):
    near = oasis.Recognizer(oasis.Grammar.from_phrases(["dim the kitchen to fourteen"]), model=always, threshold=0)
    near.recognize(speech[::-1], RATE)
    first = near.recognize(speech, RATE)
    near.recognize(speech[::-1], RATE)
    oasis.Recognizer("lights", model=always).recognize(speech, RATE)
    assert near.recognize(speech, RATE) == first


def test_speech_longer_than_its_window_keeps_the_first_pass(always, speech, asked):
    (grammar := oasis.Grammar()).add_rule("again", oasis.language.repeat("dim the kitchen to forty"))
    count = 32 * RATE // len(speech) + 6
    result = oasis.Recognizer(grammar, model=always, threshold=0).recognize(np.tile(speech, count), RATE)
    assert result.text.count("forty") == count and not asked


def test_frames_of_a_long_recording_lie_on_its_sounds(model, speech):
    speech = speech[: len(speech) // 320 * 320]
    once, often = model.second_pass.frames_of(speech), model.second_pass.frames_of(np.tile(speech, 7))
    assert len(often) == 7 * len(once) == 7 * len(speech) // 320
    likeness = [(np.roll(often, shift, axis=0)[-len(once) :] * once).mean() for shift in (0, -2, 2)]
    assert np.argmax(likeness) == 0


def test_the_decoder_counts_as_well_as_it_knows_the_language(model):
    second_pass = replace(model.second_pass, languages={"en": 1.0, "de": 0.5})
    exponents = [second_pass.decoder_for(language).exponent for language in ("en", "de-AT")]
    assert exponents == [second_pass.decoder, second_pass.decoder / 2]
    assert second_pass.decoder_for("lt") is second_pass.decoder_for(None) is None


def test_without_a_decoder_its_heads_decide(always, speech, asked):
    abroad = replace(always, second_pass=replace(always.second_pass, languages={}))
    assert oasis.Recognizer("lights", model=abroad).recognize(speech, RATE).slots["level"] == 40 and asked
    assert not oasis.Recognizer(oasis.Grammar.from_phrases(["dim the kitchen to ten"]), model=abroad).recognize(
        speech, RATE
    )


class Spy:
    def score_sentences(self, samples, readings):
        self.spoken = readings[0].spoken
        return [0.0] * len(readings)


@pytest.mark.parametrize(
    ("written", "entries", "spoken"),
    [
        ("dim the kitchen to 40", {}, "dim the kitchen to forty"),
        ("Dim the kitchen, to forty!", {}, "dim the kitchen to forty"),
        ("dim the ... to forty", {}, "dim the kitchen to forty"),
        ("dim the boudoir to forty", {"boudoir": [("K", "IH", "CH", "AH", "N")]}, None),
    ],
)
def test_a_reading_gives_the_words_that_were_said_or_else_none(model, speech, written, entries, spoken):
    knowing = replace(model, lexicon=Lexicon.english().with_entries(entries))
    oasis.Recognizer(oasis.Grammar.from_phrases([written]), model=knowing, rescore=(spy := Spy())).recognize(
        speech, RATE
    )
    assert (spy.spoken and " ".join(word.strip(",!") for word in " ".join(spy.spoken).lower().split())) == spoken


@pytest.mark.parametrize("said", ["imposta un minuto", "imposta una pausa", "imposta uno sfondo"])
def test_a_number_in_another_language_is_read_in_the_form_that_was_said(model, said, tmp_path):
    if not shutil.which("espeak-ng"):
        pytest.skip("needs espeak-ng")
    subprocess.run(["espeak-ng", "-v", "it", "-w", tmp_path / "said.wav", said], check=True)
    grammar = oasis.Grammar.from_phrases([f"imposta 1 {said.split()[-1]}"])
    oasis.Recognizer(grammar, model=model, language="it", rescore=(spy := Spy())).recognize(tmp_path / "said.wav")
    assert " ".join(spy.spoken) == said


def test_the_command_needs_no_download_and_none_gives_the_first_pass(command, sample, model, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HOME", str(tmp_path))
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    (grammar := tmp_path / "near.txt").write_text("dim the kitchen forty\n")
    line = "recognize", "-g", grammar, "--threshold", 0, "--json", sample
    both, first = (json.loads(command(*line, *more).stdout)["confidence"] for more in ((), ("--rescore", "none")))
    assert first == oasis.Recognizer(grammar, model=model.first_pass(), threshold=0).recognize(sample).confidence
    assert both == oasis.Recognizer(grammar, model=model, threshold=0).recognize(sample).confidence != first


def test_it_mends_errors_of_real_people(model, shared):
    clips, grammar = read_corpus(shared / "speech/dev/lively.jsonl")[::2], shared / "speech/tasks/lively.gram"

    def error(each):
        recognizer = oasis.Recognizer(grammar, model=each, threshold=0)
        return ErrorRates.of((clip, recognizer.recognize(clip.audio)) for clip in clips).error.percent

    assert error(model) < 0.75 * error(model.first_pass())


@pytest.mark.parametrize("guide", ["dim the kitchen to forty", "dim a big kitchen to forty", "the to the to", "stop"])
def test_drafts_change_nothing_of_its_own_reading(model, speech, guide, monkeypatch):
    def own_reading():
        listening = Listening(model.second_pass.network(), speech, "en")
        listening.scores([guide])
        return listening.own_reading()

    drafted = own_reading()
    monkeypatch.setattr(Listening, "_draft", lambda *_: ())
    assert drafted.words == own_reading().words and drafted.words[1:] == "the kitchen to forty".split()


def test_a_clear_clip_does_not_read_its_weights(speech, monkeypatch):
    read, sizes = Attachment.read, []
    monkeypatch.setattr(Attachment, "read", lambda self: (sizes.append(len(content := read(self))), content)[1])
    assert oasis.Recognizer("lights").recognize(speech, RATE) and 0 < sum(sizes) < 10e6


def test_a_cache_that_is_damaged_or_cannot_be_written_changes_nothing(model, speech, tmp_path, monkeypatch):
    def frames(cache):
        monkeypatch.setenv("OASIS_CACHE", str(cache))
        return Listening(Network(model.second_pass.whisper), speech, "en").frames

    usual = Listening(model.second_pass.network(), speech, "en").frames
    (tmp_path / "cache").mkdir()
    for graph in cache_folder().glob("*.onnx"):
        Path(shutil.copy(graph, tmp_path / "cache")).with_suffix(".weights").write_bytes(bytes(5000))
    (tmp_path / "file").touch()
    assert np.array_equal(frames(tmp_path / "cache"), usual) and np.array_equal(frames(tmp_path / "file"), usual)
