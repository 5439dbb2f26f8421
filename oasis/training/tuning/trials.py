"""Trials to calibrate on: held-out speakers in made-up scenes, against grammars that hold what they said or lack it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, islice
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from oasis._support.progress import progress
from oasis.evaluation.error_rates import align
from oasis.language.rules import unwritten
from oasis.model import Model
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.confidence.candidates import Candidate
from oasis.recognizer.confidence.posteriors import leads_of
from oasis.recognizer.passes import Outcome
from oasis.recognizer.task import Phones, Task
from oasis.recognizer.utterance import Utterance
from oasis.search.records import Filler
from oasis.sources.classifiers.confidence import Evidence
from oasis.training.data.records import TrainingData
from oasis.training.tuning.random_grammars import (
    ALL_IN,
    ALL_NOISE,
    ALL_OUT,
    SWALLOWED,
    RandomGrammars,
    TrialGrammar,
    Words,
    draw_kind,
    random_grammars,
)
from oasis.training.tuning.scenes import Scenes
from oasis.training.tuning.simulated_speech import (
    SimulatedSpeech,
    foreign_phrases,
    noises,
    recorded_phrases,
    talk,
    trimmed_words,
    with_a_soft_word,
)

SOFT_WORD = "soft word"  # a kind of trial
_IN_A_GROUP = 125  # utterances
_LARGE_VOCABULARY = 5000  # words
_SOFT_SHARE = 0.15  # of the phrases


class Trial(NamedTuple):
    """What one pass found with one grammar."""

    evidence: Evidence
    leads: Sequence[float]  # of the best sentence over each different sound among the candidates, its own first
    right: int | None  # which of those was said, if any
    blamed: Sequence[bool]  # the competitors that may have been said: no sentence, and then each word's and filler's
    kind: str = ""  # of the grammar
    stage: int = 0  # 0 for the first pass, 1 for the second, and 2 for a judge


def calibration_trials(model: Model, data: TrainingData, count: int) -> list[Trial]:
    """count: of the phrases. Single words, other languages, noises and talk are added in proportion."""
    rng, scenes = np.random.default_rng((data.seed, 2)), Scenes(data)
    count = min(count, round(1.5 * len(data.held_out)))
    quarter, n_foreign, n_talk = (
        count // 4,
        min(count // 3, 2 * len(data.held_out_foreign)),
        count // 8 * bool(data.talk),
    )
    phrases = chain(recorded_phrases(data, count, rng), foreign_phrases(data, n_foreign, rng))
    varied = (with_a_soft_word(each, rng) if rng.random() < _SOFT_SHARE else each for each in phrases)
    speech = chain(
        (each._replace(samples=scenes.around(each.samples, rng)) for each, _ in varied),
        trimmed_words(data, quarter, rng, scenes.around),
        noises(data, quarter, rng, scenes),
        talk(data, n_talk, rng, scenes.around),
        talk(data, n_talk, rng, scenes.from_afar),
    )
    # The smaller a vocabulary, the more of what users say lies outside it.
    size, own = len({word for utterance in data.training for word in utterance.words}), random_grammars(data)
    unknown_share = 0.15 if size > _LARGE_VOCABULARY else 0.6
    heard = progress(speech, "Calibrating", count + n_foreign + 2 * quarter + 2 * n_talk)
    groups = (
        (group, own if language is None else random_grammars(data, language))
        for language, same in groupby(heard, lambda each: each.language)
        for group in iter(lambda: list(islice(same, _IN_A_GROUP)), [])  # noqa: B023
    )
    # Each group has its own seed, so the trials do not depend on the number of processes.
    tasks = (delayed(_listed)(model, *each, (data.seed, 3, at), unknown_share) for at, each in enumerate(groups))
    return list(chain.from_iterable(Parallel(data.jobs, return_as="generator", pre_dispatch="1.5*n_jobs")(tasks)))


def _listed(
    model: Model, utterances: list[SimulatedSpeech], grammars: RandomGrammars, seed: tuple[int, ...], unknown: float
) -> list[Trial]:
    return list(simulated_trials(model, utterances, grammars, np.random.default_rng(seed), unknown))


def simulated_trials(
    model: Model,
    utterances: Iterable[SimulatedSpeech],
    grammars: RandomGrammars,
    rng: np.random.Generator,
    unknown_share: float = 0.0,
) -> Iterator[Trial]:
    """unknown_share: of the utterances, whose words are taken out of the model's vocabulary."""
    model = replace(model, lexicon=grammars.lexicon)
    free_loop = Task.of(model, Phones(ngram=False)).free_loop
    for speech in utterances:
        listener, utterance = _not_knowing(model, speech.words) if rng.random() < unknown_share else model, None
        for kind, (grammar, right, fillers) in _grammars_for(speech, grammars, rng):
            task = Task.of(listener, grammar, free_loop, fillers)
            utterance = utterance.again(task) if utterance else Utterance.of(task, score_audio(model, speech.samples))
            for stage, each in enumerate(utterance.passes):
                if (outcome := each.outcome()) and (trial := labelled(outcome, right, model)):
                    yield trial._replace(kind=kind, stage=2 if each.rescoring else min(stage, 1))


def _grammars_for(
    speech: SimulatedSpeech, grammars: RandomGrammars, rng: np.random.Generator
) -> Iterator[tuple[str, TrialGrammar]]:
    if (soft := speech.soft_word) is not None:
        yield SOFT_WORD, grammars.without(speech.words, slice(soft, soft + 1), speech.corpus, rng)
    for shares in (ALL_IN, ALL_OUT, ALL_IN, ALL_OUT)[: 4 - (soft is not None)] if speech.words else (ALL_NOISE,) * 2:
        kind = draw_kind(shares, rng)
        yield kind if speech.words else "noise", grammars.trial(kind, speech.words, speech.corpus, rng)


def labelled(outcome: Outcome, said: Words, model: Model) -> Trial | None:
    """None for a sentence that is wrong only in words that speakers swallow. It would teach that they are fatal."""
    candidates, is_alike = outcome.candidates, _likeness(model, said, outcome)
    heard, leads = _labels(candidates[0]), leads_of(candidates, outcome.scale)
    are_right = (
        each for each in candidates if len(said) == len(labels := _labels(each)) and all(map(is_alike, said, labels))
    )
    right = next((list(leads).index(each.sound) for each in are_right), None)
    strong = [[word for word in each if word not in SWALLOWED] for each in (said, heard)]
    if right != 0 and model.lexicon.is_english and strong[0] == strong[1] and len(strong[0]) > 1:
        return None
    is_wrong, is_missed = list[bool](), False
    for pair in align(said, heard):  # a word that is missed goes with the next, as in a judge's transcript
        is_wrong += [is_missed or not is_alike(*pair)] if pair.heard is not None else []
        is_missed = pair.heard is None
    is_wrong[-1] |= is_missed
    is_other_speech, in_turn = len(said) != len(heard) or 2 * sum(is_wrong) > len(heard), iter(is_wrong)
    blamed = [is_other_speech, *(isinstance(word.label, Filler) or next(in_turn) for word in candidates[0].words)]
    return Trial(outcome.evidence, list(leads.values()), right, blamed)


def _labels(candidate: Candidate) -> Words:
    return tuple(map(unwritten, candidate.solution.labels))


def _likeness(model: Model, said: Words, outcome: Outcome) -> Callable[[str | None, str | None], bool]:
    """A homophone of the right word counts as right: the confidence model judges the sound."""
    words = {*said, *(word for each in outcome.candidates for word in _labels(each))} - {"..."}
    sounds = model.lexicon.pronounce_all(words)
    return lambda one, other: one == other or not set(sounds.get(one or "", ())).isdisjoint(sounds.get(other or "", ()))


def _not_knowing(model: Model, words: Words) -> Model:
    if (vocabulary := model.calibration.vocabulary) is None:
        return model
    variants = model.lexicon.pronounce_all(words).values()
    vocabulary = vocabulary.without(units for each in variants for units in numbered(each, model.units))
    return replace(model, calibration=replace(model.calibration, vocabulary=vocabulary))


def numbered(variants: Iterable[Sequence[str]], units: Sequence[str]) -> list[tuple[int, ...]]:
    return [tuple(map(units.index, phones)) for phones in variants if set(units).issuperset(phones)]
