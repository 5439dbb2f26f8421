import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import oasis
from oasis.evaluation.source_check import check_source
from oasis.features.mfcc import Mfcc
from oasis.language.pronunciation import Lexicon
from oasis.model.catalogue import names
from oasis.model.catalogue.calls import make
from oasis.training import pipeline
from oasis.training.learning_sources import fit_source
from oasis.training.recipes import segmental
from tests.tones import WORDS, sounded, tone_model

DURATION = Path(__file__).resolve().parents[2] / "examples" / "duration.py"
PARTS = """
from dataclasses import dataclass
import numpy as np
import oasis
from oasis.search import Product

@oasis.plugin
@dataclass(frozen=True)
class Veto:
    first: int
    def score_frames(self, frames):
        return np.tile(np.where(np.arange(15) // 3 == self.first, -1000.0, 0.0), (len(frames), 1))

@oasis.plugin
@dataclass(frozen=True)
class Worst(Product):
    def join(self, prefix, segment):
        return prefix.score - segment.g1

@oasis.plugin
class InOrder:
    def priority(self, hypothesis):
        return hypothesis.time, -hypothesis.score

@oasis.plugin
class Never:
    def keeps(self, hypothesis, stack):
        return False

@oasis.plugin
class AtOnce:
    def stops(self, unit, start, end, anti_phone):
        return True
"""


@pytest.fixture(autouse=True)
def no_plugins_yet(monkeypatch):
    monkeypatch.setattr(names, "_plugins", {})
    monkeypatch.setattr(names, "_imported", set())


@pytest.fixture
def parts(tmp_path):
    (tmp_path / "parts.py").write_text(PARTS)
    return tmp_path / "parts.py"


def test_every_kind_of_part_takes_effect_from_a_file(run, parts, tone_hmm, tone_grammar, tone_clips):
    def text(*options):
        line = ["-g", tone_grammar, "--model", tone_hmm, "--threshold", 0, "--plugin", parts, "--json"]
        status, output, messages = run("recognize", *line, *options, tone_clips[0].audio)
        assert status == 0, messages
        return json.loads(output)["text"]

    assert text() == text("--selection", "InOrder", "--stopping", "AtOnce") == "abc"
    assert text("--source", "Veto(1)") == "cdb"  # the only word without an a
    assert text("--g2", "Worst") not in ("abc", "")
    assert text("--pruning", "Never") == ""


def test_a_saved_model_names_its_plug_in_and_never_imports_it(run, parts, tone_hmm, tmp_path, monkeypatch):
    names.import_plugins(parts)
    oasis.Model.load(tone_hmm).with_source("veto", make("Veto(1)")).save(tmp_path / "m")
    assert "parts" not in (tmp_path / "m" / "model.json").read_text()
    names._plugins.clear()
    with pytest.raises(oasis.ModelError, match=r"no part called Veto.*--plugin FILE"):
        oasis.Model.load(tmp_path / "m")
    (installed := tmp_path / "parts-1.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: parts\nVersion: 1\n")
    (installed / "entry_points.txt").write_text("[oasis.plugins]\nVeto = parts:Veto\nLost = nowhere:Lost\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert oasis.Model.load(tmp_path / "m").fusion.sources["veto"].first == 1
    with pytest.raises(oasis.UsageError, match=r"Lost \(nowhere:Lost\): ModuleNotFoundError"):
        make("Lost")


def test_a_plug_in_travels_to_worker_processes(parts):
    from joblib import Parallel, delayed

    names.import_plugins(parts)
    assert Parallel(2)(delayed(getattr)(make(f"Veto({at})"), "first") for at in (1, 2)) == [1, 2]


def test_the_duration_example_is_trained_with_a_system_tuned_and_saved(
    run, tones, other_tones, tone_grammar, work, tmp_path
):
    names.import_plugins(DURATION)
    settings = segmental.Settings(hidden_units=16)
    options = {"lexicon": Lexicon.letters(), "settings": settings, "sources": [make("Duration")], "work": work}
    model = pipeline.train([tones], "segmental", **options)
    seconds = np.exp(model.fusion.sources["Duration"].mean[1:]) * model.front_end.step
    np.testing.assert_allclose(seconds, 0.08, atol=0.035)  # the flat start's boundaries are a few frames off
    model.save(tmp_path / "m")
    line = [other_tones, "-g", tone_grammar, "--plugin", DURATION, "--threshold", 0, "--json"]
    assert json.loads(run("evaluate", *line, "--model", tmp_path / "m")[1])["word_error"] == 0


def test_the_duration_example_joins_a_bundled_model_through_tune(run, sample, tmp_path):
    (tmp_path / "clips.csv").write_text(f"path,text\n{sample},dim the kitchen to forty\n")
    line = [tmp_path / "clips.csv", "-g", "lights", "--plugin", DURATION, "--json"]
    assert run("check", "Duration", "--plugin", DURATION)[:2] == (0, "Duration: no faults found\n")
    assert "add it with `oasis tune`" in run("evaluate", *line, "--source", "Duration")[2]
    status, output, _ = run("tune", *line, "--source", "Duration", "--tries", 10, "-o", tmp_path / "m")
    assert (status, "Duration" in json.loads(output)["exponents"]) == (0, True)
    assert json.loads(run("evaluate", *line, "--model", tmp_path / "m")[1])["word_error"] == 0


@dataclass(frozen=True)
class Nearest:
    """Listens through its own front end, and learns each unit's mean frame."""

    front_end: Mfcc = Mfcc(derivatives=0, mean_share=0.0)  # noqa: RUF009
    means: np.ndarray | None = None

    def fit(self, examples):
        frames = np.concatenate([each.frames() for each in examples])
        units = np.concatenate([np.repeat(each.units, np.diff(each.spans)[:, 0]) for each in examples])
        return Nearest(means=np.stack([frames[units == unit].mean(axis=0) for unit in range(len(examples.units))]))

    def score_frames(self, frames):
        return -np.square(frames[:, None] - self.means).mean(axis=2)


def test_a_source_may_listen_through_its_own_front_end(tone_hmm, tone_grammar, tone_clips, tmp_path):
    oasis.plugin(Nearest)
    host = oasis.Model.load(tone_hmm)
    source = fit_source(host, Nearest(), tone_clips)
    assert check_source(host, source) == []
    host.with_source("nearest", source).save(tmp_path)
    both = oasis.Model.load(tmp_path)
    samples = tone_clips[0].samples(16000)
    np.testing.assert_allclose(
        both.source_scores(samples).by_source["states"], host.source_scores(samples).by_source["states"]
    )
    alone = oasis.Recognizer(tone_grammar, model=both.with_exponents({"states": 0}), threshold=0)
    assert [alone.recognize(clip.audio).text for clip in tone_clips] == 2 * WORDS


def _writes(frames, spans):
    frames *= 2
    return frames[spans[:, 0], :1]


@pytest.mark.parametrize(
    ("fault", "method", "body"),
    [
        ("shape: (602,) for 602 spans; needs (602, 9)", "score", lambda frames, spans: frames[spans[:, 0], 0]),
        ("shape: (", "score_frames", lambda frames: frames[1:, :9]),
        ("type: ", "score", lambda frames, spans: [[0.0]] * len(spans)),
        ("NaN: in", "score", lambda frames, spans: np.where(np.diff(spans) == 1, np.nan, 0)),
        ("-inf: in", "score_frames", lambda frames: np.where(frames[:, :1] < 1e-9, -np.inf, 0)),
        ("arguments: ", "score", _writes),
        ("state: ", "score_frames", lambda frames, rng=np.random.default_rng(0): rng.random((len(frames), 1))),  # noqa: B008
        ("chunking: the score of span", "score_frames", lambda frames: np.log(frames / frames.mean(axis=0))[:, :1]),
        ("chunking: the score of span", "score", lambda frames, spans: -spans[:, :1] / 100),
        ("chunking: a span's score", "score", lambda frames, spans: np.diff(spans) / np.diff(spans).max()),
        (
            "chunking: it reads beyond",
            "score",
            lambda frames, spans: frames[spans[:, 0].clip(0, 100) + (spans[:, 0] < 100), :1],
        ),
        ("test_plugins.py:", "score", lambda frames, spans: 1 / 0),
        ("saving: ", "score", lambda frames, spans: np.log(np.diff(spans))),
    ],
)
def test_the_check_names_what_is_wrong(fault, method, body):
    source = type("Mine", (), {method: staticmethod(body)})()
    assert fault in check_source(tone_model(), source, sounded("abc")[0])[0]


def test_the_check_passes_every_bundled_source():
    for name in "en", "en-classic", "en-hmm":
        model = oasis.Model.load(name)
        assert [check_source(model, source) for source in model.fusion.sources.values()] == [[]] * len(
            model.fusion.sources
        )
