"""The two things that a client may ask for. Both decode the audio as it arrives."""

import logging
from collections.abc import Collection
from typing import Any

import numpy as np
from wyoming.asr import Transcript
from wyoming.event import Event
from wyoming.wake import Detection, NotDetected

from oasis.errors import AudioError
from oasis.recognizer import Recognizer
from oasis.recognizer.live.listener import Listener
from oasis.results import Result
from oasis.server.reloading import Reloading

_log = logging.getLogger(__name__)
_ALLOWED = {"rate": range(8_000, 96_001), "width": range(2, 5), "channels": range(1, 3)}
_WORTH_DECODING = 0.04  # seconds; less is not worth the way to another thread


class Request:
    """Takes signed little-endian PCM. The first chunk sets the sample format."""

    def __init__(self) -> None:
        self._bytes = bytearray()  # not yet decoded
        self._format: tuple[int, int, int] | None = None  # rate, width in bytes, channels
        self._n_bytes = 0
        self._listener: Listener | None = None

    @property
    def seconds(self) -> float:
        return self._n_bytes / self._bytes_in_a_second

    @property
    def is_worth_decoding(self) -> bool:
        return len(self._bytes) >= _WORTH_DECODING * self._bytes_in_a_second

    def add(self, fields: dict[str, Any], audio: bytes) -> None:
        for name, allowed in _ALLOWED.items():
            if type(fields.get(name)) is not int or fields[name] not in allowed:
                raise AudioError(f"an audio-chunk needs a {name} from {allowed[0]} to {allowed[-1]}")
        given = fields["rate"], fields["width"], fields["channels"]
        if self._format not in (None, given):
            raise AudioError("the audio's format changed inside an utterance")
        self._format, self._n_bytes = given, self._n_bytes + len(audio)
        self._bytes += audio

    def decode(self, last: bool) -> list[Event]:
        """Returns the replies that are due."""
        results = []
        if self._format is not None:
            rate, width, channels = self._format
            self._listener = self._listener or self._begin(rate)
            whole = len(self._bytes) - len(self._bytes) % (width * channels)
            raw, self._bytes = np.frombuffer(self._bytes[:whole], np.uint8).reshape(-1, width), self._bytes[whole:]
            # NumPy has no 24-bit type, so those samples get a zero low byte.
            samples = np.pad(raw, ((0, 0), (1, 0))).view("<i4") if width == 3 else raw.view(f"<i{width}")
            results = self._listener.push(samples.ravel()) + (self._listener.end() if last else [])
        for result in results:
            if result.error is not None:
                _log.warning("%s", result.error)
            elif result.status == "no-match":
                nearest = "".join(f"; nearest: {each.text!r}" for each in result.alternatives or ())
                _log.debug("Refused, %s%s [%.2f]", result.reason, nearest, result.confidence)
            else:
                _log.debug("Heard %r [%.2f]", result.text, result.confidence)
        return self._replies(results, last)

    @property
    def _bytes_in_a_second(self) -> int:
        rate, width, channels = self._format or (1, 1, 1)
        return rate * width * channels

    @property
    def _channels(self) -> int:
        return self._format[2] if self._format else 1

    def _begin(self, rate: int) -> Listener:
        raise NotImplementedError

    def _replies(self, results: list[Result], last: bool) -> list[Event]:
        raise NotImplementedError


class Transcribing(Request):
    """One utterance, whose end the client gives."""

    def __init__(self, recognizers: Reloading, language: str, max_seconds: float) -> None:
        super().__init__()
        self._recognizers, self._language, self._max_seconds = recognizers, language, max_seconds

    def add(self, fields: dict[str, Any], audio: bytes) -> None:
        super().add(fields, audio)
        if self.seconds > self._max_seconds:
            raise AudioError(f"an utterance may last {self._max_seconds:g} s at most")

    def _begin(self, rate: int) -> Listener:
        return self._recognizers.current().listener(rate, channels=self._channels, end_silence=None)

    def _replies(self, results: list[Result], last: bool) -> list[Event]:
        if not last:
            return []
        result = results[0] if results else Result(status="no-match", reason="no speech")
        return [Transcript(result.text, {"oasis": result.as_dict()}, self._language).event()]


class Detecting(Request):
    """Wake words, in a stream of any length."""

    def __init__(self, recognizer: Recognizer, names: Collection[str]) -> None:
        """names: of the wake words to report."""
        super().__init__()
        self._recognizer, self._names = recognizer, names
        self._timestamp, self._has_detected = 0, False

    def add(self, fields: dict[str, Any], audio: bytes) -> None:
        own = round(1000 * self.seconds)
        self._timestamp = fields["timestamp"] if type(fields.get("timestamp")) is int else own
        super().add(fields, audio)

    def _begin(self, rate: int) -> Listener:
        return self._recognizer.listener(rate, channels=self._channels)

    def _replies(self, results: list[Result], last: bool) -> list[Event]:
        woken = [result for result in results if result.status == "wake" and result.text in self._names]
        self._has_detected |= bool(woken)
        if last and not self._has_detected:
            return [NotDetected().event()]
        return [Detection(each.text, self._timestamp, context={"oasis": each.as_dict()}).event() for each in woken]
