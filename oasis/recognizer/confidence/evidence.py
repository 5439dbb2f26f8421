"""The features that the confidence model reads.

A margin is a path's score less the free phone loop's over the same frames, and a lead is a word's score less its
competitor's. Both are in units of the scores' own spread, so that they mean the same for every model. They pass
through `asinh`, which is linear near zero and logarithmic beyond, so that no outlier dominates.
"""

from collections.abc import Sequence
from math import asinh, log, log1p
from typing import NamedTuple

import numpy as np

from oasis.language.rules import is_wildcard
from oasis.recognizer.confidence.candidates import Candidate
from oasis.recognizer.confidence.competitors import WIDEST_LEAD, ConfusionNetwork, listed
from oasis.recognizer.observation import Observation
from oasis.recognizer.task import Task
from oasis.search.records import Filler
from oasis.sources.classifiers.confidence import Evidence

_BRIEF = 0.045  # seconds; a phone that the search squeezed in lasts no longer
_NEXT_TO = 0.7  # seconds
_WIDEST_CONTRAST = 40.0  # dB; in more noise than that, a right word fits worse


class _Segment(NamedTuple):
    margin: float
    language_score: float
    frames: int
    agreeing: float  # those in which the free phone loop has the same unit
    background: float  # their probabilities, added up


def evidence_for(
    task: Task, candidates: Sequence[Candidate], observation: Observation, network: ConfusionNetwork
) -> Evidence:
    """For the first of the candidates."""
    best, step, scale = candidates[0], task.model.front_end.step, network.scale
    segments, under = best.solution.segments, (observation.loudest(task) - observation.levels) / 10
    own_units = np.repeat([each.unit for each in segments], [each.end - each.start for each in segments])
    by_frame = observation.free_scores, own_units == observation.free_units, observation.background
    in_segments = np.add.reduceat(by_frame, [each.start for each in segments], axis=1).T.tolist()
    measured = [
        _Segment((each.g1 - task.penalty * each.penalised - free) / scale, language, each.end - each.start, *rest)
        for each, (free, *rest), language in zip(segments, in_segments, _language_scores(task, best), strict=True)
    ]
    gaps = [0.0 if each.unit else own.margin for each, own in zip(segments, measured, strict=True)]
    gaps.append(0.0)  # it stands for what lies beyond both ends
    words = []
    for at, (word, leads) in enumerate(zip(best.words, _leads(task, candidates, network), strict=True)):
        words.append(
            _fit(measured[word.first : word.stop], step)
            | leads
            | {
                "gap_margin": asinh(min(gaps[word.first - 1], gaps[word.stop])),
                "level": min(max(float(under[word.start : word.end].min()), 0.0), 3.0),
                "is_first": at == 0,
                "is_last": at == len(best.words) - 1,
                "is_filler": isinstance(word.label, Filler),
                "is_wildcard": is_wildcard(word.label),
            }
        )

    is_phone, margins = own_units > 0, sorted(word["mean_margin"] for word in words)
    sentence = _fit([own for each, own in zip(segments, measured, strict=True) if each.unit] or measured, step)
    sentence |= _passed_over(observation, is_phone, under, step) | {
        "pause_margin": asinh(sum(gaps)),
        "usual_margin": (margins[len(words) // 2] + margins[(len(words) - 1) // 2]) / 2,
        "word_count": log(len(words)),
        "wildcard_share": sum(each.end - each.start for each in best.words if is_wildcard(each.label))
        / sum(each.end - each.start for each in best.words),
        "scale": log(scale),
        "contrast": min(observation.contrast(task), _WIDEST_CONTRAST) / 10,
        "cut_ends": float(is_phone[:2].any()) + float(is_phone[-2:].any()),  # the recording may have lost a phone
        "is_foreign": bool(task.model.lexicon.language) and not task.model.lexicon.is_english,
        "has_vocabulary": task.model.calibration.vocabulary is not None and task.grammar is not None,
    }
    return Evidence(sentence, words)


def _language_scores(task: Task, best: Candidate) -> list[float]:
    """Of each segment. Rules with a wildcard are judged apart, so a listed sentence gets back what they took."""
    scores = [each.log_probability for each in best.solution.segments]
    if task.grammar is None or any(is_wildcard(word.label) for word in best.words):
        return scores
    owed = -log(task.grammar.listed_share)
    for at in (at for word in best.words if not isinstance(word.label, Filler) for at in range(word.first, word.stop)):
        scores[at], owed = min(scores[at] + owed, 0.0), max(scores[at] + owed, 0.0)
    return scores


def _fit(segments: Sequence[_Segment], step: float) -> dict[str, float]:
    (margins, language_scores, frames, agreeing, background), count = zip(*segments, strict=True), len(segments)
    return {
        "margin": asinh(sum(margins)),
        "mean_margin": asinh(sum(margins) / count),
        "worst_margin": asinh(min(margins)),
        "agreement": sum(agreeing) / sum(frames),
        "language_score": asinh(sum(language_scores)),
        "phone_count": log(count),
        "phone_duration": log(10 * step * sum(frames) / count),
        "brief_share": sum([each * step < _BRIEF for each in frames]) / count,
        "background": sum(background) / sum(frames),
    }


def _leads(task: Task, candidates: Sequence[Candidate], network: ConfusionNetwork) -> list[dict[str, float]]:
    """Each word's, over other words of the language, over no word, and over the grammar's other sentences."""
    best, others = candidates[0], candidates[1:]
    synonyms = [other.labels_at(best.words) for other in others if best.means(other)]
    rivals = [
        ((best.solution.score - other.solution.score) / network.scale, other.labels_at(best.words))
        for other in others
        if other.sound != best.sound and not best.means(other)
    ]
    found = []
    for at, word in enumerate(best.words):
        leads = [WIDEST_LEAD, WIDEST_LEAD]
        if is_wildcard(word.label):  # any word would do, but there must be one
            leads = network.leads([word], (None, listed(())))
        elif task.grammar is not None:
            labels = dict.fromkeys([word.label, *(labels[at] for labels in synonyms)])
            own = [units for label in labels for units in task.grammar.pronunciations_of(label)]
            competitors = task.model.calibration.vocabulary, listed(())
            leads = network.leads([word], competitors, barred=listed(network.units_of([word]), *own))
        leads.append(min([WIDEST_LEAD, *(lead for lead, labels in rivals if labels[at] != word.label)]))
        names = "vocabulary_lead", "deletion_lead", "grammar_lead"
        found.append({name: asinh(lead / 2) for name, lead in zip(names, leads, strict=True)})
    return found


def _passed_over(observation: Observation, is_phone: np.ndarray, under: np.ndarray, step: float) -> dict[str, float]:
    """Speech that the sentence leaves out. A soft word next to it is the speaker's, and talk all round is not."""
    frames, own = np.flatnonzero(observation.is_speech & ~is_phone), np.flatnonzero(is_phone | ~is_phone.any())
    distances = np.maximum(own[0] - frames, frames - own[-1]) * step
    near, far = frames[distances < _NEXT_TO], frames[distances >= _NEXT_TO]
    sides = np.count_nonzero(frames < own[0]), np.count_nonzero(frames > own[-1])
    own_voice = 1 - observation.background
    return {
        "near_seconds": log1p(10 * step * len(near)),
        "near_own_seconds": log1p(10 * step * own_voice[near].sum()),
        "near_level": max(float(under[near].min(initial=3)), -1),
        "far_seconds": log1p(10 * min(step * len(far), 3)),
        "far_own_seconds": log1p(10 * step * own_voice[far].sum()),
        "far_level": max(float(under[far].min(initial=3)), -1),
        "both_sides_seconds": log1p(10 * min(step * min(sides), 2)),
    }
