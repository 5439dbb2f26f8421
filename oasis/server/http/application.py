"""The routes, and what stands before them all."""

import asyncio
import logging
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from oasis import __version__
from oasis.errors import OasisError
from oasis.server.clients import CLOSING_SECONDS, Busy, Stopping, TooSlow
from oasis.server.grammars import UnknownGrammar
from oasis.server.guard import add_headers
from oasis.server.http import aeap, openai, sockets, vosk
from oasis.server.http.access import Access
from oasis.server.service import Service, listen

_log = logging.getLogger(__name__)
_STATUSES = {Busy: 503, Stopping: 503, TooSlow: 408, UnknownGrammar: 404}
_MOST_IDLE = 512  # connections without a request


@asynccontextmanager
async def serving(service: Service, access: Access, port: int, silences: Mapping[str, Any]) -> AsyncIterator[str]:
    """silences: the options of `Recognizer.listener` that end a stream's utterances."""
    idle = _Idle(service.limits.timeout)

    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        idle.discard(request.protocol)
        try:
            access.check(request)
            return await handler(request)
        except web.HTTPError as error:
            status, message = error.status, error.text or ""
            headers = {name: error.headers[name] for name in ("Allow", "WWW-Authenticate") if name in error.headers}
        except OasisError as error:
            status, message, headers = _STATUSES.get(type(error), 400), str(error), {}
        finally:
            idle.add(request.protocol)
        service.report_fault("http", request.remote, message)
        return web.json_response(openai.error(status, message), status=status, headers=headers)

    async def socket(request: web.Request) -> web.StreamResponse:
        is_asterisk = aeap.SUBPROTOCOL in map(str.strip, request.headers.get("Sec-WebSocket-Protocol", "").split(","))
        return await sockets.serve(service, request, aeap.Call if is_asterisk else vosk.Call, silences)

    app = web.Application(middlewares=[guarded], client_max_size=openai.MOST_UPLOAD)
    app.on_response_prepare.append(add_headers)
    app.router.add_get("/", socket)
    app.router.add_post("/v1/audio/transcriptions", partial(openai.transcription, service))
    app.router.add_get("/v1/models", partial(openai.models, service))
    app.router.add_get("/v1/models/{name}", partial(openai.model, service))
    app.router.add_get("/health", partial(_health, service))
    app.router.add_get("/metrics", partial(_metrics, service))
    _log.addFilter(_is_our_fault)
    # An address may hold the token, so none is logged.
    runner = web.AppRunner(app, access_log=None, logger=_log, auto_decompress=False, shutdown_timeout=CLOSING_SECONDS)
    await runner.setup()
    connection = runner.server
    assert connection is not None
    server, address = await listen(lambda: idle.add(connection()), "http", access.host, port)
    try:
        yield address
    finally:
        server.close()
        await runner.cleanup()


class _Idle:
    """A connection between requests has no place among the clients, but the same time, and their number is bounded."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._timers: dict[web.RequestHandler, asyncio.TimerHandle] = {}

    def add(self, connection: web.RequestHandler) -> web.RequestHandler:
        if len(self._timers) >= _MOST_IDLE:
            self._close(next((each for each in self._timers if each.transport is None), next(iter(self._timers))))
        self._timers[connection] = asyncio.get_running_loop().call_later(self._seconds, self._close, connection)
        return connection

    def discard(self, connection: web.RequestHandler) -> None:
        if timer := self._timers.pop(connection, None):
            timer.cancel()

    def _close(self, connection: web.RequestHandler) -> None:
        self.discard(connection)
        if connection.transport is not None:
            connection.transport.abort()


def _is_our_fault(record: logging.LogRecord) -> bool:
    """aiohttp logs a traceback for each request that is no HTTP, with the request in it. The client is told."""
    return not (
        record.exc_info
        and isinstance(record.exc_info[1], HttpProcessingError | web.RequestPayloadError | ConnectionError)
    )


async def _health(service: Service, request: web.Request) -> web.Response:
    status = "stopping" if service.is_stopping else "ready"
    return web.json_response({"status": status, "version": __version__}, status=503 if service.is_stopping else 200)


async def _metrics(service: Service, request: web.Request) -> web.Response:
    return web.Response(body=generate_latest(service.metrics.registry), headers={"Content-Type": CONTENT_TYPE_LATEST})
