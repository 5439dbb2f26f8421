"""Keyword spotting: finds wake words inside running speech and noise."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oasis.recognizer.live.scored_stream import ScoredStream
from oasis.recognizer.live.verification import AROUND, Detection, verified
from oasis.recognizer.live.wake import ANY_PHONE, LastWord, Phrase, WakeWords
from oasis.recognizer.task import Task
from oasis.results import Result
from oasis.search import Segment
from oasis.search.topology import in_units
from oasis.sources.sentences import SourceError

# In seconds.
LONGEST = 3.5  # that a phrase may last
_SETTLING = 0.04  # must follow a phrase, so that its last phone has ended
_RECENT = 0.6  # a phrase that was due so long before the new frames has been dealt with

HOPELESS = 0.005  # a first pass's confidence that no other pass would mend


class Spotted(NamedTuple):
    start: int  # frames
    end: int
    level: float  # dB
    result: Result | None  # None if it has been reported, and only its end has moved


class Spotter:
    """Follows one scored stream."""

    def __init__(self, words: WakeWords, stream: ScoredStream) -> None:
        self._words, self._stream, self._decoding = words, stream, words.begin()
        self._searched = 0  # frames
        self.is_alert = False  # a phrase may have just ended, or be about to
        self._refused: list[tuple[int, int]] = []
        self._accepted = Spotted(0, 0, 0.0, None)

    def look(self, last: bool) -> list[Spotted]:
        """Take the frames that are new."""
        found = []
        for detections in self.detections(last):
            start, end = span = detections[0].start, detections[0].end
            if span == self._accepted[:2] or span in self._refused:
                continue
            if start + end >= 2 * self._accepted.end:
                if spotted := next(filter(None, map(self._judged, detections)), None):
                    found.append(spotted)
                    self._accepted = spotted
                if not spotted or spotted.end != end:
                    self._refused = [*self._refused[-3:], span]
            elif end > self._accepted.start:
                self._accepted = Spotted(start, end, self._accepted.level, None)
                found.append(self._accepted)
        return found

    def detections(self, last: bool) -> Iterator[list[Detection]]:
        """Each phrase on the best path that is due, followed by the shorter ones that it begins with."""
        stream, recent = self._stream, self._searched - self._frames(_RECENT + self._words.longest_wait)
        for table in stream.tables_after(self._searched):
            self._decoding.step(table)
        self._searched = stream.n_frames
        has_phrase = any(isinstance(each.label, LastWord) for each in self._decoding.leader(since=recent).segments)
        self.is_alert = has_phrase or self._words.may_end_soon(self._decoding)
        if not has_phrase:
            return
        since, heard = (
            max(recent - self._frames(LONGEST), stream.first_frame),
            int(stream.n_samples / stream.clock.step),
        )
        latest = min(stream.n_frames - self._frames(_SETTLING), heard - self._frames(AROUND))
        path = in_units(self._decoding.leader(since), self._words.task.model.topology).segments
        for phrase, phones in _phrases_on(path, is_whole=not since):
            if phones[-1].end > recent and (last or phones[-1].end + self._frames(self._words.wait(phrase)) <= latest):
                ends = [(each, phones[: len(each.units)][-1].end) for each in self._words.inside(phrase)]
                ends.insert(0, (phrase, phones[-1].end))
                yield [Detection.of(each, phones[0].start, end, path, stream) for each, end in ends]

    def _judged(self, detection: Detection) -> Spotted | None:
        words, (_, start, end, level, *_) = self._words, detection
        try:
            result = self._result(words.first_pass, detection)
            if result is not None and result.confidence >= HOPELESS and words.has_more_passes:
                result = self._result(words.task, detection)
        except SourceError as error:
            return Spotted(start, end, level, Result(status="error", error=str(error)))
        if result is None or result.confidence < words.thresholds[result.text]:
            return None
        return Spotted(start, end, level, result)

    def _result(self, task: Task, detection: Detection) -> Result | None:
        if (found := verified(self._words, task, detection, self._stream)) is None:
            return None
        (last, evidence), model = found, self._words.confidence_model
        outcome, posteriors = last.outcome(), last.posteriors(model.log_odds(evidence))
        assert outcome and posteriors
        best, clock = outcome.candidates[0], self._stream.clock.since(detection.frames(self._stream)[0])
        words = clock.words(best.solution, posteriors.of_words(best), self._stream.origin)
        return Result(
            self._words.named(best.meaning.text).text, round(posteriors.of_match(), 4), words=words, status="wake"
        )

    def _frames(self, seconds: float) -> int:
        return round(seconds / self._stream.step)


def _phrases_on(path: Sequence[Segment], is_whole: bool) -> Iterator[tuple[Phrase, list[Segment]]]:
    """Each with its phones. Unless the path is whole, one at its very start may have lost some."""
    phones: list[Segment] = []
    for segment in path:
        phones = [] if segment.label is ANY_PHONE else [*phones, segment] if segment.unit else phones
        if isinstance(segment.label, LastWord):
            if is_whole or phones[0] is not path[0]:
                yield segment.label.phrase, phones
            phones = []
