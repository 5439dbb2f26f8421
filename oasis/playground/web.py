"""The playground's routes. They are private to its page, and may change."""

import asyncio
import json
import signal
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from oasis.errors import OasisError, UsageError
from oasis.playground import grammar_file
from oasis.playground.clips import LONGEST, clip_of, digest_of, samples_of
from oasis.playground.microphone import Take
from oasis.playground.workbench import Workbench
from oasis.server.guard import add_headers, is_own_host, is_own_page

MOST_UPLOAD = 20_000_000  # bytes
_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}  # Windows's registry may have others
# All other fields are text.
_KINDS: dict[str, Any] = {
    "threshold": int | float,
    "rate": int,
    "replaces": str | None,
    "is_forced": bool,
    "clip": bytes,
}
_QUIET = 10  # seconds without a message, after which a microphone is given up

_BENCH = web.AppKey("bench", Workbench)


def application(bench: Workbench, examples: Mapping[str, str], first_text: str) -> web.Application:
    """examples: grammars by their titles. first_text: what the editor holds while there is no file."""

    fixed = {"first_text": first_text, "examples": dict(examples), "most_bytes": MOST_UPLOAD, "most_seconds": LONGEST}
    actions: dict[str, tuple[Callable[..., Any], str]] = {
        "status": (lambda: bench.status() | fixed, ""),
        "threshold": (bench.threshold, "model"),
        "check": (bench.check, "text model"),
        "match": (bench.match, "text typed"),
        "hear": (bench.hear, "text model is_forced clip"),
        "picture": (bench.picture, "text model threshold clip"),
        "compare": (bench.compare, "text is_forced clip"),
        "kept": (bench.judge_kept, "text model is_forced"),
        "save": (bench.file.save, "text replaces"),
        "keep": (bench.kept.keep, "clip right"),
        "open": (lambda name: _handed_over(bench.kept.read(bench.kept.named(name))), "name"),
        "remove": (bench.kept.remove, "name"),
    }
    app = web.Application(middlewares=[_only_its_own_page, _plain_errors], client_max_size=MOST_UPLOAD)
    app[_BENCH] = bench
    app.on_response_prepare.append(add_headers)
    app.add_routes([web.post(f"/api/{name}", partial(_act, *action)) for name, action in actions.items()])
    app.add_routes([web.post("/api/upload", _upload), web.get("/api/listen", _listen)])
    app.add_routes([web.get("/", partial(_file, _PAGE / "index.html"))])
    app.add_routes(
        [web.get(f"/{path.name}", partial(_file, path)) for path in _PAGE.iterdir() if path.suffix in _TYPES]
    )
    return app


async def serve(app: web.Application, port: int, on_ready: Callable[[str], object]) -> None:
    """Until Ctrl-C or SIGTERM. on_ready: is given the page's address."""
    runner, stopped = web.AppRunner(app, access_log=None, shutdown_timeout=1), asyncio.Event()
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, "127.0.0.1", port).start()
        except OSError as error:
            raise UsageError(
                f"cannot listen on port {port}; another playground may be running. Try --port 0"
            ) from error
        with suppress(NotImplementedError):  # Windows
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopped.set)
        on_ready(f"http://127.0.0.1:{runner.addresses[0][1]}/")
        await stopped.wait()
    finally:
        await runner.cleanup()


@web.middleware
async def _only_its_own_page(request: web.Request, handler: Handler) -> web.StreamResponse:
    if not (is_own_host(request) and is_own_page(request)):
        raise web.HTTPForbidden(text="The playground serves only its own page, at the address that it printed.")
    return await handler(request)


@web.middleware
async def _plain_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except web.HTTPRequestEntityTooLarge:
        return web.json_response({"error": f"A file may have {MOST_UPLOAD // 10**6} MB at most."}, status=413)
    except (OasisError, OSError) as error:
        return web.json_response(
            {"error": str(error)}, status=409 if isinstance(error, grammar_file.ChangedOnDisk) else 400
        )


def _arguments(body: bytes | str, names: str) -> list[Any]:
    try:
        fields = json.loads(body)
        values = [b64decode(fields[name], validate=True) if name == "clip" else fields[name] for name in names.split()]
        sizes = [len(value.encode()) for value in values if isinstance(value, str)]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise UsageError(f"the request must be a JSON object in UTF-8 with: {names}") from None
    for name, value in zip(names.split(), values, strict=True):
        if not isinstance(value, _KINDS.get(name, str)):
            raise UsageError(f"the request's {name} cannot be a {type(value).__name__}")
    if max(sizes, default=0) > grammar_file.MOST_BYTES:
        raise UsageError(f"A text may have {grammar_file.MOST_BYTES // 10**6} MB at most.")
    return values


async def _act(action: Callable[..., Any], names: str, request: web.Request) -> web.Response:
    answer = await asyncio.to_thread(action, *_arguments(await request.read(), names))
    return (
        web.Response(body=answer, content_type="image/png") if isinstance(answer, bytes) else web.json_response(answer)
    )


async def _file(path: Path, request: web.Request) -> web.Response:
    return web.Response(body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8")


async def _upload(request: web.Request) -> web.Response:
    samples = await asyncio.to_thread(samples_of, await request.read())
    return web.json_response(_handed_over(clip_of(samples)))


def _handed_over(clip: bytes) -> dict[str, str]:
    """The page holds the clip, and sends it back with each request."""
    return {"sound": b64encode(clip).decode(), "digest": digest_of(clip)}


async def _listen(request: web.Request) -> web.WebSocketResponse:
    """The page sends its settings and then samples. Any text after that ends the take."""
    socket, bench = web.WebSocketResponse(receive_timeout=_QUIET), request.app[_BENCH]
    await socket.prepare(request)
    with suppress(ConnectionError, TimeoutError):
        try:
            *settings, rate = _arguments((await socket.receive()).data, "text model threshold rate")
            take = Take(await asyncio.to_thread(bench.recognizer, *settings), rate)
            await socket.send_json({"is_listening": True})
            while not take.is_over and (message := await socket.receive()).type is WSMsgType.BINARY:
                if (words := await asyncio.to_thread(take.push, message.data)) is not None:
                    await socket.send_json({"words": words})
            await socket.send_json({"clip": _handed_over(clip_of(take.clip()))})
        except OasisError as error:
            await socket.send_json({"error": str(error)})
    await socket.close()
    return socket
