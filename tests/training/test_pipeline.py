import csv
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from praatio import textgrid
from sklearn.decomposition import PCA
from sklearn.ensemble import ExtraTreesClassifier

from oasis import Grammar, Model, Recognizer, UsageError
from oasis.corpus import Clip, Interval, read_corpus
from oasis.errors import CorpusError
from oasis.language.pronunciation import Lexicon
from oasis.training import pipeline, preparation
from oasis.training.align.given_boundaries import brings_own_phones, given_alignment, in_chunks, in_english
from oasis.training.data.toneless import is_toneless
from oasis.training.data.transcripts import TranscribedClip
from oasis.training.recipes import segmental
from oasis.training.workspace import Workspace
from tests.tones import RATE, WORDS, sounded


def heard(model, grammar, clips):
    recognizer = Recognizer(grammar, model=model, threshold=0)
    return [recognizer.recognize(clip.audio).text for clip in clips]


def test_an_hmm_learns_letters_without_a_lexicon(tone_hmm, tone_grammar, tone_clips):
    assert Model.load(tone_hmm).units == ("sil", "a", "b", "c", "d")
    assert heard(tone_hmm, tone_grammar, tone_clips) == 2 * WORDS


def test_one_rare_tone_among_spoken_units_is_found(sample, speech, tmp_path):
    soundfile.write(tmp_path / "tone.wav", tone := sounded("bbbb")[0], RATE)

    def utterance(clip, unit, samples):
        return SimpleNamespace(clip=clip, alignment=SimpleNamespace(units=[unit], bounds=[0, len(samples) // 160]))

    data = SimpleNamespace(clips=[Clip(sample), Clip(tmp_path / "tone.wav")], units=("sil", "a", "b"), seed=0)
    data.training = [utterance(0, 1, speech)] * 100
    assert is_toneless(data)
    data.training.append(utterance(1, 2, tone))
    assert not is_toneless(data)


def test_a_model_hears_tones_unless_it_is_toneless(tone_hmm, tmp_path):
    replace(Model.load(tone_hmm), toneless=True).save(tmp_path)
    tone, grammar = sounded(0.2, "bbb", 0.2)[0], Grammar.from_phrases(["b", "c"])
    results = [Recognizer(grammar, model=model).recognize(tone, RATE) for model in (tone_hmm, tmp_path)]
    assert [result.reason == "no speech" for result in results] == [False, True]


@pytest.mark.parametrize(
    ("segmentation", "source"), [("anti-phones", "anti-phone"), ("frames", "boundaries"), ("replicator", "replicator")]
)
def test_each_way_to_score_a_segmentation_trains_and_is_saved(
    tones, work, tone_grammar, tone_clips, tmp_path, segmentation, source
):
    prepared = preparation.prepare([read_corpus(tones)], Lexicon.letters(), Workspace(work), 0, 1)
    segmental.train(prepared, segmental.Settings(hidden_units=16, segmentation=segmentation)).save(tmp_path)
    assert list(Model.load(tmp_path).fusion.sources) == ["phone", source]
    assert heard(tmp_path, tone_grammar, tone_clips) == 2 * WORDS


def test_any_classifier_recognises_from_python_but_only_listed_ones_are_saved(
    tones, work, tone_grammar, tone_clips, tmp_path
):
    prepared = preparation.prepare([read_corpus(tones)], Lexicon.letters(), Workspace(work), 0, 1)
    model = segmental.train(
        prepared, segmental.Settings(hidden_units=16, classifier=ExtraTreesClassifier(10), transform=PCA(12))
    )
    assert heard(model, tone_grammar, tone_clips) == 2 * WORDS
    with pytest.raises(UsageError, match="ExtraTreesClassifier cannot be saved"):
        model.save(tmp_path / "model")
    assert not (tmp_path / "model").exists()


def test_the_command_takes_a_spreadsheets_files_and_names_what_is_wrong(run, tones, tone_grammar, tone_clips, tmp_path):
    clips = read_corpus(tones)[:24]
    with (tmp_path / "clips.csv").open("w", encoding="utf-16", newline="") as file:
        rows = [(clip.audio, clip.text, clip.speaker) for clip in clips]
        extra = [("gone.wav", "abc", "s0"), (clips[0].audio, "unknown", "s0")]
        csv.writer(file, delimiter=";").writerows([("Path", "Text", "Speaker"), *rows, *extra])
    (tmp_path / "own.dict").write_text("".join(f"{w}\t{' '.join(f'{x}ː' for x in w)}\r\n" for w in WORDS), "utf-8-sig")
    (tmp_path / "small.toml").write_text("gaussians = 1\npasses = 1\n")
    options = ["--system", "hmm", "--lexicon", tmp_path / "own.dict", "--recipe", tmp_path / "small.toml", "--jobs", 1]
    status, _, messages = run("train", tmp_path / "clips.csv", *options, "--pruning", "Beam(33)", "-o", tmp_path / "m")
    assert status == 1
    assert "clips.csv:26: left out" in messages
    assert 'clips.csv:27: left out: "unknown" is not in the lexicon' in messages
    assert "the unit 'dː' has only 16 examples" in messages
    model = Model.load(tmp_path / "m")
    assert (model.units[1], model.search.pruning[0].width) == ("aː", 33)
    assert model.fusion.sources["states"].emissions.means.shape == (15, 1, 39)
    assert heard(model, tone_grammar, tone_clips) == 2 * WORDS
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--recipe", "forest.toml"], "RandomForestClassifier() cannot be saved as arrays"),
        (["--system", "hmm", "--from", "en"], "--from needs --system segmental-encoder"),
        ([], "clips.csv:2: "),
        ([], "--units letters"),
    ],
)
def test_a_wrong_call_stops_before_any_audio_is_read(run, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(preparation, "Spectra", None)
    Path("forest.toml").write_text('classifier = "RandomForestClassifier"')
    Path("clips.csv").write_text("path,text\na.wav,نعم\nb.wav,لا\n", "utf-8")
    status, _, messages = run("train", "clips.csv", *options, "-o", "model")
    assert status == 2
    assert message in messages
    assert sorted(path.name for path in tmp_path.iterdir()) == ["clips.csv", "forest.toml"]


def test_an_interrupted_run_leaves_the_old_model_and_resumes(run, tones, tone_hmm, work, tmp_path, monkeypatch):
    Model.load(tone_hmm).save(tmp_path / "m")
    before = {path.name: path.read_bytes() for path in (tmp_path / "m").iterdir()}
    (tmp_path / "r.toml").write_text("gaussians = 1\npasses = 1")
    line = ["train", tones, "--units", "letters", "--system", "hmm", "--recipe", tmp_path / "r.toml", "--work", work]
    line += ["--jobs", 1, "-o", tmp_path / "m"]

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Lexicon, "save", interrupt)  # in the middle of saving
        assert run(*line)[0] != 0
    assert {path.name: path.read_bytes() for path in (tmp_path / "m").iterdir()} == before
    monkeypatch.setattr("oasis.training.hmm.monophones.reestimate", interrupt)
    assert run(*line)[0] == 0
    assert (tmp_path / "m" / "arrays.npz").read_bytes() != before["arrays.npz"]


def test_measuring_on_training_speakers_gets_a_warning(run, tones, other_tones, tone_hmm, tone_grammar):
    line = ["-g", tone_grammar, "--model", tone_hmm]
    assert "both the training and the test data: 's0', 's1'" in run("evaluate", tones, *line)[2]
    assert "training" not in run("evaluate", other_tones, *line)[2]


def test_textgrids_give_the_boundaries_and_the_lexicon(tmp_path, tone_grammar, tone_clips, monkeypatch):
    for take, word in enumerate(3 * WORDS):
        samples = sounded(0.2, word, 0.15)[0]
        soundfile.write(tmp_path / f"{take}.wav", samples, RATE)
        grid = textgrid.Textgrid(0, 0.59)
        phones = [(0.2 + 0.08 * at, 0.2 + 0.08 * (at + 1), f"{letter}ʰ") for at, letter in enumerate(word)]
        grid.addTier(textgrid.IntervalTier("words", [(0.2, 0.44, word)], 0, 0.59))
        grid.addTier(textgrid.IntervalTier("phones", phones, 0, 0.59))
        grid.save(str(tmp_path / f"{take}.TextGrid"), "long_textgrid", includeBlankSpaces=True)
    monkeypatch.setattr(preparation, "find_boundaries", None)
    seen = []
    monkeypatch.setattr(pipeline, "finished", lambda model, prepared: seen.extend(prepared.training) or model)
    model = pipeline.train([tmp_path], "hmm")
    assert {tuple(each.alignment.bounds) for each in seen} == {(0, 20, 28, 36, 44, 59)}
    assert model.lexicon.pronounce("cab") == (("cʰ", "aʰ", "bʰ"),)
    assert heard(model, tone_grammar, tone_clips) == 2 * WORDS


def intervals(labels):
    return tuple(Interval(label, at / 10, (at + 1) / 10) for at, label in enumerate(labels.split()) if label != "-")


def test_timit_and_stressed_labels_become_english_phones():
    assert in_english(intervals("dcl jh ix - q AE1 kcl tcl t")) == [
        ("JH", 0, 0.2),
        ("IH", 0.2, 0.3),
        ("AE", 0.4, 0.6),
        ("K", 0.6, 0.7),
        ("T", 0.7, 0.9),
    ]
    english = Clip(Path("a.wav"), "it", boundaries=intervals("ix tcl t"))
    assert not brings_own_phones([english])
    assert brings_own_phones([replace(english, boundaries=intervals("ɪ t"))])


def test_a_long_recording_is_cut_in_its_pauses():
    words = tuple(Interval(f"w{at}", 10.0 * at + 1, 10.0 * at + 9) for at in range(5))
    first, second = in_chunks(Clip(Path("a.wav"), "", boundaries=words, word_boundaries=words))
    assert (first.text, first.offset, first.duration) == ("w0 w1 w2", 0, 30)
    assert (second.offset, second.duration, second.boundaries) == (30, None, (("w3", 1, 9), ("w4", 11, 19)))


def test_phones_find_their_words_though_some_differ_and_a_word_is_swallowed():
    index = {unit: at for at, unit in enumerate(["sil", "G", "OW", "AH", "HH", "M", "W"])}
    utterance = TranscribedClip(0, ("go", "a", "home"), ((("G", "OW"),), (("AH",),), (("HH", "OW", "M"),)))
    clip = Clip(Path("a.wav"), boundaries=intervals("- g ow - hh ow w m"))
    words, alignment = given_alignment(
        clip, replace(utterance, words=("go", "home"), pronunciations=utterance.pronunciations[::2]), index, 90
    )
    assert alignment.words.tolist() == [-1, 0, 0, -1, 1, 1, 1, 1, -1]
    words, alignment = given_alignment(replace(clip, boundaries=intervals("g ow hh ow m")), utterance, index, 50)
    assert (words, alignment.words.tolist()) == (("go", "home"), [0, 0, 1, 1, 1])
    with pytest.raises(CorpusError, match=r"run to 0\.80 s, but the audio ends at 0\.50 s"):
        given_alignment(clip, utterance, index, 50)
    with pytest.raises(CorpusError, match="no phone 'spn'"):
        given_alignment(replace(clip, boundaries=intervals("spn")), utterance, index, 50)


def test_from_en_with_one_voice_keeps_every_phone(run, sample, tmp_path):
    pytest.importorskip("torch")
    (tmp_path / "mine.csv").write_text("path,text\n" + f"{sample},dim the kitchen to forty\n" * 3)
    (tmp_path / "brief.toml").write_text("hours = 0.02")
    line = ["train", tmp_path / "mine.csv", "--from", "en", "--recipe", tmp_path / "brief.toml", "--jobs", 1]
    assert run(*line, "-o", tmp_path / "m")[0] == 0
    adapted, start = Model.load(tmp_path / "m"), Model.load("en")
    assert adapted.units == start.units
    changes = [np.abs(adapted.front_end.arrays[name] - array).max() for name, array in start.front_end.arrays.items()]
    assert 0 < max(changes) < 0.1
    assert Recognizer("lights", model=adapted).recognize(sample).text == "dim the kitchen to forty"


def test_the_same_seed_gives_the_same_model(tones, tmp_path, monkeypatch):
    monkeypatch.setattr("oasis.training.align.flat_start._NETWORK_UPDATES", 100)  # it need not be a good one
    monkeypatch.setattr("oasis.training.classifiers.perceptrons._MOST_EPOCHS", 2)
    monkeypatch.setattr("oasis.training.tuning.calibration._LEAST_TRIALS", 0)
    for name, seed in (("first", 3), ("again", 3), ("other", 4)):
        settings = {"hidden_units": 8}
        pipeline.train([tones], "segmental", lexicon=Lexicon.letters(), settings=settings, seed=seed).save(
            tmp_path / name
        )
    first, again, other = ((tmp_path / name / "model.json").read_text() for name in ("first", "again", "other"))
    assert first == again != other
