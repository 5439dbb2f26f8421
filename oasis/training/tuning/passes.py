"""How much a second pass counts beside the first. One that has learned little would spoil what the first gets right."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from oasis._support.progress import progress
from oasis.evaluation.error_rates import Rate
from oasis.language import Grammar
from oasis.model import Model
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.training.data.recordings import Degrader
from oasis.training.data.records import TrainingData
from oasis.training.tuning.exponents import MOST_TRIALS, TUNING_KINDS, beats_chance, edits
from oasis.training.tuning.random_grammars import draw_kind, random_grammars
from oasis.training.tuning.simulated_speech import SimulatedSpeech, phrases
from oasis.whisper.second_pass import SecondPass

_log = logging.getLogger(__name__)


def weighed(model: Model, second_pass: SecondPass, data: TrainingData) -> SecondPass | None:
    """As it is, at half its weight, or None: whichever the held-out speakers clearly favour."""
    choices = second_pass, _halved(second_pass), None
    rng, grammars = np.random.default_rng((data.seed, 4)), random_grammars(data)
    models = [replace(model.first_pass(), lexicon=grammars.lexicon, second_pass=each) for each in choices]
    count, errors = min(MOST_TRIALS, len(data.held_out)), [Rate()] * len(choices)
    for speech in progress(phrases(data, count, rng, Degrader(data)), "Weighing the passes", count):
        grammar = grammars.make(draw_kind(TUNING_KINDS, rng), speech.words, speech.corpus, rng)
        rates = (edits(speech.words, each) for each in heard(models, speech, grammar))
        errors = [so_far + rate for so_far, rate in zip(errors, rates, strict=True)]
    percents = [rate.percent or 0.0 for rate in errors]
    best = int(np.argmin(percents))
    best = best if beats_chance(percents[0], percents[best], errors[0].total) else 0
    _log.info("Held-out word error: %.1f%% in one pass, and %.1f%% in two", percents[-1], percents[min(best, 1)])
    if choices[best] is None:
        _log.warning("the second pass made more errors than it mended, so it is left out; it needs more hours")
    return choices[best]


def heard(models: Sequence[Model], speech: SimulatedSpeech, grammar: Grammar) -> Iterator[tuple[str, ...]]:
    """The words that each finds, with rejection off. They share their first pass, so that runs once."""
    scored, task = score_audio(models[0], speech.samples), replace(Task.of(models[0], grammar), retries=True)
    observation = Utterance.of(task, scored).observation
    for model in models:
        utterance = Utterance.of(replace(task, model=model), scored, observation)
        yield utterance.solutions[0].labels if utterance.solutions else ()


def _halved(second_pass: SecondPass) -> SecondPass:
    halved = second_pass.with_exponents({name: exponent / 2 for name, exponent in second_pass.exponents.items()})
    return replace(halved, first_pass=(1 + second_pass.first_pass) / 2)
