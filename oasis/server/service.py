"""The Wyoming TCP server. Clients are served concurrently, and one's error closes only its own connection."""

import asyncio
import logging
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast

from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Info, WakeModel, WakeProgram
from wyoming.ping import Pong

from oasis import __version__
from oasis.errors import OasisError, UsageError
from oasis.recognizer import Recognizer
from oasis.server.reloading import Reloading
from oasis.server.requests import Detecting, Request, Transcribing

_log = logging.getLogger(__name__)
_MAX_EVENT_BYTES = 1 << 23  # for an event's data, and again for its payload
_MAX_EVENTS_PER_SECOND = 1000  # times the longest utterance's seconds, this limits the events of an utterance
_CLOSE_TIMEOUT_SECONDS = 1.0


@dataclass(frozen=True)
class Limits:
    clients: int
    utterance: float  # seconds of audio
    timeout: float  # seconds that a client may take to complete each utterance


class Service:
    def __init__(self, recognizers: Reloading | None, waking: Recognizer | None, limits: Limits, language: str) -> None:
        """recognizers: for speech to text. waking: one that has only wake words."""
        self._recognizers, self._waking = recognizers, waking
        self._limits = limits
        self._language = language
        self._clients = 0
        # One slow utterance must leave threads for the others, even on a single core.
        self._threads = ThreadPoolExecutor(min(limits.clients, 3 + (os.cpu_count() or 1)))
        self._info, by = Info(), Attribution("OASIS", "")
        if recognizers is not None:
            system = recognizers.current().model.system
            model = AsrModel(system, by, True, "Recognises the sentences of a grammar", __version__, [language])
            program = AsrProgram("oasis", by, True, "OASIS speech recogniser", __version__, [model])
            # The model needs neither, and both take away some of what tells voices and words apart.
            self._info.asr = [replace(program, prefers_auto_gain_enabled=False, prefers_noise_reduction_enabled=False)]
        if waking is not None:
            models = [WakeModel(each, by, True, each, __version__, [language], each) for each in waking.wake]
            self._info.wake = [WakeProgram("oasis", by, True, "OASIS wake words", __version__, models)]

    async def run(self, host: str, port: int) -> None:
        """Serve until Ctrl-C or SIGTERM."""
        try:
            server = await asyncio.start_server(self._handle_connection, host, port)
        except (OSError, UnicodeError) as cause:
            raise UsageError(f"cannot listen on {host}:{port}: {getattr(cause, 'strerror', cause)}") from cause
        stopped = asyncio.Event()
        with suppress(NotImplementedError):  # Windows has no such signal
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopped.set)
        _log.info("Serving on tcp://%s:%d", f"[{host}]" if ":" in host else host, server.sockets[0].getsockname()[1])
        try:
            await stopped.wait()
        finally:
            server.close()
            self._threads.shutdown(wait=False, cancel_futures=True)

    async def _handle_connection(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        # No reply is due if the client has disconnected or stopped reading, or if the server is shutting down.
        with suppress(OSError, EOFError, asyncio.CancelledError):
            try:
                await self._serve_client(reader, writer)
            except OasisError as error:
                peer = writer.get_extra_info("peername")
                _log.warning("%s: %s", peer[0] if peer else "a client", error)
                await _close_with_error(reader, writer, str(error))
        if writer.transport.get_write_buffer_size():
            writer.transport.abort()
        writer.close()

    async def _serve_client(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if self._clients >= self._limits.clients:
            raise UsageError(f"the server is busy: it takes {self._limits.clients} clients at a time")
        self._clients += 1
        try:
            while await self._serve_request(reader, writer):
                pass
        finally:
            self._clients -= 1

    async def _serve_request(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> bool:
        """Until `audio-stop`. Returns False if the client has left. Unknown events are ignored, as Wyoming expects."""
        asked, loop = Event("transcribe"), asyncio.get_running_loop()
        request = self._request(asked)
        max_events = events_left = round(_MAX_EVENTS_PER_SECOND * self._limits.utterance)
        try:
            async with asyncio.timeout(self._limits.timeout) as limit:
                while (events_left := events_left - 1) >= 0:
                    if (event := await _next_event(reader)) is None:
                        return False
                    if event.type == "describe":
                        await async_write_event(self._info.event(), writer)
                    elif event.type == "ping":
                        await async_write_event(Pong.from_event(event).event(), writer)
                    elif event.type in ("transcribe", "detect"):
                        request = self._request(asked := event)
                    elif event.type == "audio-start":
                        request = self._request(asked)
                    elif event.type == "audio-chunk":
                        request.add(event.data, event.payload or b"")
                    last = event.type == "audio-stop"
                    if last or request.is_worth_decoding:
                        left = (limit.when() or 0) - loop.time()
                        limit.reschedule(None)  # the client is not to blame for this time
                        replies = await loop.run_in_executor(self._threads, request.decode, last)
                        if last or isinstance(request, Detecting):  # a wake word's stream lasts while audio comes
                            left, events_left = self._limits.timeout, max_events
                        limit.reschedule(loop.time() + left)
                        for reply in replies:
                            await async_write_event(reply, writer)
                    if last:
                        return True
        except TimeoutError:
            awaited = "audio" if isinstance(request, Detecting) else "whole utterance"
            raise UsageError(f"no {awaited} came within {self._limits.timeout:g} s") from None
        except UnicodeError:
            raise UsageError("an event holds text that is not Unicode") from None
        raise UsageError(f"no whole utterance came within {max_events} events")

    def _request(self, asked: Event) -> Request:
        if self._waking is not None and (asked.type == "detect" or self._recognizers is None):
            names = asked.data.get("names")
            known = [phrase for phrase in self._waking.wake if isinstance(names, list) and phrase in names]
            return Detecting(self._waking, known or self._waking.wake)
        assert self._recognizers is not None
        return Transcribing(self._recognizers, self._language, self._limits.utterance)


class _BoundedReader:
    """Limits the size of an event, because the wyoming library reads as many bytes as the event's header declares."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader = reader
        self.readline = reader.readline

    async def readexactly(self, count: int) -> bytes:
        if count > _MAX_EVENT_BYTES:
            raise UsageError(f"an event may hold {_MAX_EVENT_BYTES >> 20} MB at most; send smaller chunks")
        return await self._reader.readexactly(count)


async def _next_event(reader: asyncio.StreamReader) -> Event | None:
    await asyncio.sleep(0)  # a buffered read never yields, so a flood of events would starve the other clients
    event = None
    with suppress(TypeError, KeyError, AttributeError, RecursionError):
        event = await async_read_event(cast(asyncio.StreamReader, _BoundedReader(reader)))
    if event is not None and event.data is None:
        event.data = {}
    if event is None and reader.at_eof():
        return None
    if event is None or not isinstance(event.data, dict):
        raise UsageError("that is no Wyoming event")
    return event


async def _close_with_error(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, reason: str) -> None:
    async with asyncio.timeout(_CLOSE_TIMEOUT_SECONDS):
        await async_write_event(Error(reason).event(), writer)
        writer.write_eof()
        while await reader.read(1 << 16):  # closing on unread bytes would reset the connection, and lose the reason
            await asyncio.sleep(0)
