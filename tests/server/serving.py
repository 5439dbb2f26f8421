"""Servers on loopback ports of their own, on a thread of this process, and clients for them."""

import asyncio
import http.client
import json
import threading
from contextlib import AsyncExitStack, contextmanager
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import oasis
from oasis import audio

pytest.importorskip("aiohttp")
from prometheus_client.parser import text_string_to_metric_families
from websockets.sync.client import connect

from oasis.server.clients import Limits
from oasis.server.grammars import Grammars, Served
from oasis.server.http.access import Access
from oasis.server.http.application import serving
from oasis.server.reloading import Reloading
from oasis.server.service import Service
from oasis.server.wyoming.events import Wyoming

SAMPLE = Path(__file__).parents[2] / "examples" / "dim-the-kitchen.wav"
TEXT = "dim the kitchen to forty"
LINE = np.int16(32767 * audio.load(SAMPLE, 8000)).tobytes()
PAUSE = bytes(2 * 20_000)  # longer than any silence that ends an utterance
SILENCES = {"end_silence": 0.8, "incomplete_silence": 2.0, "no_input": None}


@cache
def model():
    return oasis.Model.load()


@cache
def recognizer(grammar, wake=None):
    return oasis.Recognizer(grammar, model=model(), wake=wake and dict(wake))


@contextmanager
def served(*grammars, clients=64, seconds=30, timeout=60, token=None, wake=None, **silences):
    """A grammar is a bundled one's name, or a name with a function that makes its recogniser."""
    makers = dict(each if isinstance(each, tuple) else (each, lambda each=each: recognizer(each)) for each in grammars)
    by_name = {name: Reloading(make) for name, make in makers.items()}
    service = Service(Grammars(by_name), Limits(clients, seconds, timeout))
    waking = wake and Served("wake words", "en", lambda: recognizer(None, tuple(wake.items())))
    loop, stack = asyncio.new_event_loop(), AsyncExitStack()
    (thread := threading.Thread(target=loop.run_forever, daemon=True)).start()

    def run(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop)

    def port_of(server):
        return int(run(stack.enter_async_context(server)).result().rpartition(":")[2])

    try:
        yield SimpleNamespace(
            port=port_of(serving(service, Access("127.0.0.1", token, ("Speech.example",)), 0, SILENCES | silences)),
            wyoming=port_of(Wyoming(service, waking).serving("127.0.0.1", 0)),
            stop=lambda: run(service.stop()),
        )
    finally:
        run(service.stop()).result()
        run(stack.aclose()).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()


def send(port, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body, headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode()


def metric(port, name, **labels):
    samples = [each for family in text_string_to_metric_families(send(port, "/metrics")[1]) for each in family.samples]
    return sum(each.value for each in samples if each.name == name and labels.items() <= each.labels.items())


def socket_to(port, path="/", **options):
    return connect(f"ws://127.0.0.1:{port}{path}", proxy=None, **options)


def ask(socket, message=None):
    if message is not None:
        socket.send(json.dumps(message) if isinstance(message, dict) else message)
    return json.loads(socket.recv(60))


def pieces(data, size=3200):
    return [data[at : at + size] for at in range(0, len(data), size)]


def vosk_results(socket, data):
    """As vosk-server's clients do: a reply is read after each piece."""
    return [reply for piece in pieces(data) if "text" in (reply := ask(socket, piece))]


@contextmanager
def asterisk_call(port, codec="slin", **params):
    """The messages are those that a real Asterisk sent."""
    with socket_to(port, subprotocols=["speech_to_text"]) as socket:
        setup = {"request": "setup", "id": "1", "version": "0.1.0", "codecs": [{"name": codec}]}
        assert socket.subprotocol == "speech_to_text"
        socket.answer = ask(socket, setup | ({"params": params} if params else {}))
        yield socket


def asterisk_result(socket, data):
    for frame in pieces(data, 320):
        socket.send(frame)
    request = ask(socket)
    assert request["request"] == "set"
    socket.send(json.dumps({"response": "set", "id": request["id"]}))
    [result] = request["params"]["results"]
    return result
