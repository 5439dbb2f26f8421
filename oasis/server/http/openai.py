"""OpenAI's transcription API. A model is a grammar, and a file is one utterance."""

import io
import json
import math
import re
import time
from typing import Any

import numpy as np
from aiohttp import web
from aiohttp.http import HttpProcessingError

from oasis import audio
from oasis._support.terminal import printable
from oasis.errors import UsageError
from oasis.features.streaming import RATE
from oasis.results import Result
from oasis.server.clients import Limits
from oasis.server.grammars import Served
from oasis.server.service import Service

MOST_UPLOAD = 25 << 20  # bytes, as at OpenAI
_FORMATS = ("json", "text", "verbose_json", "srt", "vtt")
_OPENAI_MODEL = re.compile(r"whisper-1|gpt-[\w.-]*transcribe[\w.-]*")  # many programs can name no other
_NO_FORM = "the request must be multipart/form-data, with the recording as the field 'file'"


def error(status: int, message: str) -> dict[str, Any]:
    kind = "server_error" if status >= 500 else "invalid_request_error"
    return {"error": {"message": message, "type": kind, "param": None, "code": None}}


async def models(service: Service, request: web.Request) -> web.Response:
    return web.json_response({"object": "list", "data": list(map(_model, service.grammars.served.values()))})


async def model(service: Service, request: web.Request) -> web.Response:
    return web.json_response(_model(service.grammars.named(request.match_info["name"])))


async def transcription(service: Service, request: web.Request) -> web.Response:
    if (request.content_length or 0) > MOST_UPLOAD:
        raise web.HTTPRequestEntityTooLarge(MOST_UPLOAD, request.content_length or 0)
    with service.admitted("openai") as client:
        client.awaited = "whole request"
        try:
            fields = await client.receive(request.post)
        except (ValueError, LookupError, RuntimeError, AssertionError, HttpProcessingError, web.RequestPayloadError):
            raise UsageError(_NO_FORM) from None
        if not isinstance(upload := fields.get("file"), web.FileField):
            raise UsageError(_NO_FORM)
        name, form = str(fields.get("model", "")), str(fields.get("response_format", "json"))
        is_default = name not in service.grammars.served and _OPENAI_MODEL.fullmatch(name[:100])
        grammar, arrived = service.grammars.named(None if is_default else name), time.monotonic()
        if form not in _FORMATS:
            raise UsageError(f"response_format must be one of {', '.join(_FORMATS)}, not {form!r:.60}")
        result, seconds = await client.work(_recognized, upload, grammar, service.limits)
        service.report(client, grammar.name, result, time.monotonic() - arrived)
    if result.error is not None:
        raise web.HTTPInternalServerError(text=result.error)
    if fields.get("stream") == "true":
        return _events(result.text)
    if form == "verbose_json":
        about = {"task": "transcribe", "language": grammar.language, "duration": round(seconds, 3)}
        return web.json_response({**about, **result.as_dict(), "audio": upload.filename, "segments": _segments(result)})
    if form == "json":
        return web.json_response({"text": result.text})
    return web.Response(text=f"{result.text}\n" if form == "text" else _subtitles(result, form))


def _model(grammar: Served) -> dict[str, Any]:
    return {"id": grammar.name, "object": "model", "created": 0, "owned_by": "oasis"}


def _recognized(upload: web.FileField, grammar: Served, limits: Limits) -> tuple[Result, float]:
    """With the recording's seconds. A small file may hold hours, so decoding stops at the limit."""
    with upload.file:
        file = io.BytesIO(upload.file.read())
    file.name = printable(upload.filename[-100:])  # for messages, and the suffix of raw samples; it is never opened
    blocks, seconds = [], 0.0
    for block in audio.blocks(file, RATE, declip=True):
        limits.check_length(seconds := seconds + len(block) / RATE)
        blocks.append(block)
    return grammar.current().recognize(np.concatenate(blocks), RATE), seconds


def _segments(result: Result) -> list[dict[str, Any]]:
    """Whisper's fields, of which only the times, the text and the probability have a meaning here."""
    if not result.words:
        return []
    own = {"start": result.words[0].start, "end": result.words[-1].end, "text": result.text}
    others = {"id": 0, "seek": 0, "tokens": [], "temperature": 0.0, "compression_ratio": 1.0, "no_speech_prob": 0.0}
    return [{**own, "avg_logprob": round(math.log(max(result.confidence, 1e-4)), 4), **others}]


def _subtitles(result: Result, form: str) -> str:
    from oasis.alignment import cues, subtitles

    return (subtitles.srt_text if form == "srt" else subtitles.vtt_text)(cues.cut(result.words), None)


def _events(text: str) -> web.Response:
    events = {"type": "transcript.text.delta", "delta": text}, {"type": "transcript.text.done", "text": text}
    return web.Response(
        text="".join(f"data: {json.dumps(each)}\n\n" for each in events), content_type="text/event-stream"
    )
