"""Finds the exponents of Eq 3, the language model's among them, and the insertion penalty.

Each recording is scored once. The optimiser then only fuses the tables and searches them.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from oasis._support.progress import progress
from oasis.corpus import Clip
from oasis.errors import AudioError, CorpusError, UsageError
from oasis.evaluation.error_rates import ErrorRates, Rate, edit_distance
from oasis.features.streaming import RATE
from oasis.language import Grammar
from oasis.model import Model
from oasis.recognizer.task import Phones, Task
from oasis.results import Result
from oasis.search import Decoder, Search
from oasis.sources.tables.builder import Evidence
from oasis.training.data.records import TrainingData
from oasis.training.tuning.random_grammars import draw, random_grammars
from oasis.training.tuning.simulated_speech import cuts

_log = logging.getLogger(__name__)
_PRACTICE_CUTS = 200
_LEAST_GAIN = 5  # errors in practice; on a small corpus, mending fewer is luck and does harm on new speakers
_PULL = 0.05  # a move across the whole range must lower the error by this share, or it is taken for noise


@dataclass(frozen=True)
class Trial:
    evidence: Evidence
    decoder: Decoder
    errors: Callable[[tuple[str, ...]], Rate]  # in the labels that were heard


class Tuned(NamedTuple):
    model: Model
    error_before: float  # percent
    error_after: float


def tune(model: Model, clips: Sequence[Clip], grammar: Grammar | Phones, tries: int = 200, seed: int = 0) -> Tuned:
    """Lower the error on labelled clips. With `Phones`, the result's phone search is tuned instead of its search."""
    task, phones = Task.of(model, grammar), isinstance(grammar, Phones)

    def errors(clip: Clip, labels: tuple[str, ...]) -> Rate:
        result = Result(**vars(task.interpret(labels)), status="match") if labels else Result(status="no-match")
        return ErrorRates.of([(clip, result)], phones=phones).error

    trials = []
    for clip in progress([clip for clip in clips if errors(clip, ()).total], "Scoring", len(clips)):
        try:
            trials.append(Trial(model.evidence(clip.samples(RATE)), task.decoder, cache(partial(errors, clip))))
        except AudioError as error:
            _log.warning("left out: %s", error)
    if not trials:
        raise CorpusError(f"no readable clip has {'phones' if phones else 'text or slots'} to tune on")
    return optimise(model, trials, "phone_search" if phones else "search", tries, seed)


def tuned_on_practice(model: Model, data: TrainingData, tries: int) -> Model:
    """Tune all on random grammars over the speakers set aside, and then the phone search on their phones."""
    rng, grammars = np.random.default_rng((data.seed, 1)), random_grammars(data)
    loop, practising = Task.of(model, Phones()), replace(model, lexicon=grammars.lexicon)
    on_words, on_phones = [], []
    count = min(_PRACTICE_CUTS, len(data.aside))
    for cut in progress(cuts(data, count, rng), "Scoring", count):
        evidence = model.evidence(cut.samples)
        grammar = grammars.make(draw({"list": 0.3, "loop": 0.7}, rng), cut.words, cut.corpus, rng)
        on_words.append(
            Trial(evidence, Task.of(practising, grammar, loop.free_loop).decoder, partial(_edits, cut.words))
        )
        on_phones.append(Trial(evidence, loop.decoder, partial(_edits, tuple(model.units[unit] for unit in cut.units))))
    words = optimise(model, on_words, "search", tries, data.seed)
    n_words = sum(trial.errors(()).total for trial in on_words)
    if round((words.error_before - words.error_after) * n_words / 100) < _LEAST_GAIN:
        words = Tuned(model, words.error_before, words.error_before)
    _log.info("Word error in practice: %.1f%%, and %.1f%% after tuning", words.error_before, words.error_after)
    phones = optimise(words.model, on_phones[: count // 2], "phone_search", tries // 3, data.seed, fusion_too=False)
    _log.info("Phone error in practice: %.1f%%, and %.1f%% after tuning", phones.error_before, phones.error_after)
    return phones.model


def _edits(said: tuple[str, ...], heard: tuple[str, ...]) -> Rate:
    return Rate(edit_distance(said, heard), len(said))


def optimise(
    model: Model, trials: Sequence[Trial], which: str, tries: int, seed: int, fusion_too: bool = True
) -> Tuned:
    """Differential evolution, a global optimiser that needs no gradient. which: "search" or "phone_search"."""
    from scipy.optimize import differential_evolution

    search: Search = getattr(model, which)
    g2: Any = search.g2
    if not {"language_exponent", "insertion_penalty"} <= set(getattr(g2, "__dataclass_fields__", ())):
        raise UsageError(f"to be tuned, {type(g2).__name__} needs the fields language_exponent and insertion_penalty")
    # Scaling everything alike changes no result, so the first source keeps its exponent.
    names = list(model.fusion.used)[1:] if fusion_too else []
    start = np.array([*(model.fusion.exponents[name] for name in names), g2.language_exponent, g2.insertion_penalty])
    reach = 3 + abs(start[-1])
    bounds = np.array([*((0, max(2.5 * value, 1.0)) for value in start[:-1]), (start[-1] - reach, start[-1] + reach)])
    ticks = progress(range(tries), "Tuning", tries)

    def variant(point: np.ndarray) -> Model:
        *exponents, language, penalty = (float(f"{value:.3g}") for value in point)
        changed: Any = {which: replace(search, g2=replace(g2, language_exponent=language, insertion_penalty=penalty))}
        return replace(model.with_exponents(dict(zip(names, exponents, strict=True))), **changed)

    def error(candidate: Model) -> float:
        total = Rate()
        for trial in trials:
            found = trial.decoder.decode(trial.evidence.fused(candidate.fusion.exponents), getattr(candidate, which))
            total += trial.errors(found[0].labels if found else ())
        return total.percent or 0.0

    def cost(point: np.ndarray) -> float:
        next(ticks, None)
        distance = np.linalg.norm((point - start) / np.ptp(bounds, axis=1))
        return float((error(variant(point)) + 1) * (1 + _PULL * distance))

    size = max(5, 3 * len(start))
    options = {"popsize": 3, "maxiter": max(tries // size - 1, 1), "tol": 0, "polish": False}
    best = variant(differential_evolution(cost, bounds, x0=start, rng=seed, **options).x)
    for _ in ticks:
        pass
    return Tuned(best, error(model), error(best))
