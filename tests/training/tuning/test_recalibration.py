import json
from dataclasses import replace

import numpy as np
import pytest

import oasis
from oasis.corpus import read_corpus
from oasis.model.catalogue import names
from oasis.training.tuning.recalibration import recalibrated


@pytest.fixture(scope="module")
def clips(shared):
    return read_corpus(shared / "speech" / "train" / "commands.jsonl")[::130]


def test_a_change_is_calibrated_and_one_that_changes_no_margin_moves_nothing(clips, sample):
    model = oasis.Model.load("en").first_pass()
    changed = model.with_source("again", model.fusion.sources["frames"], 1e-6)
    mended = recalibrated(changed, clips, seed=0)
    assert changed.uncalibrated_change and not mended.uncalibrated_change
    before, after = (oasis.Recognizer("lights", model=each).recognize(sample).confidence for each in (model, mended))
    assert after == pytest.approx(before, abs=0.01)


def test_a_model_with_the_shared_confidence_gets_one_that_suits_it_better(shared, clips):
    model, speech = oasis.Model.load("en").first_pass(), shared / "speech"
    model = replace(model, calibration=replace(model.calibration, confidence=None))
    others = [clip for clip in read_corpus(speech / "dev" / "commands.jsonl") if clip.text != ""][::8]

    def surprise(each):
        recognizer = oasis.Recognizer(speech / "tasks" / "commands.xml", model=each, threshold=0)
        results = [(recognizer.recognize(clip.audio), clip.text) for clip in others]
        return -np.mean([np.log(r.confidence if r.text == text else 1 - r.confidence) for r, text in results])

    assert surprise(recalibrated(model, clips, seed=0)) < surprise(model)


def test_tune_has_the_model_without_the_source_as_its_baseline(run, sample, tmp_path, monkeypatch):
    monkeypatch.setattr(names, "_plugins", {})
    (tmp_path / "clips.csv").write_text(f"path,text\n{sample},Dim the kitchen to 40\n")
    (tmp_path / "mute.py").write_text(
        "import dataclasses, numpy, oasis\n@oasis.plugin\n@dataclasses.dataclass\nclass Mute:\n"
        "    def score_frames(self, frames):\n        return numpy.tile([0] + [-1000] * 39, (len(frames), 1))\n"
    )
    line = [tmp_path / "clips.csv", "-g", "lights", "--plugin", tmp_path / "mute.py", "--source", "Mute", "--tries", 10]
    status, output, _ = run("tune", *line, "--json", "-o", tmp_path / "tuned")
    figures = json.loads(output)
    assert (status, figures["error_before"], figures["error_after"], figures["added"]) == (0, 0, 0, ["Mute"])
    card = (tmp_path / "tuned" / "README.md").read_text()
    assert "Added: Mute." in card and "1 clips of clips.csv, with the grammar lights" in card

    status, _, messages = run("tune", *line[:3], "--exponent", "frames=1", "--tries", 10, "-o", tmp_path / "tuned")
    assert "the confidence is not calibrated for these exponents" in messages
    assert "Its confidence is not calibrated" in (tmp_path / "tuned" / "README.md").read_text()
