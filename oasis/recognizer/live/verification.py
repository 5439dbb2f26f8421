"""A wake word that was spotted is recognised like a command, with the phrases as the grammar and the same competitors.

One more competes: talk often holds a phrase's sounds by chance, but fast and run together with others. So the wake
words' own confidence model reads the odds of the usual one, and how the phrase stands in its surroundings.
"""

from collections.abc import Sequence
from math import asinh, sinh
from typing import NamedTuple

import numpy as np

from oasis.features.loudness import frame_levels, speech_level
from oasis.recognizer.live.scored_stream import ScoredStream
from oasis.recognizer.live.vad import FAINT
from oasis.recognizer.live.wake import Phrase, WakeWords
from oasis.recognizer.passes import Pass
from oasis.recognizer.task import Task
from oasis.search import Segment
from oasis.sources.classifiers.confidence import Evidence

AROUND = 0.16  # seconds on each side, in which a pause counts
_LEAST_MARGIN = 0.04  # seconds that are cut out with the phrase where other speech joins it
_DRAWN_OUT = 0.16  # seconds; a longer phone does not make up for hurried ones
UNJUDGED = dict.fromkeys(("text_score", "text_lead", "free_text_score", "free_text_lead", "phones_apart"), 0.0)


class Detection(NamedTuple):
    """Where the search found a phrase."""

    phrase: Phrase
    start: int  # frames
    end: int
    level: float  # dB
    before: float  # the share of pause on each side
    after: float

    @classmethod
    def of(cls, phrase: Phrase, start: int, end: int, path: Sequence[Segment], stream: ScoredStream) -> "Detection":
        reach = round(AROUND / stream.step)
        first = max(start - reach, stream.first_frame)
        levels = frame_levels(stream.samples_from(stream.clock.position_of(first)), stream.step, end + reach - first)
        level = speech_level(levels[start - first : end - first], stream.step)
        is_quiet = levels < level - FAINT
        for pause in (each for each in path if not each.unit and each.end > first):
            is_quiet[max(pause.start - first, 0) : pause.end - first] = True
        is_quiet[max(int(stream.n_samples / stream.clock.step), end) - first :] = True  # the stream has ended
        before, after = 1 - (~is_quiet[: start - first]).sum() / reach, is_quiet[end - first :].mean()
        return cls(phrase, start, end, level, float(before), float(after))

    def frames(self, stream: ScoredStream) -> tuple[int, int]:
        """The phrase with the pauses around it."""
        before, after = (round(max(AROUND * side, _LEAST_MARGIN) / stream.step) for side in (self.before, self.after))
        return max(self.start - before, stream.first_frame), min(self.end + after, stream.n_frames)


def verified(words: WakeWords, task: Task, detection: Detection, stream: ScoredStream) -> tuple[Pass, Evidence] | None:
    """The last pass over it, and the evidence for the phrase which that found. None if it found none."""
    passes = stream.utterance(task, *detection.frames(stream)).passes
    if not passes or (outcome := passes[-1].outcome()) is None:
        return None
    (best, *_), usual, _ = outcome
    log_odds = passes[-1].confidence_model.log_odds(usual)
    phones = [min((each.end - each.start) * stream.step, _DRAWN_OUT) for each in best.solution.segments if each.unit]
    surprise, margin = words.named(best.meaning.text).surprise, sinh(usual.sentence["margin"])
    sentence = {
        "no_sentence": asinh(log_odds[0] / 4),
        "any_competitor": asinh(np.logaddexp.reduce(log_odds) / 4),
        "surprise": asinh(surprise / 10),
        "likelihood_ratio": asinh((surprise + margin) / 10),
        "pace": float(np.log(10 * np.mean(phones))),
        "pause_before": detection.before,
        "pause_after": detection.after,
        "is_judged": passes[-1].rescoring is not None and passes[-1].rescoring.judge is not None,
    }
    own = [
        {**UNJUDGED, **word, "competitor": asinh(each / 4)}
        for word, each in zip(usual.words, log_odds[1:], strict=True)
    ]
    return passes[-1], Evidence({**usual.sentence, **sentence}, own)
