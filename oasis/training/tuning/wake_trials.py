"""Trials for wake words: phrases that were said, phrases that are only like what was said, and hours of other talk."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np
from joblib import Parallel, delayed

from oasis._support.progress import progress
from oasis.features.gate import Gate
from oasis.features.streaming import RATE
from oasis.model import Model
from oasis.recognizer.live.scored_stream import ScoredStream
from oasis.recognizer.live.spotting import HOPELESS, Spotter
from oasis.recognizer.live.verification import UNJUDGED, verified
from oasis.recognizer.live.wake import WakeWords
from oasis.training.data.records import AlignedClip, TrainingData
from oasis.training.tuning.random_grammars import RandomGrammars, Words, random_grammars
from oasis.training.tuning.scenes import Scenes
from oasis.training.tuning.trials import Trial, labelled

SAID, SIMILAR, TALK = "said", "similar", "talk"  # the kinds of trial
WEIGHTS = {SAID: 1.0, SIMILAR: 4.0, TALK: 4.0}  # a listener hears far more talk than wake words
_OF_THE_PHRASE = "no_sentence any_competitor mean_margin worst_margin usual_margin word_count phone_count is_judged"
_OF_CHANCE = "surprise likelihood_ratio pace pause_before pause_after contrast"
_OF_A_WORD = "competitor margin mean_margin worst_margin agreement vocabulary_lead deletion_lead"
_OF_ITS_SHAPE = "phone_count phone_duration brief_share is_first is_last"
WAKE_FEATURES = f"{_OF_THE_PHRASE} {_OF_CHANCE}".split(), [*f"{_OF_A_WORD} {_OF_ITS_SHAPE}".split(), *UNJUDGED]
_PHONES = 5, 14  # the fewest and the most of a phrase
_AT_ONCE, _IN_A_GROUP = 40, 50  # phrases that are spotted in talk, and clips
_HOP = RATE // 100
_UNHURRIED = 13  # frames; a slower phone is no better

_Job = tuple[np.ndarray, Words, Sequence[tuple[str, Sequence[str]]]]  # what was said, and each kind's phrases


def wake_trials(model: Model, data: TrainingData, count: int) -> list[Trial]:
    """count: of the phrases that are said. As many clips of talk are searched for other phrases."""
    rng, scenes, grammars = np.random.default_rng((data.seed, 6)), Scenes(data), random_grammars(data)
    sentences = [each for each in data.held_out if len(set(each.words)) > 3]
    by_text = list({each.words: each for each in sentences}.values())  # or a few texts that many say would dominate
    talk = [*data.talk, *(each.clip for each in data.held_out_foreign)]
    if not talk or not by_text:
        return []

    def phrase() -> tuple[AlignedClip, slice]:
        return (utterance := by_text[rng.integers(len(by_text))]), _stressed_words(utterance, rng)

    def said() -> _Job:
        (utterance, words), kind = phrase(), rng.random()
        samples = _cut(utterance, data.clips[utterance.clip].samples(RATE), words, kind < 0.15, kind < 0.4)
        text = utterance.words[words]
        similar = _similar(text, grammars, utterance.corpus, rng)
        return scenes.around(samples, rng), text, [(SAID, [" ".join(text)]), (SIMILAR, [" ".join(similar)])]

    def chance(clips: Iterable[int]) -> list[_Job]:
        texts = [" ".join(utterance.words[words]) for utterance, words in (phrase() for _ in range(_AT_ONCE))]
        return [(data.clips[at].samples(RATE), (), [(TALK, texts)]) for at in clips]

    n_groups, clips = -(-count // _IN_A_GROUP), rng.permutation(np.resize(rng.permutation(talk), count)).tolist()
    groups = chain(
        ([said() for _ in range(_IN_A_GROUP)] for _ in range(n_groups)),
        (chance(islice(clips, at, None, n_groups)) for at in range(n_groups)),
    )
    model = replace(model, lexicon=grammars.lexicon)
    tasks = (delayed(_trials_of)(model, group) for group in progress(groups, "Trying wake words", 2 * n_groups))
    return list(chain.from_iterable(Parallel(data.jobs, return_as="generator", pre_dispatch="1.5*n_jobs")(tasks)))


def _trials_of(model: Model, jobs: Sequence[_Job]) -> list[Trial]:
    trials, known = list[Trial](), dict[tuple[str, ...], WakeWords]()
    for samples, said, kinds in jobs:
        (stream := ScoredStream(model, Gate(), 0.0)).push(samples, last=True)
        for kind, phrases in kinds if stream.n_frames else ():
            if (key := tuple(phrases)) not in known:
                known[key] = WakeWords(model, phrases, None)
            found = list(_spotted(known[key], stream, said))
            if kind == TALK or sum(each.stage == 0 for each in found) == 1:  # of two, it is not known which was said
                trials += [each._replace(kind=kind) for each in found]
    return trials


def _spotted(words: WakeWords, stream: ScoredStream, said: Words) -> Iterator[Trial]:
    for detection, *_ in Spotter(words, stream).detections(last=True):
        for stage, task in enumerate([words.first_pass, words.task][: 1 + words.has_more_passes]):
            last, evidence = verified(words, task, detection, stream) or (None, None)
            if last is None or evidence is None or (outcome := last.outcome()) is None:
                break
            if trial := labelled(outcome._replace(evidence=evidence), said, task.model):
                yield trial._replace(stage=stage)
            if (
                posteriors := last.posteriors(words.confidence_model.log_odds(evidence))
            ) and posteriors.of_match() < HOPELESS:
                break


def _stressed_words(utterance: AlignedClip, rng: np.random.Generator) -> slice:
    """People say a wake word with care. Of a few runs of words that are long enough, this is the least hurried."""
    words, frames, tries = utterance.alignment.words, np.diff(utterance.alignment.bounds).clip(0, _UNHURRIED), []
    least = rng.integers(_PHONES[0], _PHONES[1] - 3)
    for first in rng.integers(len(utterance.words), size=6).tolist():
        stop = first + 1
        while stop < len(utterance.words) and ((words >= first) & (words < stop)).sum() < least:
            stop += 1
        own = frames[(words >= first) & (words < stop)]
        tries.append((_PHONES[0] <= len(own) <= _PHONES[1], own.mean(), first, stop))
    return slice(*max(tries)[2:])


def _cut(utterance: AlignedClip, samples: np.ndarray, words: slice, has_before: bool, has_after: bool) -> np.ndarray:
    """Silence takes the place of the speech on either side, unless that is kept."""
    alignment, pause = utterance.alignment, np.zeros(RATE // 3, np.float32)
    inside = np.flatnonzero((alignment.words >= words.start) & (alignment.words < words.stop))
    start, end = _HOP * alignment.bounds[inside[0]], _HOP * alignment.bounds[inside[-1] + 1]
    before, after = samples[max(start - RATE, 0) : start], samples[end : end + RATE]
    return np.concatenate([before if has_before else pause, samples[start:end], after if has_after else pause])


def _similar(said: Words, grammars: RandomGrammars, corpus: int, rng: np.random.Generator) -> Words:
    """With one word changed for its neighbour or for any other, or with a word that was not said."""
    kind, at, other = rng.random(), grammars.long_word(said, rng), grammars.phrase(1, corpus, rng)
    if kind < 0.7:
        return (*said[:at], *([grammars.neighbour(said[at], rng)] if kind < 0.35 else other), *said[at + 1 :])
    return (*other, *said) if kind < 0.88 else (*said, *other)
