"""Tells the author of a knowledge source what it does wrong, before the search turns that into bad results."""

import traceback
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from oasis.errors import OasisError
from oasis.features.streaming import RATE
from oasis.model import Model
from oasis.model.catalogue.storage import restored, stored
from oasis.sources.protocols import context_of, scores_of

_SPANS_TRIED = 600
_CHUNKS = 0.0, 0.013, 0.2, 0.21, 0.47, 0.8, 1.0  # where a recording is cut, as shares of it
_OASIS = Path(__file__).resolve().parents[1]


class _Fault(Exception):
    pass


def check_source(
    model: Model, source: Any, samples: np.ndarray | None = None, fit: Callable[[Any], Any] | None = None
) -> list[str]:
    """The faults of a source that is to join `model`; none if it is sound.

    samples: a recording at 16 kHz. Sounds made up of tones, hiss and digital silence are tried in any case.
    fit: for a source that has yet to learn.
    """
    if fit is not None:
        fitted: list[Any] = []
        return _faults_of("fit", lambda: fitted.append(fit(source))) or check_source(model, fitted[0], samples)
    context = context_of(source)
    if not (isinstance(context, tuple | list) and len(context) == 2 and all(_is_count(each) for each in context)):
        return [f"context: must be two numbers of frames, (before, after), not {context!r}"]
    if not (hasattr(source, "score") or hasattr(source, "score_frames")):
        return ["methods: it needs score(frames, spans) or score_frames(frames)"]
    trial = _Trial(model, source, np.concatenate([() if samples is None else samples[: 5 * RATE], made_up_sounds()]))
    faults = _faults_of("front end", trial.front_end) or _faults_of("scores", trial.scores)
    if not faults:  # the others would only repeat those
        faults = _faults_of("state", trial.repeats) or _faults_of("chunking", trial.chunking)
        faults += _faults_of("saving", lambda: trial.saving(compare=not faults))
    return faults


def made_up_sounds() -> np.ndarray:
    time, rng = np.arange(RATE // 2) / RATE, np.random.default_rng(0)
    voiced = sum(np.sin(2 * np.pi * k * (110 * time + 60 * time**2)) / k for k in range(1, 20)) * np.sin(
        2 * np.pi * time
    )
    parts = [0.2 * voiced, 0.05 * rng.standard_normal(len(time)), 0 * time, 0.02 * voiced[::-1]]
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
        frames = [each for each in traceback.extract_tb(error.__traceback__) if _is_users(Path(each.filename))]
        place = f"{frames[-1].filename}:{frames[-1].lineno}: " if frames else ""
        return [f"{name}: {place}{type(error).__name__}: {error}"]
    return []


def _is_users(file: Path) -> bool:
    return not file.is_relative_to(_OASIS) and "numpy" not in file.parts


class _Trial:
    def __init__(self, model: Model, source: Any, samples: np.ndarray) -> None:
        self._model, self._source, self._samples = model, source, samples.astype(np.float32)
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
            stage, cuts = front_end.begin(), pairwise(round(share * len(self._samples)) for share in _CHUNKS)
            chunked = np.concatenate([stage.push(self._samples[a:b], b == len(self._samples)) for a, b in cuts])
            if not _same(frames, chunked):
                raise _Fault("chunking: its front end gives other frames when the audio comes in chunks")
        self._frames = np.pad(frames, ((self._before, self._after), (0, 0)), mode="edge")
        longest = self._model.segmentation.longest * max(1, round(self._model.front_end.step / front_end.step))
        rng = np.random.default_rng(0)
        durations = np.append(rng.integers(1, min(longest, len(frames)) + 1, _SPANS_TRIED), [1, 1])
        starts = np.append(rng.integers(0, len(frames) - durations[:-2] + 1), [0, len(frames) - 1])
        spans = np.stack([starts, starts + durations], axis=1) + self._before
        self._spans = spans[np.lexsort((durations, spans[:, 1]))]

    def scores(self) -> None:
        frames, spans, by_frame = self._frames.copy(), self._spans.copy(), not hasattr(self._source, "score")
        scores = self._source.score_frames(frames) if by_frame else self._source.score(frames, spans)
        rows, what = (len(frames), "frame") if by_frame else (len(spans), "span")
        if not isinstance(scores, np.ndarray) or scores.dtype.kind not in "fiu":
            raise _Fault(f"type: it must return a NumPy array of numbers, not {getattr(scores, 'dtype', type(scores))}")
        if scores.shape not in ((rows, self._n_units), (rows, 1)):
            raise _Fault(f"shape: {scores.shape} for {rows} {what}s; needs ({rows}, {self._n_units}), or ({rows}, 1)")
        wrong = {"NaN": np.isnan(scores), "+inf": scores == np.inf, "-inf": (scores == -np.inf) & by_frame}
        for value, found in wrong.items():
            if found.any():
                row = int(found.any(axis=1).argmax())
                first = row - self._before if by_frame else (spans[row] - self._before).tolist()
                advice = " Frame scores are summed, so they must be finite." * (value == "-inf")
                raise _Fault(f"{value}: in {found.any(axis=1).sum()} of {rows} {what}s, first {what} {first}.{advice}")
        if not (np.array_equal(frames, self._frames) and np.array_equal(spans, self._spans)):
            raise _Fault("arguments: it writes into the frames or the spans, which the other sources share")
        if (scores == -np.inf).all():
            raise _Fault("-inf: it rules out every unit on every span")
        self._scores = self._ask(self._source, self._frames, self._spans)

    def repeats(self) -> None:
        if not _same(self._scores, self._ask(self._source, self._frames, self._spans)):
            raise _Fault("state: the same call gives other scores the second time; keep no state, and draw no lots")

    def chunking(self) -> None:
        """Each of some spans alone, with no more frames than the source says it needs."""
        for row in np.linspace(0, len(self._spans) - 1, 40).astype(int):
            span = self._spans[row : row + 1]
            first, stop = span[0] + (-self._before, self._after)
            if not _same(self._scores[row], self._ask(self._source, self._frames, span)[0]):
                raise _Fault("chunking: a span's score changes with the other spans that are scored in the same call")
            advice = (
                f"with context={self._before, self._after}. It may use only a span's frames and its context: "
                "declare a wider one, or drop the dependence on the window's mean, length or start"
            )
            try:
                alone = self._ask(self._source, self._frames[first:stop], span - first)[0]
            except IndexError:
                raise _Fault(f"chunking: it reads beyond the window of frames, {advice}") from None
            if not _same(self._scores[row], alone):
                raise _Fault(
                    f"chunking: the score of span {(span[0] - self._before).tolist()} changes with the window, {advice}"
                )

    def saving(self, compare: bool) -> None:
        arrays: dict[str, np.ndarray] = {}
        loaded = restored(stored(self._source, arrays, type(self._source).__name__), arrays)
        if hasattr(self._source, "front_end"):
            stored(self._source.front_end, arrays, "front_end")
        if compare and not _same(self._scores, self._ask(loaded, self._frames, self._spans)):
            raise _Fault("saving: it scores differently once saved and loaded; keep all that it learns in its fields")

    @staticmethod
    def _ask(source: Any, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        return np.array(scores_of(source, frames.copy(), spans.copy()), np.float32)


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    """But for the rounding of float32 sums, which grows with the size of the numbers."""
    scale = np.abs(first[np.isfinite(first)]).max(initial=1e-3)
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=1e-3 * scale)
