"""Checks a knowledge source against its protocol, before the search turns its faults into bad results."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from oasis._support.tracebacks import place_of
from oasis.errors import OasisError
from oasis.evaluation.sentence_check import sentence_faults
from oasis.features.streaming import RATE
from oasis.language import Grammar
from oasis.model import Model
from oasis.model.catalogue.storage import restored, stored
from oasis.sources.protocols import context_of, scores_of

_SPANS_TRIED = 600
_CHUNK_EDGES = 0.0, 0.013, 0.2, 0.21, 0.47, 0.8, 1.0  # where a recording is cut, as fractions of its length


class _Fault(Exception):
    pass


def check_source(
    model: Model,
    source: Any,
    samples: np.ndarray | None = None,
    fit: Callable[[Any], Any] | None = None,
    *,
    grammar: Grammar | str = "lights",
) -> list[str]:
    """The faults of a source that is to join `model`; none if it passes.

    samples: a recording at 16 kHz. Synthetic tones, white noise and digital silence are tried in any case.
    fit: trains a source that is not trained yet.
    grammar: gives a sentence source its readings.
    """
    if hasattr(source, "score_sentences"):
        return sentence_faults(model, source, grammar, [made_up_sounds(), *([] if samples is None else [samples])])
    if fit is not None:
        fitted: list[Any] = []
        return _faults_of("fit", lambda: fitted.append(fit(source))) or check_source(model, fitted[0], samples)
    context = context_of(source)
    if not (isinstance(context, tuple | list) and len(context) == 2 and all(_is_count(each) for each in context)):
        return [f"context: must be two numbers of frames, (before, after), not {context!r}"]
    if not (hasattr(source, "score") or hasattr(source, "score_frames")):
        return ["methods: it needs score(frames, spans) or score_frames(frames)"]
    checks = _Checks(model, source, np.concatenate([() if samples is None else samples[: 5 * RATE], made_up_sounds()]))
    faults = _faults_of("front end", checks.front_end) or _faults_of("scores", checks.scores)
    if not faults:  # the others would only repeat those
        faults = _faults_of("state", checks.determinism) or _faults_of("chunking", checks.chunking)
        faults += _faults_of("saving", lambda: checks.saving(compare=not faults))
    return faults


def made_up_sounds() -> np.ndarray:
    time = np.arange(RATE // 2) / RATE
    rng = np.random.default_rng(0)
    chirp = sum(np.sin(2 * np.pi * k * (110 * time + 60 * time**2)) / k for k in range(1, 20))  # 19 harmonics
    voiced = chirp * np.sin(2 * np.pi * time)
    parts = [0.2 * voiced, 0.05 * rng.standard_normal(len(time)), np.zeros_like(time), 0.02 * voiced[::-1]]
    return np.concatenate(parts, dtype=np.float32)


def _is_count(value: object) -> bool:
    return isinstance(value, int | np.integer) and bool(value >= 0)


def _faults_of(name: str, check: Callable[[], None]) -> list[str]:
    try:
        check()
    except _Fault as fault:
        return [str(fault)]
    except OasisError as error:
        return [f"{name}: {error}"]
    except Exception as error:
        return [f"{name}: {place_of(error)}{type(error).__name__}: {error}"]
    return []


class _Checks:
    def __init__(self, model: Model, source: Any, samples: np.ndarray) -> None:
        self._model = model
        self._source = source
        self._samples = samples.astype(np.float32)
        self._n_units = len(model.units) if model.topology is None else model.topology.n_states
        self._before, self._after = context_of(source)

    def front_end(self) -> None:
        front_end = getattr(self._source, "front_end", self._model.front_end)
        frames = front_end.begin().push(self._samples, True)
        if hasattr(self._source, "front_end"):
            if abs(len(frames) * front_end.step - len(self._samples) / RATE) > 0.1:
                raise _Fault(
                    f"front end: {len(frames)} frames of {front_end.step} s for {len(self._samples) / RATE:.2f} s"
                )
            stage = front_end.begin()
            cuts = pairwise(round(edge * len(self._samples)) for edge in _CHUNK_EDGES)
            chunked = np.concatenate([stage.push(self._samples[a:b], b == len(self._samples)) for a, b in cuts])
            if not _all_close(frames, chunked):
                raise _Fault("chunking: its front end gives other frames when the audio comes in chunks")
        self._frames = np.pad(frames, ((self._before, self._after), (0, 0)), mode="edge")
        longest = self._model.segmentation.longest * max(1, round(self._model.front_end.step / front_end.step))
        rng = np.random.default_rng(0)
        # Random spans, then the first frame and the last frame alone.
        durations = np.append(rng.integers(1, min(longest, len(frames)) + 1, _SPANS_TRIED), [1, 1])
        starts = np.append(rng.integers(0, len(frames) - durations[:-2] + 1), [0, len(frames) - 1])
        spans = np.stack([starts, starts + durations], axis=1) + self._before
        self._spans = spans[np.lexsort((durations, spans[:, 1]))]

    def scores(self) -> None:
        frames, spans = self._frames.copy(), self._spans.copy()
        by_frame = not hasattr(self._source, "score")
        scores = self._source.score_frames(frames) if by_frame else self._source.score(frames, spans)
        rows, what = (len(frames), "frame") if by_frame else (len(spans), "span")
        if not isinstance(scores, np.ndarray) or scores.dtype.kind not in "fiu":
            raise _Fault(f"type: it must return a NumPy array of numbers, not {getattr(scores, 'dtype', type(scores))}")
        if scores.shape not in ((rows, self._n_units), (rows, len(self._model.units)), (rows, 1)):
            raise _Fault(f"shape: {scores.shape} for {rows} {what}s; needs ({rows}, {self._n_units}), or ({rows}, 1)")
        wrong = {"NaN": np.isnan(scores), "+inf": scores == np.inf, "-inf": (scores == -np.inf) & by_frame}
        for value, found in wrong.items():
            if found.any():
                row = int(found.any(axis=1).argmax())
                first = row - self._before if by_frame else (spans[row] - self._before).tolist()
                advice = " Frame scores are summed, so they must be finite." if value == "-inf" else ""
                raise _Fault(f"{value}: in {found.any(axis=1).sum()} of {rows} {what}s, first {what} {first}.{advice}")
        if not (np.array_equal(frames, self._frames) and np.array_equal(spans, self._spans)):
            raise _Fault("arguments: it writes into the frames or the spans, which the other sources share")
        if (scores == -np.inf).all():
            raise _Fault("-inf: it rules out every unit on every span")
        self._scores = self._score_copies(self._source, self._frames, self._spans)

    def determinism(self) -> None:
        if not _all_close(self._scores, self._score_copies(self._source, self._frames, self._spans)):
            raise _Fault("state: the same call gives other scores the second time; keep no state, and draw no lots")

    def chunking(self) -> None:
        """Score a sample of the spans one at a time, then with only the context that the source declares."""
        for row in np.linspace(0, len(self._spans) - 1, 40).astype(int):
            span = self._spans[row : row + 1]
            first, stop = span[0, 0] - self._before, span[0, 1] + self._after
            if not _all_close(self._scores[row], self._score_copies(self._source, self._frames, span)[0]):
                raise _Fault("chunking: a span's score changes with the other spans that are scored in the same call")
            advice = (
                f"with context={self._before, self._after}. It may use only a span's frames and its context: "
                "declare a wider one, or drop the dependence on the window's mean, length or start"
            )
            try:
                alone = self._score_copies(self._source, self._frames[first:stop], span - first)[0]
            except IndexError:
                raise _Fault(f"chunking: it reads beyond the window of frames, {advice}") from None
            if not _all_close(self._scores[row], alone):
                raise _Fault(
                    f"chunking: the score of span {(span[0] - self._before).tolist()} changes with the window, {advice}"
                )

    def saving(self, compare: bool) -> None:
        arrays: dict[str, Any] = {}
        name = type(self._source).__name__
        loaded = restored(stored(self._source, arrays, name), arrays, name)
        if hasattr(self._source, "front_end"):
            stored(self._source.front_end, arrays, "front_end")
        if compare and not _all_close(self._scores, self._score_copies(loaded, self._frames, self._spans)):
            raise _Fault("saving: it scores differently once saved and loaded; keep all that it learns in its fields")

    @staticmethod
    def _score_copies(source: Any, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        return np.array(scores_of(source, frames.copy(), spans.copy()), np.float32)


def _all_close(first: np.ndarray, second: np.ndarray) -> bool:
    """Equal up to the rounding error of float32 sums, which grows with the size of the numbers."""
    scale = np.abs(first[np.isfinite(first)]).max(initial=1e-3)
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=1e-3 * scale)
