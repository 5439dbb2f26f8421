"""Measure `oasis serve --http` under many telephone calls in real time.

python benchmarks/load.py MANIFEST GRAMMAR [--calls N ...] [--seconds S] [--protocol vosk] [--bad] [SERVE'S OPTIONS]

A call has four turns, each of 3 s for a prompt, a clip and 1 s. When it ends, another begins. Its results must be those
that it got alone. A delay runs from the time at which the packet with the endpoint was due. It is clock time, so use an
idle machine. With --bad, ten more clients keep dropping, stalling and sending rubbish.
"""

import argparse
import asyncio
import json
import random
import time
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import psutil
from _server import HOST, Server, call_of, coded, pieces, serving
from _sets import print_row

from oasis.corpus import read_corpus

TURNS, SCRIPTS = 4, 16
RAMP = 10.0  # seconds over which the first calls begin
PACKETS = {"aeap": 0.02, "vosk": 0.1}  # seconds
TEXT, BINARY, CLOSE = 1, 2, 8


def frame(payload: bytes | dict, kind: int = BINARY) -> bytes:
    """Frames are made beforehand, with a mask of zeros: a library's client would take a core from the server."""
    if isinstance(payload, dict):
        payload, kind = json.dumps(payload).encode(), TEXT
    length = bytes([0x80 | len(payload)]) if len(payload) < 126 else b"\xfe" + len(payload).to_bytes(2)
    return bytes([0x80 | kind]) + length + bytes(4) + payload


def handshake(protocol: str) -> bytes:
    lines = [
        "GET / HTTP/1.1",
        f"Host: {HOST}",
        "Upgrade: websocket",
        "Connection: Upgrade",
        "Sec-WebSocket-Version: 13",
    ]
    lines += [f"Sec-WebSocket-Key: {'A' * 22}==", *["Sec-WebSocket-Protocol: speech_to_text"] * (protocol == "aeap")]
    return "\r\n".join([*lines, "", ""]).encode()


SETUP = frame({"request": "setup", "id": "1", "codecs": [{"name": "ulaw"}]})
MARK = frame({"request": "get", "id": "2", "params": ["grammar"]})  # answered once all before it has been heard


@dataclass
class Script:
    packets: list[bytes]
    results: list[tuple[str, int]] = field(default_factory=list)  # each text, and the packet that it followed


class Call(asyncio.Protocol):
    def __init__(self, protocol: str, script: Script) -> None:
        self.protocol, self.script, self._data = protocol, script, b""
        self.results: list[tuple[str, int, float]] = []  # each text, the replies before it, and its time
        self.n_sent = self.n_replies = 0
        self.start, self.is_open, self.closed = 0.0, asyncio.Event(), asyncio.Event()

    @classmethod
    async def to(cls, port: int, protocol: str, script: Script) -> "Call":
        call = cls(protocol, script)
        call.transport, _ = await asyncio.get_running_loop().create_connection(lambda: call, HOST, port)
        call.transport.write(handshake(protocol))
        await call.is_open.wait()
        call.transport.write(SETUP * (protocol == "aeap"))
        return call

    def data_received(self, data: bytes) -> None:
        self._data += data
        if not self.is_open.is_set():
            if not data.startswith(b"HTTP/1.1 101"):
                self.transport.abort()
            self._data = b""
            self.is_open.set()
        while len(self._data) >= 2:
            start, length = (4, int.from_bytes(self._data[2:4])) if self._data[1] == 126 else (2, self._data[1])
            if len(self._data) < start + length:
                return
            kind, payload, self._data = (
                self._data[0] & 15,
                self._data[start : start + length],
                self._data[start + length :],
            )
            if kind == CLOSE:
                return self.transport.close()
            if b'"text"' in payload:
                fields = json.loads(payload)
                text = (fields["params"]["results"][0] if self.protocol == "aeap" else fields)["text"]
                self.results.append((text, self.n_replies, time.monotonic()))
            self.n_replies += self.protocol == "vosk" or b'"get"' in payload

    def connection_lost(self, error: Exception | None) -> None:
        self.is_open.set()
        self.closed.set()

    async def hang_up(self) -> None:
        """The server answers this after all the audio."""
        self.transport.write(frame(b"", CLOSE))
        await self.closed.wait()


async def rehearse(port: int, protocol: str, script: Script) -> None:
    """Alone and at once. Counting the replies shows at which packet each endpoint lies."""
    call = await Call.to(port, protocol, script)
    call.transport.write(b"".join(packet + MARK * (protocol == "aeap") for packet in script.packets))
    while call.n_replies < len(script.packets) and not call.closed.is_set():
        await asyncio.sleep(0.01)
    await call.hang_up()
    script.results = [(text, packet) for text, packet, _ in call.results]


class Exchange:
    """One clock sends the packets of all calls."""

    def __init__(self, port: int, protocol: str, scripts: list[Script], seconds: float) -> None:
        self._port, self._protocol, self._scripts, self._step = port, protocol, scripts, PACKETS[protocol]
        self.ends_at, self._calls = time.monotonic() + seconds, dict[Call, asyncio.Event]()
        self.delays: list[float] = []
        self.lost, self.seconds_sent = 0, 0.0

    async def clock(self) -> None:
        while True:
            now = time.monotonic()
            for call, has_ended in self._calls.items():
                due = min(int((min(now, self.ends_at) - call.start) / self._step), len(call.script.packets))
                if due > call.n_sent and not call.closed.is_set():
                    call.transport.write(b"".join(call.script.packets[call.n_sent : due]))
                    self.seconds_sent += (due - call.n_sent) * self._step
                call.n_sent = due
                if due == len(call.script.packets) or now >= self.ends_at:
                    has_ended.set()
            await asyncio.sleep(0.02 - time.monotonic() % 0.02)

    async def line(self, rng: random.Random) -> None:
        await asyncio.sleep(rng.uniform(0, RAMP))
        while time.monotonic() < self.ends_at - 1:
            call = await Call.to(self._port, self._protocol, rng.choice(self._scripts))
            call.start, self._calls[call] = time.monotonic() // 0.02 * 0.02, asyncio.Event()
            await self._calls[call].wait()
            del self._calls[call]
            await call.hang_up()
            expected = [each for each in call.script.results if each[1] < call.n_sent]
            if [text for text, _ in expected] != [text for text, *_ in call.results]:
                self.lost += max(len(expected), 1)
                continue
            for (_, packet), (*_, at) in zip(expected, call.results, strict=True):
                self.delays.append(at - call.start - (packet + 1) * self._step)


async def bad(port: int, greeting: bytes, data: bytes, drops: bool) -> None:
    """Comes back whenever it has dropped, or the server has hung up."""
    while True:
        with suppress(ConnectionError, asyncio.IncompleteReadError):
            reader, writer = await asyncio.open_connection(HOST, port)
            try:
                if greeting:
                    writer.write(greeting)
                    await reader.readuntil(b"\r\n\r\n")
                writer.write(data)
                await (asyncio.sleep(0.05) if drops else reader.read())
            finally:
                writer.transport.abort()
        await asyncio.sleep(2)


def bad_clients(server: Server, protocol: str, script: Script) -> list:
    speech = SETUP * (protocol == "aeap") + b"".join(script.packets[: round(4 / PACKETS[protocol])])
    upload = f"POST /v1/audio/transcriptions HTTP/1.1\r\nHost: {HOST}\r\nContent-Length: 99999\r\n"
    upload += (
        'Content-Type: multipart/form-data; boundary=b\r\n\r\n--b\r\nContent-Disposition: form-data; name="file"; '
    )
    half_a_file, rubbish = f'{upload}filename="a"\r\n\r\nRIFF'.encode(), random.Random(0).randbytes(3000)
    on_sockets = [(speech, True), (speech[:-9], True), (b"", False), (rubbish, False), (frame({"a": 1}), False)]
    plain = [(half_a_file, True), (half_a_file, False), (b"GET /hea", False), (rubbish, False)]
    return [
        *(bad(server.http, handshake(protocol), *each) for each in on_sockets),
        *(bad(server.http, b"", *each) for each in plain),
        bad(server.wyoming, b"", rubbish, False),
    ]


async def measure(server: Server, options: argparse.Namespace, scripts: list[Script], calls: int, idle: float) -> None:
    process, exchange = psutil.Process(server.pid), Exchange(server.http, options.protocol, scripts, options.seconds)
    others = [exchange.clock(), *(bad_clients(server, options.protocol, scripts[0]) if options.bad else ())]
    tasks, memory = list(map(asyncio.create_task, others)), []
    before, own = sum(process.cpu_times()[:2]), time.process_time()
    lines = asyncio.gather(*(exchange.line(random.Random(seed)) for seed in range(calls)))
    await asyncio.sleep(RAMP)
    while time.monotonic() < exchange.ends_at:
        memory.append(process.memory_info().rss / 1e6)
        await asyncio.sleep(0.5)
    await lines
    for task in tasks:
        task.cancel()
    delays, used = 1e3 * np.array(exchange.delays or [np.nan]), sum(process.cpu_times()[:2]) - before
    quarters = [round(float(np.median(each))) for each in np.array_split(memory, 4)]
    print_row(
        calls,
        len(exchange.delays),
        exchange.lost,
        f"{np.mean(delays <= 300):.1%}",
        "{:.0f} and {:.0f} ms".format(*np.percentile(delays, [50, 95])),
        f"{used / exchange.seconds_sent:.4f}",
        f"{(time.process_time() - own) / options.seconds:.2f}",
        f"{(quarters[-1] - idle) / calls:.1f} MB",
        f"{', '.join(map(str, quarters))} MB",
        server.log.read_text().count("Traceback"),
    )


async def main(server: Server, options: argparse.Namespace) -> None:
    clips, rng, scripts = read_corpus(options.manifest), np.random.default_rng(0), []
    subtype, size = ("ULAW", 160) if options.protocol == "aeap" else ("PCM_16", 1600)
    for _ in range(options.scripts):
        audio = coded(call_of([clips[at] for at in rng.integers(len(clips), size=TURNS)], rng), subtype)
        scripts.append(Script(list(map(frame, pieces(audio, size)))))
        await rehearse(server.http, options.protocol, scripts[-1])
    idle = psutil.Process(server.pid).memory_info().rss / 1e6
    print(f"Process {server.pid} takes {idle:.0f} MB after single calls.")
    titles = "Calls", "Results", "Lost", "Within 0.3 s", "Delay, median and 95%", "Cores a call", "Clients' cores"
    print_row(*titles, "Memory a call", "Memory in each quarter", "Tracebacks")
    for calls in options.calls:
        await measure(server, options, scripts, calls, idle)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("manifest")
    parser.add_argument("grammar")
    parser.add_argument("--calls", type=int, nargs="+", default=[100], help="in rising order")
    parser.add_argument("--seconds", type=float, default=60, help=f"for each number of calls; over {RAMP + 2:g}")
    parser.add_argument("--scripts", type=int, default=SCRIPTS, help="different calls")
    parser.add_argument("--protocol", choices=PACKETS, default="aeap")
    parser.add_argument("--bad", action="store_true")
    arguments, others = parser.parse_known_args()
    with serving("-g", arguments.grammar, "--max-clients", max(arguments.calls) + 20, *others) as running:
        asyncio.run(main(running, arguments))
