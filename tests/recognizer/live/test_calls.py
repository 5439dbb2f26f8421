"""Speech down a telephone line, with the bundled model."""

import io
import json
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import oasis
from oasis import audio
from oasis.language import rule

ROOT = Path(__file__).resolve().parents[3]
CALL = ROOT / "examples" / "booking-synthesised.ulaw"
TEN_DIGITS = "builtin:digits?length=10"


@pytest.fixture(scope="module")
def lights():
    return oasis.Recognizer("lights")


def timed(listener, samples):
    """Each result with the seconds of audio that it took, in packets of 20 ms."""
    starts = range(0, len(samples), 160)
    return [(result, (at + 160) / 8000) for at in starts for result in listener.push(samples[at : at + 160])]


def test_the_booking_line_is_as_its_page_shows(monkeypatch, capsys):
    page, program = (ROOT / "docs" / "telephone.md").read_text("utf-8"), ROOT / "examples" / "booking.py"
    assert program.read_text().split("\n", 2)[2] in page
    monkeypatch.setattr("sys.argv", [program, CALL])
    runpy.run_path(str(program))
    assert capsys.readouterr().out == re.search(r"```text\n(.*?)```", page, re.DOTALL)[1]


@pytest.mark.parametrize("name", ["groups.flac", "groups.ulaw"])
def test_a_number_in_groups(name, shared, run):
    status, output, _ = run("listen", "-g", TEN_DIGITS, "--json", shared / "faults" / "telephone" / name)
    assert (status, json.loads(output)["slots"]) == (0, {"digits": "5552120199"})


def test_mu_law_on_standard_input(shared, run, monkeypatch):
    def piped(command, *options):
        data = (shared / "faults" / "telephone" / "groups.ulaw").read_bytes()
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
        return run(command, "-g", TEN_DIGITS, "-", *options)

    for command in "listen", "recognize":
        assert "5552120199" in piped(command, "--encoding", "mu-law")[1]
    assert "looks like mu-law" in piped("listen", "--rate", 8000)[2]


def test_speech_is_told_of_at_once_and_the_line_s_sounds_are_not(lights, sample):
    rng, times = np.random.default_rng(0), np.arange(1200) / 8000
    keys = [0.1 * np.sin(2 * np.pi * np.outer(times, pair)).sum(axis=1) for pair in [(697, 1209), (941, 1336)]]
    sounds = [*keys, np.full(3, 0.5), rng.normal(0, 0.2, 100), rng.normal(0, 0.05, 4000)]
    line = np.concatenate([np.zeros(4000), *(np.pad(sound, (0, 2000)) for sound in sounds), np.zeros(8000)])
    call = np.concatenate([line, audio.load(sample, 8000), np.zeros(8000)])
    listener = lights.listener(8000, speech_start=True)
    (start, told), (command, _) = timed(listener, call + rng.normal(0, 1e-3, len(call)))
    assert (start.status, command.text) == ("speech-start", "dim the kitchen to forty")
    assert 0 < told - command.words[0].start <= 0.3


def test_a_caller_who_begins_at_the_last_moment_is_heard(lights, sample):
    call = np.pad(audio.load(sample, 8000), (16000, 8000))
    begin = lights.recognize(call, 8000).words[0].start
    for margin, statuses in (0.1, ["match"]), (-0.5, ["no-match", "match"]):
        assert [each.status for each in lights.stream(call, 8000, no_input=begin + margin)] == statuses


@pytest.mark.parametrize(("model", "end_silence"), [("en", 0.8), ("en", 0.2), ("en-hmm", 0.8)])
def test_however_far_the_model_looks_ahead(model, end_silence, lights, sample):
    recognizer = lights if model == "en" else oasis.Recognizer("lights", model=model)
    words, speech = lights.recognize(sample).words, audio.load(sample, 8000)
    call = np.pad(np.insert(speech, round(words[3].start * 8000), np.zeros(12000)), (4000, 24000))
    [(result, seconds)] = timed(recognizer.listener(8000, end_silence=end_silence), call)
    assert result.text == "dim the kitchen to forty"
    assert seconds - result.words[-1].end < end_silence + 0.1


@pytest.mark.parametrize(
    ("text", "wait"),
    [("remind me to", 2.0), ("remind me to water the plants", 0.8), ("what a lovely morning it is", 0.8)],
)
def test_free_text_completes_a_sentence_and_other_talk_begins_none(text, wait, lights, say):
    grammar = oasis.Grammar()
    grammar.add_rule("remind", "remind me to", rule("builtin:dictation"))
    call = np.pad(audio.load(say(text), 8000), (4000, 24000))
    [(_, seconds)] = timed(oasis.Recognizer(grammar, model=lights.model).listener(8000), call)
    assert seconds - np.flatnonzero(abs(call) > 0.01)[-1] / 8000 == pytest.approx(wait, abs=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_partials_change_no_result(lights, speech, seed):
    rng = np.random.default_rng(seed)
    samples = np.concatenate([np.pad(speech, (rng.integers(20_000, 30_000), 0)) for _ in range(3)])
    samples = np.float32(samples + rng.normal(0, 0.003, len(samples)))
    plain, results = (list(lights.stream(samples, 16000, partials=asked)) for asked in (False, True))
    final = [result for result in results if result.status != "partial"]
    assert len(results) > len(final) == 3 and [each.text for each in final] == [each.text for each in plain]
    assert [each.confidence for each in final] == pytest.approx([each.confidence for each in plain], abs=2e-4)
