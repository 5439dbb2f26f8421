"""Calibrates a model again, on far fewer recordings than a new confidence model would need.

The networks are kept, and only their log odds are scaled and shifted. If the model had its own, its old self meets the
same trials. What the two fits share is due to these recordings, and is left out.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oasis._support.progress import progress
from oasis.corpus import Clip
from oasis.errors import AudioError, LexiconError
from oasis.evaluation.forms import words_of
from oasis.features.streaming import RATE
from oasis.model import Model
from oasis.sources.classifiers.shared import shared_confidence
from oasis.training.tuning.confidence import are_enough, best_scaling, rescaled
from oasis.training.tuning.random_grammars import RandomGrammars
from oasis.training.tuning.simulated_speech import SimulatedSpeech
from oasis.training.tuning.trials import simulated_trials

LEAST_CLIPS, _MOST_CLIPS = 40, 200
_LEAST_WORDS = 4  # different ones, to make grammars of


def recalibrated(model: Model, clips: Sequence[Clip], seed: int) -> Model:
    """The model as it is if that cannot be done: its `uncalibrated_change` then says so."""
    own, original = model.calibration.confidence, _as_calibrated(model)
    if own is not None and (model.uncalibrated_change is None or original is None):
        return model
    speech = _speech_of(clips, model, np.random.default_rng(seed))
    if len(speech) < LEAST_CLIPS or len({word for each in speech for word in each.words}) < _LEAST_WORDS:
        return model
    grammars = RandomGrammars([(0, each.words) for each in speech], model.lexicon)
    confidence, scalings = own or shared_confidence("confidence"), [(1.0, 0.0)]
    for each in (original, model) if own and original else (model,):
        heard, rng = progress(speech, "Calibrating", len(speech)), np.random.default_rng(seed)
        if not are_enough(trials := list(simulated_trials(each.first_pass(), heard, grammars, rng))):
            return model
        scalings.append(best_scaling(confidence, trials))
    (old_scale, old_shift), (scale, shift) = scalings[-2:]
    confidence = rescaled(confidence, scale / old_scale, (shift - old_shift) / old_scale)
    return replace(model, calibration=replace(model.calibration, confidence=confidence, exponents=None))


def _as_calibrated(model: Model) -> Model | None:
    exponents, g2 = model.calibration.exponents, model.calibration.g2
    if not exponents or g2 is None or not exponents.keys() <= model.fusion.sources.keys():
        return None
    original = model.with_exponents(dict.fromkeys(model.fusion.sources, 0.0) | dict(exponents))
    return replace(original, search=replace(model.search, g2=g2))


def _speech_of(clips: Sequence[Clip], model: Model, rng: np.random.Generator) -> list[SimulatedSpeech]:
    speech: list[SimulatedSpeech] = []
    for at in rng.permutation(len(clips)):
        words = words_of(clips[at].text or "")
        try:
            if words and len(speech) < _MOST_CLIPS and all(model.lexicon.pronounce_all(words).values()):
                speech.append(SimulatedSpeech(clips[at].samples(RATE), words, (), 0))
        except (AudioError, LexiconError):  # such a clip costs only itself
            continue
    return speech
