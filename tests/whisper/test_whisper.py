"""Whisper against the `transformers` library, and as users meet it. No test here reaches the network."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import oasis
from oasis.audio import load
from oasis.model.variants import with_rescorer
from oasis.whisper import files
from oasis.whisper.checkpoints import Published
from oasis.whisper.listening import Listening
from oasis.whisper.log_mel import log_mel
from oasis.whisper.network import Decoding, HiddenLayer, Network
from oasis.whisper.tokens import tokens_of

RATE = 16000


@pytest.fixture(scope="module")
def network(tiny):
    return Network(Published(tiny))


@pytest.fixture(scope="module")
def always(tiny):
    """`en` with a Whisper that is never skipped."""
    model = with_rescorer(oasis.Model.load(), "whisper-tiny")
    return model.with_source("whisper", replace(model.sentence_fusion.sources["whisper"], unsure=(0, 1)), 2.0)


def test_its_scores_are_those_of_transformers_on_the_full_window(tiny, network, speech):
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    tokens = [*map(network.special, ("startoftranscript", "en", "transcribe", "notimestamps"))]
    tokens += tokens_of(network.tokenizer, "Dim the kitchen to 40.")
    window = np.pad(speech, (0, 30 * RATE - len(speech)))
    mel = transformers.WhisperFeatureExtractor()(window, sampling_rate=RATE, return_tensors="pt").input_features
    with torch.no_grad():
        reference = transformers.WhisperForConditionalGeneration.from_pretrained(tiny, local_files_only=True)
        theirs = reference(mel, decoder_input_ids=torch.tensor([tokens])).logits[0].log_softmax(-1).numpy()
    exact, rounded = (
        Decoding(each, log_mel(window, 80)).extend(tokens, range(-1, len(tokens) - 1))
        for each in (Network(Published(tiny), False), network)
    )
    np.testing.assert_allclose(exact, theirs, atol=5e-3)
    assert (np.exp(theirs) * (theirs - rounded)).sum(axis=1).mean() < 0.1  # nats of divergence for each token


def test_its_hidden_layer_is_that_of_transformers(tiny, speech):
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    window = np.pad(speech, (0, 30 * RATE - len(speech)))
    mel = transformers.WhisperFeatureExtractor()(window, sampling_rate=RATE, return_tensors="pt").input_features
    with torch.no_grad():
        encoder = transformers.WhisperModel.from_pretrained(tiny, local_files_only=True).encoder
        theirs = torch.nn.functional.layer_norm(encoder(mel, output_hidden_states=True).hidden_states[3][0], (384,))
    hidden = HiddenLayer(tiny, False)
    ours = hidden(np.pad(window, (0, 100)))  # more than one window
    assert ours.shape == (1501, 384) and hidden(window[:0]).shape == (0, 384)
    np.testing.assert_allclose(ours[:1495], theirs[:1495], atol=5e-3)


def test_texts_score_the_same_in_one_tree_as_alone(tiny, speech):
    exact, texts = (
        Network(Published(tiny), False),
        ["dim the kitchen to 40", "dim the kitchen", "dim the hall to 40", "set it"],
    )
    together = Listening(exact, speech, "en").scores(texts)
    alone = [Listening(exact, speech, "en").scores([text])[0] for text in texts]
    for one, other in zip(together, alone, strict=True):
        np.testing.assert_allclose([*one.scores, one.ending], [*other.scores, other.ending], atol=2e-3)
    assert np.argmax([score.total for score in together]) == 0 and together[1].ending < -3 < together[0].ending


@pytest.mark.parametrize("language", ["en", None])
def test_its_own_reading(network, speech, language):
    listening = Listening(network, speech, language)
    listening.scores(["turn on the light in the hall"])
    assert "the kitchen to" in " ".join(listening.own_reading().words).lower()


@pytest.mark.parametrize(("said", "is_once"), [("dog", True), ("left", True), ("no no", False)])
def test_its_own_reading_repeats_a_word_only_if_the_speaker_did(network, say, said, is_once):
    listening = Listening(network, load(say(said, "rms"), RATE), "en")
    listening.scores(["stop it now"])
    words = " ".join(listening.own_reading().words).lower().strip(".").split()
    assert set(words) == set(said.split()) and (len(words) == 1) == is_once


def test_a_grammars_word_is_never_a_control_token(network):
    assert max(tokens_of(network.tokenizer, "<|endoftext|> <|de|>")) < network.special("endoftext")


def test_it_chooses_among_the_grammars_sentences_or_refuses(always, speech, say):
    recognizer = oasis.Recognizer("lights", model=always, nbest=3)
    result = recognizer.recognize(speech, RATE)
    assert (result.text, result.slots["level"]) == ("dim the kitchen to forty", 40) and result.confidence > 0.8
    assert sum(each.confidence for each in result.alternatives) <= 1
    assert [each.text for each in recognizer.stream(speech, RATE)] == [result.text]
    assert recognizer.recognize(say("okay, turn on the hall light, thanks")).text == "turn on the hall light"
    door = oasis.Recognizer(oasis.Grammar.from_phrases(["lock the door", "open the window"]), model=always)
    assert door.recognize(say("lock the door")) and door.recognize(say("unlock the door")).reason == "not in grammar"


def test_it_is_skipped_where_the_first_pass_is_sure_or_nobody_spoke(tiny, speech, monkeypatch):
    def results(**options):
        recognizer = oasis.Recognizer(oasis.Grammar.from_phrases(["dim the kitchen to forty", "stop"]), **options)
        return [
            recognizer.recognize(samples, RATE) for samples in (speech, np.random.default_rng(0).normal(0, 0.01, RATE))
        ]

    model = with_rescorer(oasis.Model.load(), tiny)
    model = model.with_source("whisper", replace(model.sentence_fusion.sources["whisper"], unsure=(0.01, 0.8)), 2.0)
    monkeypatch.setattr(Listening, "__init__", None)
    assert results(model=model) == results(rescore="none")


def test_a_long_utterance_keeps_its_first_pass(always, speech, caplog):
    rule, samples = oasis.Grammar(), np.tile(speech, 18)
    rule.add_rule("rule", oasis.language.repeat("dim the kitchen to forty"))
    with_it, without = (
        oasis.Recognizer(rule, model=each).recognize(samples, RATE) for each in (always, always.first_pass())
    )
    assert with_it == without and with_it
    assert caplog.text.count("keeps its first-pass result") == 1


def test_several_processes_give_the_same_results(tiny, command, sample):
    options = "recognize", "-g", "lights", "--json", "--rescore", "whisper-tiny", sample, sample
    alone, shared = command(*options), command(*options, "--jobs", 2)
    assert alone.stdout == shared.stdout and json.loads(alone.stdout.splitlines()[0])["slots"]["level"] == 40


def offline(tmp_path):
    return {**os.environ, "HF_HUB_OFFLINE": "1", "HF_HUB_CACHE": str(tmp_path / "hub")}


def test_a_saved_model_names_whisper_and_cannot_ask_for_it(always, command, sample, tmp_path, speech):
    always.save(tmp_path / "model")
    results = [oasis.Recognizer("lights", model=each).recognize(speech, RATE) for each in (always, tmp_path / "model")]
    assert results[0] == results[1]
    done = command("recognize", "-g", "lights", "--model", tmp_path / "model", sample, env=offline(tmp_path))
    assert done.returncode == 2 and done.stderr.endswith("once with --rescore whisper-tiny\n")
    assert "Downloading" not in done.stderr


def test_no_network_gives_one_line(tiny, command, sample, tmp_path):
    done = command("recognize", "-g", "lights", "--rescore", "whisper-small", sample, env=offline(tmp_path))
    assert done.returncode == 2 and "Check the network" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("tokenizer.json", None, "has no tokenizer.json"),
        ("tokenizer.json", b"{", "tokenizer.json: damaged"),
        ("config.json", b"[", "config.json: damaged"),
        ("config.json", b'{"model_type": "wav2vec2"}', "of the kind 'wav2vec2'"),
        ("config.json", b'{"model_type": "whisper"}', "d_model must be"),
        ("model.safetensors", b"\xff" * 100, "model.safetensors: damaged"),
    ],
)
def test_a_damaged_folder_is_named(tiny, file, content, message, tmp_path):
    for name in set(files.FILES) - {file}:
        (tmp_path / name).symlink_to(tiny / name)
    if content is not None:
        (tmp_path / file).write_bytes(content)
    with pytest.raises(oasis.ModelError, match=message) as raised:
        oasis.Recognizer("lights", rescore=tmp_path)
    assert "\n" not in str(raised.value)


def test_a_wrong_name_and_a_missing_extra(monkeypatch):
    with pytest.raises(oasis.UsageError, match=r"whisper-huge: no such folder.*whisper-base"):
        oasis.Recognizer("lights", rescore="whisper-huge")
    monkeypatch.setattr(files, "find_spec", lambda name: None)
    with pytest.raises(oasis.UsageError, match='"whisper" extra'):
        oasis.Recognizer("lights", rescore="whisper-base")


@pytest.mark.parametrize("rescore", [None, "whisper-tiny"])
def test_what_it_imports(rescore, request, sample):
    """The sample is beyond doubt for the second pass, and not for a published Whisper."""
    if rescore:
        request.getfixturevalue("tiny")
    program = f"import oasis, sys; oasis.Recognizer('lights', rescore={rescore!r}).recognize({str(sample)!r})\n"
    modules = subprocess.run([sys.executable, "-c", program + "print(*sys.modules)"], capture_output=True, text=True)
    found = {"onnxruntime", "torch", "transformers"} & set(modules.stdout.split())
    assert found == ({"onnxruntime"} if rescore else set()) and "numpy" in modules.stdout
