"""Asks every source for its scores as the frames arrive, a block at a time."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from oasis._support.tracebacks import naming_the_line
from oasis.errors import UsageError
from oasis.sources.fusion import ANTI_PHONE, Fusion
from oasis.sources.protocols import context_of, summed
from oasis.sources.scores import SourceScores
from oasis.sources.tables.levelling import SpanLeveller, levelled_frames
from oasis.sources.tables.segmentation import Segmentation

_BLOCK = 256  # frames: enough for fast matrix work, and little enough for the cache and for float32 prefix sums


class TableBuilder:
    """Scores one recording. Beyond its ends, sources see its first and last frame repeated."""

    def __init__(
        self, fusion: Fusion, segmentation: Segmentation, n_units: int, unit_of: Sequence[int] | None = None
    ) -> None:
        """unit_of: where the scored units are states, the phone of each. A source may then score whole phones."""
        self._sources, self._segmentation, self._n_units, self._unit_of = fusion.used, segmentation, n_units, unit_of
        self._levellers = {name: SpanLeveller(segmentation.longest) for name in fusion.levelled}
        self._before, self._after = map(max, fusion.context, context_of(segmentation.boundaries))
        if segmentation.boundaries is not None:
            self._after += 1  # a span's end is proposed with the frame that follows it
        self._held: np.ndarray | None = None
        self._origin = -self._before  # the time of the first frame held
        self._done = 0  # the spans that end by this time are scored

    def push(self, frames: np.ndarray, last: bool) -> Iterator[SourceScores]:
        if self._held is None:
            if not len(frames):
                return
            self._held = np.repeat(frames[:1], self._before, axis=0)
        held = np.concatenate([self._held, frames])
        if last:
            held = np.concatenate([held, np.repeat(held[-1:], self._after, axis=0)])
        ready = self._origin + len(held) - self._after
        history = self._segmentation.longest + self._before
        for start in range(self._done, ready, _BLOCK):
            end, first = min(start + _BLOCK, ready), max(start - history, self._origin)
            window = held[first - self._origin : end + self._after - self._origin]
            spans = self._spans(window, first, start, end, last and end == ready)
            spans, by_source = self._score(window, spans, first)
            yield SourceScores(end, self._segmentation.longest, self._n_units, spans + first, by_source)
        self._done = max(self._done, ready)
        dropped = max(self._done - history - self._origin, 0)
        self._held, self._origin = held[dropped:], self._origin + dropped

    def _spans(self, window: np.ndarray, origin: int, start: int, end: int, last: bool) -> np.ndarray:
        """Those that end in (start, end]. They count from the window's first frame, which lies at `origin`."""
        longest = self._segmentation.longest
        spans = _all_spans(longest)[: (end - start) * longest] + (start - origin)
        if start < longest:
            spans = spans.compress(spans[:, 0] >= -origin, axis=0)
        if self._segmentation.boundaries is None:
            return spans
        is_boundary = self._segmentation.boundaries.propose(window).copy()
        if origin <= 0:  # the recording's start
            is_boundary[-origin] = True
        if last:  # and its end
            is_boundary[end - origin] = True
        return spans[is_boundary[spans].all(axis=1) | _is_one_frame(spans)]

    def _score(self, window: np.ndarray, spans: np.ndarray, origin: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The spans that pass the anti-phone floor, and each source's scores for them."""
        floor, by_source = self._segmentation.anti_phone_floor, {}
        if floor is not None and ANTI_PHONE in self._sources:
            anti_phone = self._ask(ANTI_PHONE, window, spans, origin)
            kept = np.flatnonzero((anti_phone[:, 0] >= floor) | _is_one_frame(spans))
            spans, by_source[ANTI_PHONE] = spans.take(kept, axis=0), anti_phone.take(kept, axis=0)
        for name in self._sources:
            if name not in by_source:
                by_source[name] = self._ask(name, window, spans, origin)
        return spans, by_source

    def _ask(self, name: str, window: np.ndarray, spans: np.ndarray, origin: int) -> np.ndarray:
        source: Any = self._sources[name]
        by_frame, leveller = not hasattr(source, "score"), self._levellers.get(name)
        with naming_the_line(f"source {name!r}"):
            scores = source.score_frames(window) if by_frame else source.score(window, spans)
            scores = np.asarray(scores, np.float32 if leveller is None else float)
        n_rows = len(window) if by_frame else len(spans)
        if self._unit_of is not None and scores.shape == (n_rows, max(self._unit_of) + 1):
            scores = scores.take(self._unit_of, axis=1)
        if scores.shape not in ((n_rows, 1), (n_rows, self._n_units)):
            raise UsageError(f"source {name!r} gave shape {scores.shape}, not ({n_rows}, {self._n_units} or 1)")
        if not scores.max() < np.inf:
            raise UsageError(f"source {name!r} gave NaN or +inf")
        if leveller is not None:
            scores = (levelled_frames(scores) if by_frame else leveller(scores, spans + origin)).astype(np.float32)
        if by_frame and not (scores := summed(scores, spans)).max() < np.inf:
            raise UsageError(f"source {name!r} gave -inf for a frame, but frame scores are summed and must be finite")
        return scores


def _is_one_frame(spans: np.ndarray) -> np.ndarray:
    return spans[:, 1] - spans[:, 0] == 1


@functools.cache
def _all_spans(longest: int) -> np.ndarray:
    """Those that end in a block that starts at 0, by end and then by duration."""
    ends = np.repeat(np.arange(1, _BLOCK + 1), longest)
    return np.stack([ends - np.tile(np.arange(1, longest + 1), _BLOCK), ends], axis=1)
