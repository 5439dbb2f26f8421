"""Asterisk's external application protocol, as its res_speech_aeap speaks it.

Asterisk sends audio only while `SpeechBackground` runs, and tells of neither its start nor its end. So a turn ends with
a result, a request, or a gap in the audio. Otherwise the words of a turn that timed out would count in the next.
"""

import json
import math
import uuid
from typing import Any

from oasis.errors import OasisError, UsageError
from oasis.results import Result
from oasis.server.http import sockets
from oasis.server.http.sockets import Fields
from oasis.server.streams import RATES, Format, Stream

SUBPROTOCOL = "speech_to_text"
_CODECS = {"ulaw": Format(8000, 1, 1, "mu-law"), "alaw": Format(8000, 1, 1, "a-law"), "slin": Format(8000)}
_ITS_OWN_SETTINGS = {"dtmf", "results_type", "language"}
_BEST_SCORE = 1000  # that of a key which was pressed
_UNDER_WAY = 0.1  # seconds of audio that may still follow a result; more is the next turn
_FIELDS = ("status", "reason", "rule", "slots", "tags", "heard")


class Call(sockets.Call):
    protocol = "aeap"
    subprotocols = (SUBPROTOCOL,)

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._form: Format | None = None
        self._stream: Stream | None = None  # of this turn
        self._has_grammar = True
        self._latest: Fields = {}  # this turn's result
        self._bytes_in_turn = 0.0  # of audio since Asterisk took that

    @property
    def patience(self) -> float | None:
        """Some lines send nothing in a silence, so a shorter gap may be a pause."""
        longest = max(self._silences["end_silence"] or 0, self._silences["incomplete_silence"] or 0)
        return None if self._stream is None else longest

    async def audio(self, data: bytes) -> list[Fields]:
        if self._form is None:
            raise UsageError("audio came before the setup")
        self._bytes_in_turn += len(data)
        if self._bytes_in_turn > self._form.bytes_in(_UNDER_WAY):
            self._latest = {}
        if not self._has_grammar:  # a dialplan goes on after an error, and the last grammar would give a wrong answer
            self._client.renew()
            return []
        self._stream = self._stream or Stream(self._service, self._client, self._grammar, self._form, **self._silences)
        return list(map(_set_result, self._entries(await self._stream.push(data))))

    async def message(self, fields: Fields) -> list[Fields]:
        if "request" not in fields:
            if "response" not in fields:
                raise UsageError("that is neither a request nor a response of AEAP")
            self._bytes_in_turn = 0
            return []
        name, params = fields["request"], fields.get("params") or {}
        response = {"response": name, "id": fields.get("id")}
        try:
            if name == "setup" and isinstance(params, dict):
                return [response | self._setup(fields.get("codecs"), params)]
            if name == "set" and isinstance(params, dict):
                return [response | self._set(params)]
            if name == "get" and isinstance(params, list):
                return [response | {"params": {each: await self._get(each) for each in map(str, params[:10])}}]
            raise UsageError(f"the request must be setup, set or get with its params, not {name!r:.40}")
        except UsageError as error:
            self._service.report_fault(self.protocol, "Asterisk", error)
            return [response | {"error_msg": str(error)}]

    async def end_utterance(self) -> list[Fields]:
        return list(map(_set_result, await self._end_turn()))

    def fault(self, error: OasisError) -> list[Fields]:
        return [{"response": "error", "error_msg": str(error)}]

    def _setup(self, codecs: object, params: Fields) -> Fields:
        offered = [each.get("name") for each in codecs if isinstance(each, dict)] if isinstance(codecs, list) else []
        if (name := next((each for each in offered if each in list(_CODECS)), None)) is None:
            raise UsageError(f"the codec must be one of {', '.join(_CODECS)}; in aeap.conf, set codecs=!all,ulaw,alaw")
        rate = str(params.get("sample_rate", 8000))  # Asterisk calls linear samples "slin" at any rate
        if not (rate.isdecimal() and len(rate) < 9 and int(rate) in RATES):
            raise UsageError(f"the sample_rate must be {RATES[0]} to {RATES[-1]}, not {rate!r:.40}")
        self._set({"grammar": params["grammar"]} if "grammar" in params else {})
        self._form = Format(int(rate)) if name == "slin" else _CODECS[name]
        self._client.may_pause = True  # between turns, for as long as the call lasts
        return {"codecs": [{"name": name}]}

    def _set(self, params: Fields) -> Fields:
        self._stream, self._latest = None, {}
        if unknown := params.keys() - {"grammar", *_ITS_OWN_SETTINGS}:
            raise UsageError(f"only the grammar can be set, not {min(unknown)!r:.40}")
        if "grammar" in params:
            self._has_grammar = False
            self._grammar, self._has_grammar = self._service.grammars.named(params["grammar"]), True
        return {}

    async def _get(self, name: str) -> object:
        """Asterisk takes only text, but for the results."""
        if name == "results":
            entries, self._bytes_in_turn = await self._end_turn(), 0
            return entries[-1:]
        if name == "grammar":
            return self._grammar.name
        if name.startswith("slots."):
            value = self._latest.get("slots", {}).get(name.removeprefix("slots."))
        elif name in _FIELDS:
            value = self._latest.get(name)
        else:
            raise UsageError(f"there is no {name!r:.40}; ask for grammar, slots.NAME, {', '.join(_FIELDS)}")
        return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

    async def _end_turn(self) -> list[Fields]:
        stream, self._stream = self._stream, None
        return self._entries(await stream.end()) if stream else []

    def _entries(self, results: list[Result]) -> list[Fields]:
        """Any result stops the prompt, so a noise gives none."""
        entries = []
        for result in results:
            if result.reason != "no speech" or self._silences["no_input"] is not None:
                self._latest, self._bytes_in_turn, self.has_result = result.as_dict(), -math.inf, True
                score = round(_BEST_SCORE * result.confidence) if result else 0
                entries.append({"text": result.text, "score": score, "grammar": self._grammar.name, "best": 0})
        return entries


def _set_result(entry: Fields) -> Fields:
    return {"request": "set", "id": str(uuid.uuid4()), "params": {"results": [entry]}}
