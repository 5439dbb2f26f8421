import json
import logging
from collections import defaultdict
from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import cycle
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("torch", reason="needs the train extra")

import torch

import oasis
from oasis.corpus import read_corpus
from oasis.language import Lexicon
from oasis.sources import Fusion
from oasis.training import train
from oasis.training.data.augmentation import Surroundings
from oasis.training.data.cuts import Cut
from oasis.training.data.examples import ExampleSampler
from oasis.training.encoder.architecture import Architecture
from oasis.training.encoder.batches import Bucket
from oasis.training.encoder.device import on_device
from oasis.training.encoder.labels import labels_of
from oasis.training.preparation import prepare
from oasis.training.second_pass import batches, losses, recipe
from oasis.training.second_pass.network import SecondPassNetwork
from oasis.training.tuning.passes import weighed
from oasis.training.workspace import Workspace
from oasis.whisper.checkpoints import FineTuned, Published
from oasis.whisper.listening import Listening
from oasis.whisper.network import Network


@pytest.fixture
def network(small_whisper, monkeypatch):
    monkeypatch.setattr("oasis.training.encoder.device.HAS_BFLOAT16", False)
    monkeypatch.setattr("oasis.training.encoder.device.DEVICE", torch.device("cpu"))
    published = Published(small_whisper)
    network, weights = SecondPassNetwork(published.sizes, 5), recipe._weights_of(published, 5, has_heads=False)
    network.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()}, strict=False)
    return network


def stored(network, folder):
    weights = {name: tensor.numpy() for name, tensor in network.state_dict().items()}
    return FineTuned.of(network.sizes, weights, Published(folder).tokenizer_file())


def test_the_network_that_is_trained_is_that_of_transformers(network, small_whisper):
    import transformers

    mel, tokens = torch.randn(2, 1500, 80), torch.randint(256, (2, 7))
    reference = transformers.WhisperForConditionalGeneration.from_pretrained(small_whisper)
    with torch.no_grad():
        theirs = reference(mel.transpose(1, 2), decoder_input_ids=tokens).logits.log_softmax(-1).flatten(0, 1)
        ours = network.decoder(tokens, network(mel)[1], torch.ones(2, 7, dtype=bool))
    np.testing.assert_allclose(ours, theirs, atol=1e-4)


@pytest.mark.parametrize(("quantised", "tolerance"), [(False, 0.1), (True, 0.4)])
def test_what_is_stored_gives_the_frames_and_the_loss_of_training(network, small_whisper, speech, quantised, tolerance):
    whisper = stored(network, small_whisper)
    running = Network(whisper, quantised)
    listening = Listening(running, speech, "en")
    maker = batches.SecondPassBatches(80, running.tokenizer, {0: running.special("en")}, 0, None)
    texts = on_device(maker.texts([Cut(0, [], ("Dim", "the", "hall,", "Ann."))]))
    with torch.no_grad():
        frames, heard = network(torch.from_numpy(whisper.mel(speech).T[None]))
        loss = losses.SecondPassLosses(network, None, True, None).text_loss(texts, heard)
    assert np.abs(listening.frames - frames[0].numpy()).mean() < tolerance / 5
    assert -listening.scores(["dim the hall ann"])[0].total == pytest.approx(float(loss), abs=2 * tolerance)


@pytest.fixture(scope="module")
def examples(tones, work):
    return ExampleSampler(prepare([read_corpus(tones)], Lexicon.letters(), Workspace(work), seed=0, jobs=1), 0.01)


def test_the_labels_of_a_wide_window_lie_on_their_sounds_and_the_background_beside_them(examples):
    rng, around = np.random.default_rng(0), Surroundings(70, 30, 0.5, at_once=True)
    rendered = [batches._widened(examples.render(examples.draw(rng), 120, around, rng), around) for _ in range(60)]
    is_speech = labels_of(rendered, rng).step_units > 0
    loudest = np.array([batches._view(each, 80, rng)[1:220:2].max(axis=1) for each in rendered])
    agreement = [np.corrcoef(np.roll(loudest, shift, 1).ravel(), is_speech.ravel())[0, 1] for shift in (0, -3, 3)]
    is_background = np.array([each.scene.is_background[1::2] for each in rendered])
    assert np.argmax(agreement) == 0 and not is_speech[:, :35].any() and not is_speech[:, -15:].any()
    assert 15 < is_background.any(axis=1).sum() < 40 and (is_background & is_speech).mean() < 0.01


def test_a_text_that_the_corpus_repeats_weighs_less():
    cuts = cycle([Cut(0, [], words) for words in [("Yes",)] * 16 + [()] * 3 + [("rare",)]])
    assert batches._text_weights(SimpleNamespace(draw=lambda _: next(cuts)), 20) == {"yes": 1 / 8}


def test_the_anchor_costs_nothing_until_the_sound_or_the_weights_differ(network, small_whisper, examples, monkeypatch):
    monkeypatch.setattr(batches, "ANCHORED_SHARE", 1)
    rng, objective = np.random.default_rng(0), losses.SecondPassLosses(network, deepcopy(network.encoder), True, None)
    maker = batches.SecondPassBatches(80, Published(small_whisper).tokenizer(), defaultdict(lambda: None), 0, examples)
    batch = on_device(maker(Bucket([examples.draw(rng) for _ in range(6)], 120, 0), rng))

    def loss(clean):
        return objective(batch._replace(views=batch.clean) if clean else batch, None)["anchor"].item()

    assert loss(clean=True) < 1e-6 and loss(clean=False) > 0.1
    network.encoder.layers[0].fc2.weight.data *= 2
    assert loss(clean=True) > 0.1


@pytest.fixture(scope="module")
def trained(small_whisper, tones, work, tmp_path_factory):
    small = partial(Architecture, maps=(4, 8), deep_width=40, fine_width=48, phone_hidden=24, anti_phone_hidden=16)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("oasis.training.recipes.segmental_encoder.Architecture", small)
        patch.setattr("oasis.training.encoder.batches._POOL", 64)
        patch.setattr("oasis.training.second_pass.course._UPDATE_STEPS", 200)
        patch.setattr("oasis.training.second_pass.course._BATCH_FRAMES", 400)
        patch.setattr("oasis.training.second_pass.course._ENCODER_RATE", 3e-3)
        patch.setattr(batches, "ANCHORED_SHARE", 0)  # these random weights know nothing worth keeping
        patch.setattr("oasis.training.pipeline.finished", lambda model, data: model)
        settings = {"hours": 0.01, "second_pass": {"whisper": str(small_whisper), "hours": 3.0}}
        model = train([tones], "segmental-encoder", lexicon=Lexicon.letters(), settings=settings, work=work)
    model.save(folder := tmp_path_factory.mktemp("models") / "two-passes")
    return folder


@pytest.mark.parametrize("kept", [("second-phone", "second-anti-phone", "second-frames"), ("second-hmm",)])
def test_either_kind_of_head_mends_a_first_pass_that_has_learned_nothing(trained, tone_clips, tone_grammar, kept):
    def right(model):
        recognizer = oasis.Recognizer(tone_grammar, model=model, threshold=0)
        return np.mean([recognizer.recognize(clip.audio).text == clip.text for clip in tone_clips])

    model = oasis.Model.load(trained)
    model = replace(model, segmentation=replace(model.segmentation, anti_phone_floor=None))
    model = replace(model, second_pass=replace(model.second_pass, first_pass=0.0, sure=1.0))
    exponents = {name: 3 * each * (name in kept) for name, each in model.second_pass.fusion.exponents.items()}
    assert right(model.with_exponents(exponents)) >= 0.9 and right(model.first_pass()) < 0.7


def test_training_from_it_goes_on_with_its_second_pass(trained, tones, work, monkeypatch, caplog):
    monkeypatch.setattr("oasis.training.encoder.batches._POOL", 8)
    start, settings = oasis.Model.load(trained), {"start": str(trained), "keep_first_pass": True, "hours": 0.01}
    adapted = train([tones], "segmental-encoder", settings=settings, work=work)
    with start.second_pass.whisper.weights() as before, adapted.second_pass.whisper.weights() as after:
        for name in "frames.weight", "segments.states.weight", "encoder.layers.1.fc1.bias":
            assert 0 < np.abs(after(name) - before(name)).max() < 0.01
    assert "Whisper" in adapted.card and adapted.exponents == start.exponents
    with caplog.at_level(logging.INFO, "oasis"):
        again = train([tones], "segmental-encoder", settings=settings, work=work)
    assert "Resuming" in caplog.text and again.second_pass.whisper.packed == adapted.second_pass.whisper.packed
    assert (
        train([tones], "segmental-encoder", settings=settings | {"second_pass": "none"}, work=work).second_pass is None
    )


def test_no_hours_keep_its_weights(trained, tones, work):
    settings = {"start": str(trained), "keep_first_pass": True, "adapt": False, "second_pass": {"hours": 0}}
    kept = train([tones], "segmental-encoder", settings=settings, work=work)
    assert kept.second_pass.whisper.packed == oasis.Model.load(trained).second_pass.whisper.packed


def test_one_that_spoils_the_first_pass_loses_weight(shared, tmp_path):
    model, clips = oasis.Model.load(), read_corpus(shared / "speech/train/an4.jsonl")[::6]
    data = prepare([clips], model.lexicon, Workspace(tmp_path), 0, 1, model)
    with model.second_pass.whisper.weights() as weights:
        names = SecondPassNetwork(model.second_pass.whisper.sizes, len(model.units)).state_dict()
        shuffled = {name: weights(name)[::-1] if name == "frames.weight" else weights(name) for name in names}
    deaf = FineTuned.of(model.second_pass.whisper.sizes, shuffled, model.second_pass.whisper.tokenizer_file())
    spoiling = replace(model.second_pass, whisper=deaf, first_pass=0.1, decoder=0.0, sure=1.0)
    assert weighed(model, model.second_pass, data) is model.second_pass
    assert weighed(model, spoiling, data) is not spoiling


def test_its_weights_have_a_file_that_tuning_leaves_alone_and_whose_damage_is_named(trained, tmp_path):
    oasis.Model.load(trained).with_exponents({"second-hmm": 0.7, "decoder": 0.5}).save(tmp_path)
    (weights,) = tmp_path.glob("*.bin")
    assert weights.read_bytes() == (trained / weights.name).read_bytes()
    assert oasis.Model.load(tmp_path).exponents["second-hmm"] == 0.7
    weights.write_bytes(weights.read_bytes()[:-1])
    with pytest.raises(oasis.ModelError, match=f"{weights.name}: damaged"):
        oasis.Model.load(tmp_path)
    weights.unlink()
    with pytest.raises(oasis.ModelError, match=f"{weights.name}: No such file"):
        oasis.Model.load(tmp_path)


def test_parts_that_do_not_fit_are_named_on_loading(trained, tmp_path):
    model = oasis.Model.load(trained)
    misfit = Fusion({"second-frames": model.fusion.sources["frames"]}, {"second-frames": 1.0})
    replace(model, second_pass=replace(model.second_pass, fusion=misfit)).save(tmp_path)
    with pytest.raises(oasis.ModelError, match=r"model\.json: damaged"):
        oasis.Model.load(tmp_path)
    description = json.loads((trained / "model.json").read_text())
    description["bytes_sha256"] = {"../secret": "0"}
    (tmp_path / "arrays.npz").write_bytes((trained / "arrays.npz").read_bytes())
    (tmp_path / "model.json").write_text(json.dumps(description))
    with pytest.raises(oasis.ModelError, match=r"---secret\.bin: No such file"):
        oasis.Model.load(tmp_path)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"second_pass": {"whisper": "nowhere"}}, r"second_pass\.whisper: nowhere: not a Whisper model"),
        ({"second_pass": {"heads": "ctc"}}, "must be one of segments, hmm, both"),
        ({"second_pass": {"hours": -1}}, "hours"),
        ({"rooms": "nowhere.jsonl"}, "rooms: nowhere"),
        ({"keep_first_pass": True}, "needs a model to start from"),
    ],
)
def test_wrong_settings_are_refused_before_the_corpus_is_read(settings, message):
    with pytest.raises(oasis.UsageError, match=message):
        train(["no corpus"], "segmental-encoder", settings=settings)
