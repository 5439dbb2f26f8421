"""Finds the exponents of Eq 3, the language model's among them, and the insertion penalty.

Each recording is scored once. The optimiser then only fuses those scores and searches them.
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Literal, NamedTuple

import numpy as np

from oasis._support.progress import progress
from oasis.corpus import Clip
from oasis.errors import AudioError, CorpusError, UsageError
from oasis.evaluation.error_rates import ErrorRates, Rate, edit_distance
from oasis.features.streaming import RATE
from oasis.language import Grammar
from oasis.language.speech.fillers import checked_fillers
from oasis.model import Model
from oasis.recognizer.acoustics import ScoredAudio, score_audio
from oasis.recognizer.observation import Observation
from oasis.recognizer.task import Phones, Task
from oasis.recognizer.utterance import Utterance
from oasis.results import Result
from oasis.search import Search
from oasis.sources import Reading, SentenceSource
from oasis.training.data.recordings import Degrader
from oasis.training.data.records import TrainingData
from oasis.training.tuning.random_grammars import draw_kind, random_grammars
from oasis.training.tuning.recalibration import LEAST_CLIPS, recalibrated
from oasis.training.tuning.simulated_speech import phrases

_log = logging.getLogger(__name__)
MOST_TRIALS = 200
TUNING_KINDS = {"list": 0.3, "loop": 0.7}  # of grammar, each with its share of the trials
_LEAST_GAIN = 5  # word errors. Mending fewer, or fewer than the root of their count, is luck and harms new speakers.
_REGULARISATION = 0.05  # a move across the whole range must lower the error by this share, or it is taken for noise


class _Remembering:
    """Asks a sentence source about each text of one recording once, however many settings are tried."""

    def __init__(self, source: SentenceSource) -> None:
        self._source, self._scores = source, dict[str, float]()

    def score_sentences(self, samples: np.ndarray, readings: Sequence[Reading]) -> list[float]:
        if any(reading.text not in self._scores for reading in readings):  # all, for it may weigh them together
            scores = self._source.score_sentences(samples, readings)
            self._scores |= {reading.text: score for reading, score in zip(readings, scores, strict=True)}
        return [self._scores[reading.text] for reading in readings]


@dataclass(frozen=True)
class _Trial:
    scored: ScoredAudio
    observation: Observation | None  # its background stays the same, whatever the exponents
    task: Task
    errors: Callable[[tuple[str, ...]], Rate]  # in the labels that were recognised
    remembering: dict[str, "_Remembering"]

    @classmethod
    def of(cls, scored: ScoredAudio, task: Task, errors: Callable[[tuple[str, ...]], Rate]) -> "_Trial":
        remembering = {name: _Remembering(source) for name, source in task.model.sentence_fusion.sources.items()}
        return cls(scored, Utterance.of(task, scored).observation, task, errors, remembering)

    def errors_with(self, model: Model) -> Rate:
        model = replace(model, sentence_fusion=replace(model.sentence_fusion, sources=self.remembering))
        task, (scores,) = replace(self.task, model=model, best_only=True), self.scored.blocks
        observation = self.observation and self.observation.with_table(task, model.fusion.table(scores))
        solutions = Utterance.of(task, self.scored, observation).solutions
        return self.errors(solutions[0].labels if solutions else ())


class Tuned(NamedTuple):
    model: Model
    error_before: float  # percent, with rejection off
    error_after: float


def tune(
    model: Model,
    clips: Sequence[Clip],
    grammar: Grammar | Phones,
    tries: int = 200,
    seed: int = 0,
    *,
    fillers: Iterable[str] | None = None,
    new_sources: Iterable[str] = (),
) -> Tuned:
    """Lower the error on labelled clips, and calibrate the confidence again if they are enough.

    With `Phones`, the result's phone search is tuned instead of its search.
    new_sources: the names of those to leave out of the baseline, whose error is `error_before`.
    """
    task = Task.of(model, grammar, fillers=None if fillers is None else checked_fillers(fillers))

    def errors(clip: Clip, labels: tuple[str, ...]) -> Rate:
        result = Result(**vars(task.interpret(labels)), status="match") if labels else Result(status="no-match")
        return ErrorRates.of([(clip, result)], phones=task.is_phones, language=model.lexicon.language).error

    trials = []
    for clip in progress([clip for clip in clips if errors(clip, ()).total], "Scoring", len(clips)):
        try:
            trials.append(_Trial.of(score_audio(model, clip.samples(RATE)), task, cache(partial(errors, clip))))
        except AudioError as error:
            _log.warning("left out: %s", error)
    if not trials:
        raise CorpusError(f"no readable clip has {'phones' if task.is_phones else 'text or slots'} to tune on")
    tuned = _optimise(model, trials, "phone_search" if task.is_phones else "search", tries, seed)
    if left_out := dict.fromkeys(new_sources, 0.0):
        baseline = model.with_exponents(left_out)
        before = _error(baseline, trials)
        tuned = Tuned(baseline, before, before) if before < tuned.error_after else tuned._replace(error_before=before)
    tuned = tuned._replace(model=recalibrated(tuned.model, clips, seed))
    if change := tuned.model.uncalibrated_change:
        _log.warning(
            "the confidence is not calibrated for %s. That takes at least %d clips with their text, of several words",
            *(change, LEAST_CLIPS),
        )
    return tuned


def tuned_on_held_out(model: Model, data: TrainingData, tries: int) -> Model:
    """Tune all on the held-out speakers with random grammars, and then the phone search on their phones."""
    rng, grammars = np.random.default_rng((data.seed, 1)), random_grammars(data)
    phone_task, with_vocabulary = Task.of(model, Phones()), replace(model, lexicon=grammars.lexicon)
    word_trials, phone_trials = [], []
    count = min(MOST_TRIALS, len(data.held_out))
    for speech in progress(phrases(data, count, rng, Degrader(data)), "Scoring", count):
        scored = score_audio(model, speech.samples)
        grammar = grammars.make(draw_kind(TUNING_KINDS, rng), speech.words, speech.corpus, rng)
        word_task = Task.of(with_vocabulary, grammar, phone_task.free_loop)
        word_trials.append(_Trial.of(scored, word_task, partial(edits, speech.words)))
        said_phones = tuple(model.units[unit] for unit in speech.units)
        phone_trials.append(_Trial.of(scored, phone_task, partial(edits, said_phones)))

    words = _optimise(model, word_trials, "search", tries, data.seed)
    if not beats_chance(words.error_before, words.error_after, sum(trial.errors(()).total for trial in word_trials)):
        words = Tuned(model, words.error_before, words.error_before)
    _log.info("Held-out word error: %.1f%%, and %.1f%% after tuning", words.error_before, words.error_after)
    phones = _optimise(words.model, phone_trials[: count // 2], "phone_search", tries // 3, data.seed, fusion_too=False)
    _log.info("Held-out phone error: %.1f%%, and %.1f%% after tuning", phones.error_before, phones.error_after)
    return phones.model


def beats_chance(error_before: float, error_after: float, n_words: int) -> bool:
    """The errors are in percent."""
    before, after = (round(error * n_words / 100) for error in (error_before, error_after))
    return before - after >= max(_LEAST_GAIN, before**0.5)


def edits(said: tuple[str, ...], heard: tuple[str, ...]) -> Rate:
    return Rate(edit_distance(said, heard), len(said))


def _error(model: Model, trials: Sequence[_Trial]) -> float:
    return sum((trial.errors_with(model) for trial in trials), Rate()).percent or 0.0


def _optimise(
    model: Model,
    trials: Sequence[_Trial],
    which: Literal["search", "phone_search"],
    tries: int,
    seed: int,
    fusion_too: bool = True,
) -> Tuned:
    """Differential evolution, a global optimiser that needs no gradient."""
    from scipy.optimize import differential_evolution

    search: Search = getattr(model, which)
    g2: Any = search.g2
    if not {"language_exponent", "insertion_penalty"} <= set(getattr(g2, "__dataclass_fields__", ())):
        raise UsageError(f"to be tuned, {type(g2).__name__} needs the fields language_exponent and insertion_penalty")
    # Scaling everything alike changes no result, so the first source keeps its exponent.
    names = list(model.fusion.used)[1:] if fusion_too else []
    names += model.sentence_fusion.used if which == "search" else ()
    exponents = [*(model.exponents[name] for name in names), g2.language_exponent]
    start = np.array([*exponents, g2.insertion_penalty])
    reach = 3 + abs(g2.insertion_penalty)
    exponent_bounds = [(0, max(2.5 * exponent, 1.0)) for exponent in exponents]
    bounds = np.array([*exponent_bounds, (g2.insertion_penalty - reach, g2.insertion_penalty + reach)])
    ticks = progress(range(tries), "Tuning", tries)

    def variant(point: np.ndarray) -> Model:
        *weights, language, penalty = (float(f"{value:.3g}") for value in point)
        changed: Any = {which: replace(search, g2=replace(g2, language_exponent=language, insertion_penalty=penalty))}
        return replace(model.with_exponents(dict(zip(names, weights, strict=True))), **changed)

    def cost(point: np.ndarray) -> float:
        next(ticks, None)
        distance = np.linalg.norm((point - start) / np.ptp(bounds, axis=1))
        return float((_error(variant(point), trials) + 1) * (1 + _REGULARISATION * distance))

    population = max(5, 3 * len(start))
    options = {"popsize": 3, "maxiter": max(tries // population - 1, 1), "tol": 0, "polish": False}
    best = variant(differential_evolution(cost, bounds, x0=start, rng=seed, **options).x)
    for _ in ticks:  # completes the progress bar
        pass
    return Tuned(best, _error(model, trials), _error(best, trials))
