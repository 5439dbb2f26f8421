"""Gives a model its vocabulary and its confidence models."""

import logging
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from math import log

from oasis.model import Model
from oasis.model.vocabulary import Vocabulary
from oasis.sources.classifiers.confidence import ConfidenceModel, has_wildcard
from oasis.training.data.records import TrainingData
from oasis.training.tuning.confidence import are_enough, fit_confidence
from oasis.training.tuning.trials import SOFT_WORD, Trial, calibration_trials, numbered
from oasis.training.tuning.wake_trials import WAKE_FEATURES, WEIGHTS, wake_trials

_log = logging.getLogger(__name__)
_PHRASES, _WAKE_PHRASES = 3400, 1500
_LEAST_TRIALS = 1000  # with fewer, the shared confidence model is the better
# A random grammar misses by more than a real one does, so what it lacks weighs more.
_OUTSIDE_WEIGHT, _WEIGHTS = 1.5, {SOFT_WORD: 4.0, "filler": 4.0}  # these kinds are few, and matter
_COMMON = 30  # a word that so many texts hold is a full competitor
_LONGEST_WORD = 11  # units


def calibrated(model: Model, data: TrainingData) -> Model:
    """For its first pass. A sentence source moves the confidence only by the lead that it gives."""
    model = replace(model, calibration=replace(model.calibration, vocabulary=vocabulary_of(data)))
    confidence = fitted(calibration_trials(model.first_pass(), data, _PHRASES), data.seed)
    model = replace(model, calibration=replace(model.calibration, confidence=confidence, exponents=None))
    return with_wake_confidence(model, data)


def with_second_confidence(model: Model, data: TrainingData) -> Model:
    """For both passes. What the held-out speakers are too few to fit stays as it is."""
    second_pass = model.second_pass
    assert second_pass is not None
    both = replace(model.first_pass(), second_pass=replace(second_pass, sure=1.0))
    trials = calibration_trials(both, data, _PHRASES)
    first, heads, judged = (fitted([each for each in trials if each.stage == stage], data.seed) for stage in range(3))
    if first is not None:
        model = replace(model, calibration=replace(model.calibration, confidence=first, exponents=None))
    second_pass = replace(
        second_pass,
        confidence=heads or second_pass.confidence,
        judged_confidence=judged or second_pass.judged_confidence,
    )
    return with_wake_confidence(replace(model, second_pass=second_pass), data)


def with_wake_confidence(model: Model, data: TrainingData) -> Model:
    listener = replace(
        model.first_pass(), second_pass=model.second_pass
    )  # made-up phrases mean nothing to other sources
    wake = fitted_for_wake(wake_trials(listener, data, _WAKE_PHRASES), data.seed)
    return replace(model, calibration=replace(model.calibration, wake=wake or model.calibration.wake))


def fitted(trials: Sequence[Trial], seed: int, left_out: Collection[str] = ()) -> ConfidenceModel | None:
    """On all the features but those that are left out. Carriers are judged more strictly than single words are, so
    sentences with a wildcard get networks of their own, which learn from the others too."""
    plain = _fitted([each for each in trials if not has_wildcard(each.evidence)], seed, {*left_out, "wildcard_share"})
    return plain and replace(plain, with_wildcards=_fitted(trials, seed, left_out))


def _fitted(trials: Sequence[Trial], seed: int, left_out: Collection[str]) -> ConfidenceModel | None:
    if len(trials) < _LEAST_TRIALS or not are_enough(trials):
        _log.info("The held-out speakers are too few to fit a confidence model, so a general one serves.")
        return None
    sentence, (word, *_) = trials[0].evidence
    of_sentence, of_word = ([name for name in names if name not in left_out] for names in (sentence, word))
    weights = [_WEIGHTS.get(each.kind, _OUTSIDE_WEIGHT if each.right is None else 1) for each in trials]
    return fit_confidence(trials, of_sentence, of_word, seed, weights)


def fitted_for_wake(trials: Sequence[Trial], seed: int) -> ConfidenceModel | None:
    if len(trials) < _LEAST_TRIALS or not are_enough(trials):
        return None
    return fit_confidence(trials, *WAKE_FEATURES, seed, [WEIGHTS[trial.kind] for trial in trials])


def vocabulary_of(data: TrainingData) -> Vocabulary:
    """A text that many speakers repeat counts once, so that no task's words are favoured."""
    counts = Counter(word for words in {utterance.words for utterance in data.training} for word in words)
    by_sound: Counter[tuple[int, ...]] = Counter()
    for word, variants in data.lexicon.pronounce_all(counts).items():
        by_sound.update(dict.fromkeys(numbered(variants, data.units), counts[word]))
    short = {units: count for units, count in by_sound.items() if len(units) <= _LONGEST_WORD}
    return Vocabulary.of({units: min(log(count / _COMMON) / 2, 0) for units, count in short.items()})
