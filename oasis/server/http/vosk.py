"""The protocol of vosk-server. Its clients wait for exactly one reply to each piece of audio, and none to a config."""

from collections import deque
from contextlib import suppress
from typing import Any

from oasis.errors import OasisError, UsageError
from oasis.results import Result
from oasis.server.http import sockets
from oasis.server.http.sockets import Fields
from oasis.server.streams import RATES, Format, Stream

_WIDTHS = {"pcm": 2, "mu-law": 1, "a-law": 1}
_DEFAULTS = {"sample_rate": 8000, "encoding": "pcm", "words": True, "max_alternatives": 0, "speech_start": False}
_MOST_DUE = 1000  # results that wait for a message to answer


class Call(sockets.Call):
    protocol = "vosk"

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._config: Fields = dict(_DEFAULTS)
        self._stream: Stream | None = None
        self._due: deque[Result] = deque()  # one long message may hold several utterances
        self._words = ""  # of the open utterance

    async def audio(self, data: bytes) -> list[Fields]:
        if self._stream is None:
            options = {**self._silences, "speech_start": bool(self._config["speech_start"])}
            self._stream = Stream(self._service, self._client, self._grammar, self._format(), partials=True, **options)
        self._take(await self._stream.push(data))
        if len(self._due) > _MOST_DUE:
            raise UsageError("each message gets one result, and too many are waiting; send shorter pieces")
        return [self._reply(self._due.popleft()) if self._due else {"partial": self._words}]

    async def message(self, fields: Fields) -> list[Fields]:
        if isinstance(fields.get("config"), dict):
            await self._configure(fields["config"])
            return []
        if not fields.keys() & {"eof", "reset"}:
            raise UsageError('a text message must be {"config": {...}}, {"eof": 1} or {"reset": 1}')
        self.is_over = "eof" in fields
        return await self.end_utterance() or [self._reply(Result(status="no-match", reason="no speech"))]

    async def end_utterance(self) -> list[Fields]:
        self._take(await self._stream.end() if self._stream else [])
        results, self._due, self._words = self._due, deque(), ""
        return [self._reply(result) for result in results if result.status != "speech-start"]

    def fault(self, error: OasisError) -> list[Fields]:
        return [*map(self._reply, self._due), {"status": "error", "error": str(error), "text": ""}]

    async def _configure(self, config: Fields) -> None:
        self._config |= {name: config[name] for name in _DEFAULTS if name in config}
        form = self._format()
        if "model" in config or "phrase_list" in config:
            grammars, phrases = self._service.grammars, config.get("phrase_list")
            self._grammar = grammars.named(config.get("model"))
            if phrases is not None and phrases != []:
                self._grammar = await self._client.work(grammars.of_phrases, phrases)
        if self._stream is not None:
            if self._stream.form != form:
                raise UsageError("the audio's format cannot change once it has begun")
            self._take(await self._stream.begin_turn(self._grammar))

    def _format(self) -> Format:
        given, encoding, rate = self._config["sample_rate"], self._config["encoding"], 0
        with suppress(TypeError, ValueError, OverflowError):
            rate = round(float(given))
        if rate not in RATES:
            raise UsageError(f"the sample_rate must be {RATES[0]} to {RATES[-1]}, not {given!r:.40}")
        if encoding not in list(_WIDTHS):
            raise UsageError(f"the encoding must be one of {', '.join(_WIDTHS)}, not {encoding!r:.40}")
        return Format(rate, _WIDTHS[encoding], 1, encoding)

    def _take(self, results: list[Result]) -> None:
        for result in results:
            self._words = result.text if result.status == "partial" else ""
            if result.status != "partial":
                self._due.append(result)

    def _reply(self, result: Result) -> Fields:
        if result.status == "speech-start":
            return {"partial": self._words, "status": result.status}
        self.has_result = True
        ours = result.as_dict()
        fields = {name: ours[name] for name in ours if name not in ("audio", "words", "alternatives")}
        if result.words and self._config["words"]:
            fields["result"] = [
                {"conf": each.confidence, "start": each.start, "end": each.end, "word": each.word}
                for each in result.words
            ]
        if self._config["max_alternatives"]:
            fields["alternatives"] = [
                {name: fields[name] for name in ("confidence", "text", "result") if name in fields}
            ]
        return fields
