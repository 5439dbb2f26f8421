"""The TCP server. One client's error closes only its own connection."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import cast

from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Info, WakeModel, WakeProgram
from wyoming.ping import Pong

from oasis import __version__
from oasis.errors import OasisError, UsageError
from oasis.language.pronunciation.number_words import primary
from oasis.server.clients import CLOSING_SECONDS, MOST_MESSAGE_BYTES, Client, Stopping
from oasis.server.grammars import Served
from oasis.server.service import Service, listen
from oasis.server.wyoming.requests import Detecting, Request, Transcribing

_PROTOCOL = "wyoming"


class Wyoming:
    def __init__(self, service: Service, waking: Served | None) -> None:
        """waking: has only wake words."""
        self._service, self._waking = service, waking
        self._info, by = Info(), Attribution("OASIS", "")
        if served := service.grammars.served.values():
            about = "Recognises the sentences of a grammar"
            models = [AsrModel(each.name, by, True, about, __version__, [each.language]) for each in served]
            program = AsrProgram("oasis", by, True, "OASIS speech recogniser", __version__, models)
            # The model needs neither, and both take away some of what tells voices and words apart.
            self._info.asr = [replace(program, prefers_auto_gain_enabled=False, prefers_noise_reduction_enabled=False)]
        if waking is not None:
            phrases, languages = waking.current().wake, [waking.language]
            words = [WakeModel(each, by, True, each, __version__, languages, each) for each in phrases]
            self._info.wake = [WakeProgram("oasis", by, True, "OASIS wake words", __version__, words)]

    @asynccontextmanager
    async def serving(self, host: str, port: int) -> AsyncIterator[str]:
        server, address = await listen(
            lambda: asyncio.StreamReaderProtocol(asyncio.StreamReader(), self._handle_connection), "tcp", host, port
        )
        try:
            yield address
        finally:
            server.close()

    async def _handle_connection(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        # No reply is due if the client has disconnected or stopped reading, or if the server has stopped.
        with suppress(OSError, EOFError, asyncio.CancelledError):
            try:
                with self._service.admitted(_PROTOCOL) as client:
                    await self._serve(client, reader, writer)
            except OasisError as error:
                peer = writer.get_extra_info("peername")
                self._service.report_fault(_PROTOCOL, peer and peer[0], error)
                await _close(reader, writer, Error(str(error)).event())
        if writer.transport.get_write_buffer_size():
            writer.transport.abort()
        writer.close()

    async def _serve(self, client: Client, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """Until the client leaves. Unknown events are ignored, as Wyoming expects."""
        request = self._request(client, Event("transcribe"))
        try:
            while event := await client.receive(partial(_next_event, reader)):
                replies = []
                if event.type == "describe":
                    replies = [self._info.event()]
                elif event.type == "ping":
                    replies = [Pong.from_event(event).event()]
                elif event.type in ("transcribe", "detect"):
                    request = self._request(client, event)
                elif event.type == "audio-start":
                    request.restart()
                elif event.type == "audio-chunk":
                    replies = await request.add(event.data, event.payload or b"")
                elif event.type == "audio-stop":
                    replies = await request.end()
                    client.renew()
                if event.type in ("transcribe", "detect", "audio-chunk"):
                    # A satellite sends nothing while it is muted or paused, or while its command goes elsewhere.
                    client.may_pause = isinstance(request, Detecting)
                for reply in replies:
                    await client.send(async_write_event(reply, writer))
                if event.type == "audio-stop" or isinstance(request, Detecting):
                    client.between_utterances()
        except UnicodeError:
            raise UsageError("an event holds text that is not Unicode") from None
        except Stopping:
            await _close(reader, writer, *(await request.end() if request.has_audio else ()))

    def _request(self, client: Client, asked: Event) -> Request:
        service = self._service
        if self._waking is not None and (asked.type == "detect" or not service.grammars.served):
            client.awaited = "audio"
            return Detecting(service, client, self._waking, asked.data.get("names"))
        if asked.type == "detect":
            raise UsageError("this server has no wake words; --wake gives it some")
        client.awaited = "whole utterance"
        return Transcribing(service, client, self._grammar(asked.data.get("name"), asked.data.get("language")))

    def _grammar(self, name: object, language: object) -> Served:
        """Home Assistant gives only a language. Where there is no choice, another server's name is no fault."""
        grammars = self._service.grammars
        if name and len(grammars.served) > 1:
            return grammars.named(name)
        wanted = primary(language) if isinstance(language, str) else None
        return next((each for each in grammars.served.values() if primary(each.language) == wanted), grammars.named())


class _BoundedReader:
    """Limits the size of an event, because the wyoming library reads as many bytes as the event's header declares."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader = reader
        self.readline = reader.readline

    async def readexactly(self, count: int) -> bytes:
        if count > MOST_MESSAGE_BYTES:
            raise UsageError(f"an event may hold {MOST_MESSAGE_BYTES >> 20} MB at most; send smaller chunks")
        return await self._reader.readexactly(count)


async def _next_event(reader: asyncio.StreamReader) -> Event | None:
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


async def _close(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, *last: Event) -> None:
    async with asyncio.timeout(CLOSING_SECONDS):
        for event in last:
            await async_write_event(event, writer)
        writer.write_eof()
        while await reader.read(1 << 16):  # closing on unread bytes would reset the connection, and lose those events
            await asyncio.sleep(0)
