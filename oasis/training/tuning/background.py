"""Fits the classifiers that tell the speaker from other voices, on held-out speakers in made-up scenes."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from oasis._support.progress import progress
from oasis.model import Model
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.task import Phones, Task
from oasis.recognizer.utterance import Utterance
from oasis.sources.classifiers.networks import Perceptron
from oasis.training.classifiers.perceptrons import Labelled, as_perceptron
from oasis.training.data.channel import with_automatic_gain
from oasis.training.data.records import TrainingData
from oasis.training.tuning.scenes import Scenes
from oasis.training.tuning.simulated_speech import recorded_phrases, with_a_pause, with_a_soft_word

_MOST_SCENES, _LEAST_SCENES = 1800, 100
_LONGEST = 1600  # frames of 10 ms
_EDGE = 1000  # samples around a word, which are the speaker's too
_APART = 0.1  # seconds between the frames that are kept; neighbours say the same
_OWN_WEIGHT = 2.0  # to pass over the speaker's word is a wrong action, and to keep another's is a refusal


def background_classifier(model: Model, data: TrainingData) -> Perceptron | None:
    """For the model's second pass, or else for levels alone. None if the held-out speakers are too few."""
    if (count := min(_MOST_SCENES, len(data.held_out))) < _LEAST_SCENES:
        return None
    return _fitted(progress(_labelled_cues(model, data, count), "Telling voices apart", count), data.seed)


def _fitted(examples: Iterable[Labelled], seed: int) -> Perceptron:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    cues, is_background = map(np.concatenate, zip(*examples, strict=True))
    mean, spread = cues.mean(axis=0), cues.std(axis=0) + np.float32(1e-2)
    classifier = MLPClassifier((16,), solver="lbfgs", alpha=40.0, max_iter=150, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        classifier.fit((cues - mean) / spread, is_background, sample_weight=np.where(is_background, 1, _OWN_WEIGHT))
    return as_perceptron(classifier, mean, spread)


def _labelled_cues(model: Model, data: TrainingData, count: int) -> Iterator[Labelled]:
    """For each scene, the cues of some frames of speech, and whether each is background."""
    task, second_pass = replace(Task.of(model, Phones()), hears_everything=False), model.second_pass
    for samples, spans in _scenes(data, count):
        scored = score_audio(model, samples)
        if (heard := Utterance.of(task, scored).observation) is None or not heard.is_speech.any():
            continue
        if second_pass is None:
            around, cues = slice(None), heard.level_cues(task)
        elif heard.fits(task, second_pass):
            around, cues = heard.all_cues(task, second_pass, scored.samples)
        else:
            continue
        times = np.array(
            [scored.clock.time_at(scored.clock.position_of(at)) for at in range(len(heard.levels))[around]]
        )
        is_own = ((times[:, None] > spans[:, 0] - _EDGE) & (times[:, None] < spans[:, 1] + _EDGE)).any(axis=1)
        kept = np.flatnonzero(heard.is_speech[around] | is_own)[:: round(_APART / model.front_end.step) or 1]
        yield Labelled(cues[kept], ~is_own[kept])


def _scenes(data: TrainingData, count: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each with the spans of the speaker's words."""
    rng, scenes = np.random.default_rng((data.seed, 5)), Scenes(data)
    for phrase in recorded_phrases(data, count, rng, _LONGEST):
        if rng.random() < 0.3:
            phrase = with_a_soft_word(phrase, rng)
        if len(phrase.spans) > 1 and rng.random() < 0.25:
            phrase = with_a_pause(phrase, int(rng.integers(1, len(phrase.spans))), rng.uniform(0.3, 2))
        samples, kind = phrase.speech.samples, rng.random()
        samples = scenes.in_a_room(samples, rng) if rng.random() < 0.2 else samples
        if kind < 0.55:
            samples, start = scenes.with_a_talker(samples, rng)
            yield samples, phrase.spans + start
        else:
            yield with_automatic_gain(samples, rng) if kind < 0.6 else samples, phrase.spans
