"""A WebSocket that carries audio one way, and JSON both ways."""

import asyncio
import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from aiohttp import WSCloseCode, WSMessage, WSMsgType, web

from oasis.errors import OasisError, UsageError
from oasis.server.clients import CLOSING_SECONDS, MOST_MESSAGE_BYTES, Client, Stopping
from oasis.server.grammars import Served
from oasis.server.service import Service

_MOST_TEXT = 1 << 17  # characters; all clients wait while JSON is parsed

Fields = dict[str, Any]


class Call:
    """What a protocol makes of each message. Its methods return the replies."""

    protocol: str
    subprotocols: tuple[str, ...] = ()

    def __init__(self, service: Service, client: Client, grammar: Served, silences: Mapping[str, Any]) -> None:
        self._service, self._client, self._grammar, self._silences = service, client, grammar, silences
        self.is_over = False
        self.has_result = False  # among the latest replies

    @property
    def patience(self) -> float | None:
        """The seconds without a message after which an open utterance ends."""
        return None

    async def audio(self, data: bytes) -> list[Fields]:
        raise NotImplementedError

    async def message(self, fields: Fields) -> list[Fields]:
        raise NotImplementedError

    async def end_utterance(self) -> list[Fields]:
        """Though the client has not asked."""
        raise NotImplementedError

    def fault(self, error: OasisError) -> list[Fields]:
        """The last replies to a client that is cut off."""
        return []


async def serve(
    service: Service, request: web.Request, kind: type[Call], silences: Mapping[str, Any]
) -> web.StreamResponse:
    socket = web.WebSocketResponse(
        protocols=kind.subprotocols, max_msg_size=MOST_MESSAGE_BYTES + 1, compress=False, autoping=False
    )
    if not socket.can_prepare(request):
        raise UsageError("this address takes a WebSocket; recordings go to POST /v1/audio/transcriptions")
    grammar = service.grammars.named(request.query.get("model"))
    with service.admitted(kind.protocol) as client:
        await socket.prepare(request)
        call, transport = kind(service, client, grammar, silences), request.transport
        last, code, reason = list[Fields](), WSCloseCode.OK, ""
        try:
            await _converse(call, client, socket)
        except Stopping as error:
            last, code, reason = await _last_results(call), WSCloseCode.GOING_AWAY, str(error)
        except OasisError as error:
            service.report_fault(kind.protocol, request.remote, error)
            last, code, reason = call.fault(error), WSCloseCode.POLICY_VIOLATION, str(error)
        except ConnectionError:
            pass
        with suppress(ConnectionError, TimeoutError):
            async with asyncio.timeout(CLOSING_SECONDS):
                for reply in last:
                    await socket.send_json(reply)
                await socket.close(code=code, message=reason.encode("ascii", "replace")[:123])
        if transport is not None and (transport.get_write_buffer_size() or not socket.closed):
            transport.abort()  # it does not read
    return socket


async def _converse(call: Call, client: Client, socket: web.WebSocketResponse) -> None:
    async def next_message() -> WSMessage | None:
        try:
            return await socket.receive(call.patience)
        except TimeoutError:
            return None

    while not call.is_over:
        message, replies, call.has_result = await client.receive(next_message), [], False
        if message is None:
            replies = await call.end_utterance()
        elif message.type is WSMsgType.BINARY:
            replies = await call.audio(message.data)
        elif message.type is WSMsgType.TEXT:
            replies = await call.message(_fields(message.data))
        elif message.type is WSMsgType.PING:  # answered here, so that it counts as a message
            await client.send(socket.pong(message.data))
        elif message.type is WSMsgType.ERROR:
            raise UsageError(f"that is no WebSocket message of up to {MOST_MESSAGE_BYTES >> 20} MB")
        elif message.type is not WSMsgType.PONG:
            return
        for reply in replies:
            await client.send(socket.send_json(reply))
        if call.has_result:
            client.between_utterances()


async def _last_results(call: Call) -> list[Fields]:
    try:
        return [] if call.is_over else await call.end_utterance()
    except OasisError as error:
        return call.fault(error)


def _fields(text: str) -> Fields:
    with suppress(ValueError, RecursionError):
        if len(text) <= _MOST_TEXT and isinstance(fields := json.loads(text), dict):
            json.dumps(fields, ensure_ascii=False).encode()  # half of a surrogate pair is no text
            return fields
    raise UsageError(f"a text message must be a JSON object of up to {_MOST_TEXT >> 10} KB; audio goes in binary ones")
