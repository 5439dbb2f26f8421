from functools import partial

import pytest

pytest.importorskip("torch")

from oasis import Model, Recognizer
from oasis.errors import UsageError
from oasis.language import Lexicon
from oasis.training import train
from oasis.training.encoder.architecture import Architecture
from oasis.training.recipes import recipe_for


@pytest.mark.parametrize("system", ["segmental-encoder", "hmm-encoder"])
def test_a_small_encoder_learns_the_tones_and_is_saved(
    system, tones, tone_clips, tone_grammar, work, tmp_path, monkeypatch
):
    small = partial(Architecture, maps=(4, 8), deep_width=48, fine_width=48, phone_hidden=24, anti_phone_hidden=16)
    monkeypatch.setattr(recipe_for(system), "Architecture", small)
    monkeypatch.setattr("oasis.training.encoder.course._UPDATE_STEPS", 1200)
    monkeypatch.setattr("oasis.training.encoder.batches._POOL", 128)
    train([tones], system, lexicon=Lexicon.letters(), settings={"hours": 1.0}, work=work).save(tmp_path)
    recognizer = Recognizer(tone_grammar, model=Model.load(tmp_path), threshold=0)
    assert [recognizer.recognize(clip.audio).text for clip in tone_clips] == [clip.text for clip in tone_clips]


@pytest.fixture
def briefly(tones, work, monkeypatch):
    monkeypatch.setattr("oasis.training.encoder.batches._POOL", 8)
    monkeypatch.setattr("oasis.training.pipeline.finished", lambda model, data: model)

    def trained(system, **settings):
        return train([tones], system, lexicon=Lexicon.letters(), settings={"hours": 0.01, **settings}, work=work)

    return trained


def test_an_hmm_gives_its_encoder_to_a_segmental_model_but_not_its_first_pass(briefly, tmp_path):
    (hmm := briefly("hmm-encoder")).save(tmp_path)
    model = briefly("segmental-encoder", start=str(tmp_path))
    assert model.topology is None and list(model.exponents) == ["phone", "anti-phone", "frames"]
    assert 0 < abs(model.front_end.arrays["down.weight"] - hmm.front_end.arrays["down.weight"]).max() < 0.02
    with pytest.raises(UsageError, match="of the system segmental-encoder"):
        briefly("segmental-encoder", start=str(tmp_path), keep_first_pass=True)


def test_a_later_stage_tunes_from_the_exponents_of_the_one_before(briefly, tmp_path):
    exponents = {"phone": 1.0, "anti-phone": 2.0, "frames": 0.125}
    briefly("segmental-encoder").with_exponents(exponents).save(tmp_path)
    assert briefly("segmental-encoder", start=str(tmp_path), adapt=False).exponents == exponents
