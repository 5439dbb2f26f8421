"""One client's audio on its way to a listener, which works on the service's threads."""

import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from oasis.audio import Encoding
from oasis.errors import AudioError
from oasis.recognizer import Recognizer
from oasis.recognizer.live.listener import Listener
from oasis.results import Result
from oasis.server.clients import Client
from oasis.server.grammars import Served
from oasis.server.service import Service

RATES = range(8_000, 96_001)
INTERIM = ("partial", "speech-start")
_LEAST = 0.04  # seconds; less is not worth the way to another thread, and does not count as progress
_LONGEST_TURN = 1.0  # seconds of audio that a thread takes at once, so that long messages hold up nobody else


class Format(NamedTuple):
    rate: int
    width: int = 2  # bytes
    channels: int = 1
    encoding: Encoding = "pcm"  # which is signed and little-endian

    def bytes_in(self, seconds: float) -> int:
        return round(seconds * self.rate) * self.width * self.channels

    def chunk_of(self, data: bytes) -> bytes | np.ndarray:
        if self.width <= 2:
            return data
        raw = np.frombuffer(data, np.uint8).reshape(-1, self.width)
        return np.pad(raw, ((0, 0), (4 - self.width, 0))).view("<i4").ravel()  # NumPy has no 24-bit type


class Stream:
    """After `end` it may be used again, and times go on."""

    def __init__(
        self, service: Service, client: Client, grammar: Served, form: Format, partials: bool = False, **options: Any
    ) -> None:
        """options: those of `Recognizer.listener`. With `end_silence=None` the client gives the utterance's end."""
        self.form, self.grammar = form, grammar
        self._service, self._client, self._options = service, client, options
        self._partials = partials
        self._is_one_utterance = options.get("end_silence", 0) is None
        self._bytes = bytearray()  # not yet decoded
        self._n_bytes = 0
        self._listener: Listener | None = None
        self._recognizer: Recognizer | None = None
        self._origin = 0.0  # the seconds before the listener's first sample
        self._due = 0.0  # the seconds before which the listener has nothing to do
        self._behind = 0.0  # seconds by which decoding would have fallen behind audio that comes in real time

    @property
    def seconds(self) -> float:
        return self._n_bytes / self.form.bytes_in(1)

    @property
    def has_audio(self) -> bool:
        """Since the last `end`."""
        return self._listener is not None or bool(self._bytes)

    async def push(self, data: bytes) -> list[Result]:
        if not self.has_audio:
            self._origin = self.seconds
        before, least = self._n_bytes, self.form.bytes_in(_LEAST)
        self._n_bytes += len(data)
        if self._is_one_utterance:
            self._client.limits.check_length(self.seconds)
        elif self._n_bytes // least > before // least:  # such a stream lasts while audio comes
            self._client.renew()
        self._bytes += data
        results = []
        while len(self._bytes) >= least and (
            self.seconds >= self._due or len(self._bytes) >= self.form.bytes_in(_LONGEST_TURN)
        ):
            results += await self._decode(last=False)
        return results

    async def end(self) -> list[Result]:
        try:
            return await self._decode(last=True) if self.has_audio else []
        finally:
            self._listener, self._bytes, self._due = None, bytearray(), 0.0

    async def begin_turn(self, grammar: Served) -> list[Result]:
        """With no gap in the audio. Returns the last results of the turn before."""
        results = await self._decode(last=False) if self._bytes else []
        self.grammar, self._due = grammar, 0.0
        await self._client.work(self._follow_grammar, True)
        return results

    async def _decode(self, last: bool) -> list[Result]:
        frame = self.form.width * self.form.channels
        count = min(len(self._bytes) // frame * frame, self.form.bytes_in(_LONGEST_TURN))
        data, arrived = bytes(self._bytes[:count]), time.monotonic() - self._behind
        del self._bytes[:count]
        results = await self._client.work(self._results, data, last)
        delay = time.monotonic() - arrived
        self._behind = max(delay - count / self.form.bytes_in(1), 0.0)
        for result in results:
            if result.status not in INTERIM:
                self._service.report(self._client, self.grammar.name, result, delay)
        return results

    def _results(self, data: bytes, last: bool) -> list[Result]:
        if self._listener is None:
            rate, _, channels, encoding = self.form
            self._recognizer = self.grammar.current()
            self._listener = self._recognizer.listener(rate, channels=channels, encoding=encoding, **self._options)
        results = self._listener.push(self.form.chunk_of(data))
        if last:
            results += self._listener.end()
        elif any(each.status in ("match", "no-match") for each in results):
            self._follow_grammar()
        if self._partials and not last and (partial := self._listener.partial()) is not None:
            results.append(partial)
        self._due = self._origin + self._listener.due
        return [_later(self._within_limit(result), self._origin) for result in results]

    def _follow_grammar(self, always: bool = False) -> None:
        """An edit takes effect at the next utterance."""
        if self._listener is not None and ((current := self.grammar.current()) is not self._recognizer or always):
            self._listener.begin_turn(current)
            self._recognizer = current

    def _within_limit(self, result: Result) -> Result:
        """Too long an utterance costs itself, and not the call."""
        start, end = (result.words[0].start, result.words[-1].end) if result.words else result._span or (0, 0)
        try:
            if result.status not in INTERIM and result.reason != "no speech":
                self._client.limits.check_length(end - start)
        except AudioError as error:
            return Result(status="error", error=str(error))
        return result


def _later(result: Result, seconds: float) -> Result:
    if not seconds:
        return result
    words = [
        replace(each, start=round(each.start + seconds, 3), end=round(each.end + seconds, 3)) for each in result.words
    ]
    return replace(result, words=words)
