"""`Listener`: a stream that the caller pushes samples into."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

import numpy as np

from oasis.audio import ChunkConverter
from oasis.errors import AudioError, UsageError
from oasis.features.streaming import RATE
from oasis.recognizer.live.session import OneUtterance, Session
from oasis.recognizer.task import Task
from oasis.results import Result

Chunk = bytes | bytearray | memoryview | np.ndarray


class _Recognizer(Protocol):
    @property
    def _commands(self) -> Callable[[], Task] | None: ...


class Listener:
    """One stream of audio. `Recognizer.listener` makes it. It has no thread: the work is done inside each call."""

    def __init__(self, converter: ChunkConverter, session: Session | OneUtterance) -> None:
        self._converter, self._session, self._has_ended = converter, session, False

    @property
    def due(self) -> float:
        """The seconds into the stream before which no result can come, so that chunks may be gathered until then."""
        return self._session.due / RATE

    def push(self, chunk: Chunk) -> list[Result]:
        """Take the next samples, and return the results that they complete. The chunk's memory may be used again."""
        return list(self._push(chunk))

    def end(self) -> list[Result]:
        """End the stream, and with it an open utterance. It also gives what was said before an `AudioError`."""
        return list(self._end())

    def partial(self) -> Result | None:
        """The words so far, if they have changed. Unlike `partials=True`, it makes the model run no more often."""
        if not isinstance(self._session, Session):
            raise UsageError("without an end silence, the words so far need partials=True")
        return self._session.partial()

    def stream(self, chunks: Iterable[Chunk]) -> Iterator[Result]:
        """Push all the chunks, and end. It stops at each result, even inside a chunk, so a turn can begin there."""
        if isinstance(chunks, str) or not isinstance(chunks, Iterable):
            raise UsageError(f"a stream is chunks of samples, not {chunks!r}; oasis.audio.blocks gives those of a file")
        return self._results([chunks] if isinstance(chunks, Chunk) else chunks)

    def begin_turn(self, recognizer: _Recognizer | None = None, **timeouts: float | None) -> None:
        """Count `no_input` from now. Speech that has begun and has no result yet belongs to the new turn.

        recognizer: a `Recognizer` of the same `Model`, whose grammar and threshold hold from now on.
        timeouts: new values for `end_silence`, `incomplete_silence` or `no_input`.
        """
        if not isinstance(self._session, Session):
            raise UsageError("turns need an end silence")
        if (task := getattr(recognizer, "_commands", None)) is None and recognizer is not None:
            raise UsageError(f"a turn needs a Recognizer that has a grammar, not {recognizer!r}")
        self._session.begin_turn(task, **timeouts)

    def _results(self, chunks: Iterable[Chunk]) -> Iterator[Result]:
        try:
            for chunk in chunks:
                yield from self._push(chunk)
        except AudioError:
            yield from self._session.end()  # what was said before the fault is not lost
            raise
        yield from self._end()

    def _push(self, chunk: Chunk) -> Iterator[Result]:
        if self._has_ended:
            raise UsageError("this listener has ended; Recognizer.listener makes a new one")
        return self._session.push(self._converter.push(chunk))

    def _end(self) -> Iterator[Result]:
        if not self._has_ended:
            rest, self._has_ended = self._converter.flush(), True
            yield from self._session.push(rest)
            yield from self._session.end()
