"""The two things that a client may ask for. Both decode the audio as it arrives."""

import logging
import re
from collections.abc import Sequence
from typing import Any

from wyoming.asr import Transcript
from wyoming.event import Event
from wyoming.wake import Detection, NotDetected

from oasis.errors import AudioError
from oasis.results import Result
from oasis.server.clients import Client
from oasis.server.grammars import Served
from oasis.server.service import Service
from oasis.server.streams import RATES, Format, Stream

_log = logging.getLogger(__name__)
_ALLOWED = {"rate": RATES, "width": range(2, 5), "channels": range(1, 3)}
_MOST_NAMES = 200


class Request:
    """The first chunk sets the sample format."""

    def __init__(self, service: Service, client: Client, grammar: Served, **options: Any) -> None:
        self._service, self._client, self._grammar, self._options = service, client, grammar, options
        self._stream: Stream | None = None

    @property
    def has_audio(self) -> bool:
        return self._stream is not None

    def restart(self) -> None:
        self._stream = None

    async def add(self, fields: dict[str, Any], audio: bytes) -> list[Event]:
        """Returns the replies that are due."""
        for name, allowed in _ALLOWED.items():
            if type(fields.get(name)) is not int or fields[name] not in allowed:
                raise AudioError(f"an audio-chunk needs a {name} from {allowed[0]} to {allowed[-1]}")
        form = Format(fields["rate"], fields["width"], fields["channels"])
        self._stream = self._stream or Stream(self._service, self._client, self._grammar, form, **self._options)
        if self._stream.form != form:
            raise AudioError("the audio's format changed inside an utterance")
        return self._replies(await self._stream.push(audio), last=False)

    async def end(self) -> list[Event]:
        replies = self._replies(await self._stream.end() if self._stream else [], last=True)
        self.restart()
        return replies

    def _replies(self, results: list[Result], last: bool) -> list[Event]:
        raise NotImplementedError


class Transcribing(Request):
    """One utterance, whose end the client gives."""

    def __init__(self, service: Service, client: Client, grammar: Served) -> None:
        super().__init__(service, client, grammar, end_silence=None)

    def _replies(self, results: list[Result], last: bool) -> list[Event]:
        if not last:
            return []
        result = results[0] if results else Result(status="no-match", reason="no speech")
        return [Transcript(result.text, {"oasis": result.as_dict()}, self._grammar.language).event()]


class Detecting(Request):
    """Wake words, in a stream of any length."""

    def __init__(self, service: Service, client: Client, waking: Served, names: object) -> None:
        """names: of the wake words to report, as the client gave them."""
        super().__init__(service, client, waking)
        self._names = _as_asked(waking.current().wake, names)
        self._timestamp, self._has_detected = 0, False

    def restart(self) -> None:
        super().restart()
        self._has_detected = False

    async def add(self, fields: dict[str, Any], audio: bytes) -> list[Event]:
        own = round(1000 * self._stream.seconds) if self._stream else 0
        self._timestamp = fields["timestamp"] if type(fields.get("timestamp")) is int else own
        return await super().add(fields, audio)

    def _replies(self, results: list[Result], last: bool) -> list[Event]:
        woken = [result for result in results if result.status == "wake" and result.text in self._names]
        self._has_detected |= bool(woken)
        if last and not self._has_detected:
            return [NotDetected().event()]
        return [
            Detection(self._names[each.text], self._timestamp, context={"oasis": each.as_dict()}).event()
            for each in woken
        ]


def _as_asked(phrases: Sequence[str], names: object) -> dict[str, str]:
    """Each phrase that is wanted, with the client's name for it: Home Assistant passes over any other spelling."""
    if names is None or names == []:
        return {phrase: phrase for phrase in phrases}
    asked = [str(name)[:200] for name in (names if isinstance(names, list) else [names])[:_MOST_NAMES]]
    by_words = {_words_of(name): name for name in asked}
    wanted = {phrase: by_words[_words_of(phrase)] for phrase in phrases if _words_of(phrase) in by_words}
    if unknown := by_words.keys() - set(map(_words_of, phrases)):
        lacking = ", ".join(repr(by_words[each]) for each in sorted(unknown))
        _log.warning("a client waits in vain for %.200s: the wake words are %s", lacking, ", ".join(map(repr, phrases)))
    return wanted


def _words_of(name: str) -> tuple[str, ...]:
    """Other engines name a wake word by its model's file, as in hey_athena_v0.1."""
    return tuple(re.findall(r"[^\W_]+", re.sub(r"[_ -]v\d+(\.\d+)*$", "", name.casefold().replace("'", ""))))
