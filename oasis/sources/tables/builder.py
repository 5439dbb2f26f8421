"""Fills the search's tables from frames, a block at a time."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from oasis.errors import UsageError
from oasis.search.records import Table
from oasis.sources.fusion import Fusion, fuse
from oasis.sources.protocols import context_of, scores_of
from oasis.sources.tables.segmentation import Segmentation

ANTI_PHONE = "anti-phone"  # the source of this name is asked first, and the stopping rules see its scores
_BLOCK = 256  # frames: enough for fast matrix work, and little enough for the cache and for float32 prefix sums


@dataclass(frozen=True)
class Evidence:
    """A table before fusion: what each source gives each span."""

    end: int
    longest: int
    n_units: int
    spans: np.ndarray
    scores: Mapping[str, np.ndarray]

    def fused(self, exponents: Mapping[str, float]) -> Table:
        g1 = np.broadcast_to(fuse(self.scores, exponents), (len(self.spans), self.n_units))
        is_heard = exponents.get(ANTI_PHONE)
        anti_phone = self.scores[ANTI_PHONE][:, 0] if is_heard else np.zeros(len(self.spans), np.float32)
        return Table(self.end, self.longest, self.spans, g1, anti_phone)

    @staticmethod
    def joined(blocks: Sequence["Evidence"]) -> "Evidence":
        last, spans = blocks[-1], np.concatenate([block.spans for block in blocks])
        scores = {name: np.concatenate([block.scores[name] for block in blocks]) for name in last.scores}
        return Evidence(last.end, last.longest, last.n_units, spans, scores)


class Tabulator:
    """Scores one recording. Beyond its ends, sources see its first and last frame repeated."""

    def __init__(self, fusion: Fusion, segmentation: Segmentation, n_units: int) -> None:
        self._sources, self._segmentation, self._n_units = fusion.used, segmentation, n_units
        self._before, self._after = map(max, fusion.context, context_of(segmentation.boundaries))
        self._after += segmentation.boundaries is not None  # a span's end is the start of the next frame
        self._held: np.ndarray | None = None
        self._origin = -self._before  # the time of the first frame held
        self._done = 0

    def push(self, frames: np.ndarray, last: bool) -> Iterator[Evidence]:
        if self._held is None and not len(frames):
            return
        parts = [np.repeat(frames[:1], self._before, axis=0) if self._held is None else self._held, frames]
        held = np.concatenate(parts)
        if last:
            held = np.concatenate([held, np.repeat(held[-1:], self._after, axis=0)])
        ready, reach = self._origin + len(held) - self._after, self._segmentation.longest + self._before
        for start in range(self._done, ready, _BLOCK):
            end, first = min(start + _BLOCK, ready), max(start - reach, self._origin)
            window = held[first - self._origin : end + self._after - self._origin]
            yield self._score(window, first, start, end, last and end == ready)
        self._done = max(self._done, ready)
        dropped = max(self._done - reach - self._origin, 0)
        self._held, self._origin = held[dropped:], self._origin + dropped

    def _score(self, window: np.ndarray, origin: int, start: int, end: int, last: bool) -> Evidence:
        longest, floor = self._segmentation.longest, self._segmentation.anti_phone_floor
        spans = _all_spans(longest)[: (end - start) * longest] + (start - origin)
        if start < longest:
            spans = spans[spans[:, 0] >= -origin]
        if self._segmentation.boundaries is not None:
            allowed = self._segmentation.boundaries.propose(window).copy()
            allowed[[-origin] * (origin <= 0) + [end - origin] * last] = True
            spans = spans[allowed[spans].all(axis=1) | (spans[:, 1] - spans[:, 0] == 1)]
        scores = {}
        if floor is not None and ANTI_PHONE in self._sources:
            likeness = self._ask(ANTI_PHONE, window, spans)
            kept = np.flatnonzero((likeness[:, 0] >= floor) | (spans[:, 1] - spans[:, 0] == 1))
            spans, scores[ANTI_PHONE] = spans[kept], likeness[kept]
        scores |= {name: self._ask(name, window, spans) for name in self._sources if name not in scores}
        return Evidence(end, longest, self._n_units, spans + origin, scores)

    def _ask(self, name: str, window: np.ndarray, spans: np.ndarray) -> np.ndarray:
        # A source is spared the case of no spans.
        scores = scores_of(self._sources[name], window, spans if len(spans) else np.array([[0, 1]]) + self._before)
        scores = np.asarray(scores, np.float32)[: None if len(spans) else 0]
        if scores.shape not in ((len(spans), 1), (len(spans), self._n_units)):
            raise UsageError(f"source {name!r} gave shape {scores.shape}, not ({len(spans)}, {self._n_units} or 1)")
        if not scores.max(initial=0) < np.inf:
            raise UsageError(f"source {name!r} gave NaN or +inf")
        return scores


@functools.cache
def _all_spans(longest: int) -> np.ndarray:
    """Those that end in a block that starts at 0, by end and then by duration."""
    ends = np.repeat(np.arange(1, _BLOCK + 1), longest)
    return np.stack([ends - np.tile(np.arange(1, longest + 1), _BLOCK), ends], axis=1)
