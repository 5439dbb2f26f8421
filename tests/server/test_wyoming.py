"""The real command on a loopback port of its own, with the wyoming library's client."""

import asyncio
import subprocess
import sys
from contextlib import AsyncExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest

import oasis
from oasis import audio

pytest.importorskip("wyoming")
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient
from wyoming.event import Event
from wyoming.info import Describe, Info
from wyoming.ping import Ping
from wyoming.wake import Detect, Detection

from tests.server.serving import served

SPEECH = np.int16(32767 * audio.load(Path(__file__).parents[2] / "examples" / "dim-the-kitchen.wav", 16000))
TEXT = "dim the kitchen to forty"


@contextmanager
def serving(*arguments):
    command = [sys.executable, "-m", "oasis", "serve", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            line = process.stderr.readline()
            assert line.startswith("Serving on tcp://127.0.0.1:")
            yield int(line.rsplit(":", 1)[1])
        finally:
            process.terminate()
        assert "Traceback" not in process.stderr.read()


@pytest.fixture(scope="module")
def port():
    with serving("-g", "lights", "--max-seconds", 5) as port:
        yield port


def client(port):
    return AsyncTcpClient("127.0.0.1", port)


async def speak(connection, data, width=2, channels=1):
    await connection.write_event(Transcribe(language="en").event())
    await connection.write_event(AudioStart(16000, width, channels).event())
    for start in range(0, len(data), 2047):
        await connection.write_event(AudioChunk(16000, width, channels, data[start : start + 2047]).event())
        await asyncio.sleep(0)
    await connection.write_event(AudioStop().event())
    return Transcript.from_event(await connection.read_event())


async def transcribed(port, samples=SPEECH):
    async with client(port) as connection:
        return await speak(connection, samples.tobytes())


def test_a_conversation(port):
    async def talk():
        async with client(port) as connection:
            await connection.write_event(Describe().event())
            [program] = Info.from_event(await connection.read_event()).asr
            assert program.installed and program.models[0].languages == ["en"]
            assert not program.prefers_auto_gain_enabled and not program.prefers_noise_reduction_enabled
            await connection.write_event(Event("of-a-later-version"))
            await connection.write_event(Ping("there?").event())
            assert (await connection.read_event()).data == {"text": "there?"}
            assert (await speak(connection, b"")).text == ""
            wide = (np.int32(SPEECH) << 16).repeat(2)
            assert (await speak(connection, wide.tobytes(), 4, 2)).text == TEXT
            assert (await speak(connection, wide.view(np.uint8).reshape(-1, 4)[:, 1:].tobytes(), 3, 2)).text == TEXT

    asyncio.run(talk())


async def reply_to(port, data):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(data)
    reply = await reader.read()
    writer.close()
    return reply.decode()


async def never_stopping(port):
    async with client(port) as connection:
        reply = asyncio.ensure_future(connection.read_event())
        with suppress(ConnectionError):
            while not reply.done():
                await connection.write_event(AudioChunk(16000, 2, 1, bytes(640)).event())
                await asyncio.sleep(0)
        return (await reply).data["text"]


NONSENSE = [
    b"hello\n",
    b'{"type": "chatter"}\n' * 5000,
    b"[1]\n",
    b"{}\n",
    b"\xff" * 100_000,
    b"[" * 50_000 + b"\n",
    b'{"type": "audio-chunk", "data": 3}\n',
    b'{"type": "audio-chunk", "data": {"rate": 0, "width": 2, "channels": 1}}\n',
    b'{"type": "audio-chunk", "payload_length": 99999999999}\n',
    b'{"type": "audio-chunk", "payload_length": "many"}\n',
    b'{"type": "ping", "data": {"text": "\\ud800"}}\n',
]


def test_twenty_clients_among_bad_ones_get_what_a_file_gets(port):
    recordings = [np.pad(SPEECH[: len(SPEECH) - 800 * k], (480 * k, 0)) for k in range(20)]

    async def together():
        async with client(port) as stalled:
            await stalled.write_event(AudioChunk(16000, 2, 1, bytes(64)).event())
            _, vanishing = await asyncio.open_connection("127.0.0.1", port)
            vanishing.write(b'{"type": "audio-chunk", "payload_length": 999}\nhalf')
            good = asyncio.gather(*(transcribed(port, samples) for samples in recordings))
            bad = asyncio.gather(never_stopping(port), *(reply_to(port, data) for data in NONSENSE))
            await asyncio.sleep(0)
            vanishing.transport.abort()
            return await good, await bad

    transcripts, (endless, *replies) = asyncio.run(together())
    recognizer = oasis.Recognizer("lights")
    alone = [recognizer.recognize(samples, 16000) for samples in recordings]
    assert [each.context["oasis"] for each in transcripts] == [result.as_dict() for result in alone]
    assert transcripts[0].text == TEXT and transcripts[-1].text != TEXT
    assert "5 s at most" in endless and all(reply.startswith('{"type": "error"') for reply in replies)


def test_stalled_clients_lose_their_places():
    async def crowd(port):
        async with AsyncExitStack() as stack:
            first, second, third = [await stack.enter_async_context(client(port)) for _ in range(3)]
            assert "busy" in (await third.read_event()).data["text"]
            for stalled in first, second:
                assert "within 3 s" in (await stalled.read_event()).data["text"]
            assert (await transcribed(port)).text == TEXT

    with serving("-g", "lights", "--max-clients", 2, "--timeout", 3) as port:
        asyncio.run(crowd(port))


def test_edits_take_effect_unless_they_are_broken(tmp_path):
    main, rooms = tmp_path / "main.gram", tmp_path / "rooms.gram"
    main.write_text("#JSGF V1.0; grammar main; import <rooms.*>; public <a> = dim the <room> to forty;")
    edits = [
        ("Kitchen", "Kitchen"),
        ("KITCHEN | hall", "KITCHEN"),
        ("(kitchen", "KITCHEN"),
        (None, "KITCHEN"),
        ("kitchen", "kitchen"),
    ]
    rooms.write_text("#JSGF V1.0; grammar rooms; public <room> = hall;")
    with serving("-g", main) as port:
        for rule, heard in edits:
            rooms.write_text(f"#JSGF V1.0; grammar rooms; public <room> = {rule};") if rule else rooms.unlink()
            assert asyncio.run(transcribed(port)).text == f"dim the {heard} to forty"


def test_a_port_that_is_taken(port):
    command = [sys.executable, "-m", "oasis", "serve", "-g", "lights", "--port", str(port)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2 and done.stderr.splitlines()[-1].startswith(f"cannot listen on 127.0.0.1:{port}")


async def detections(port, samples, names, stops=False):
    """As Home Assistant asks: `detect`, `audio-start`, and chunks of 10 ms with timestamps, but no `audio-stop`."""
    async with client(port) as connection:
        await connection.write_event(Detect(names).event())
        await connection.write_event(AudioStart(16000, 2, 1).event())
        for start in range(0, len(samples), 160):
            chunk = AudioChunk(16000, 2, 1, samples[start : start + 160].tobytes(), 7000 + start // 16)
            await connection.write_event(chunk.event())
        if stops:
            await connection.write_event(AudioStop().event())
        return await connection.read_event()


def test_wake_words_beside_speech_to_text(say):
    woken = np.int16(32767 * audio.load(say("hey jupiter"), 16000))
    stream = np.concatenate([SPEECH, SPEECH, woken, SPEECH])  # longer than an utterance may be

    async def talk(port):
        async with client(port) as connection:
            await connection.write_event(Describe().event())
            info = Info.from_event(await connection.read_event())
        assert info.asr and info.wake[0].installed
        assert [(each.name, each.phrase) for each in info.wake[0].models] == [("hey jupiter",) * 2, ("computer",) * 2]
        for names in None, ["hey jupiter"]:
            detection = Detection.from_event(await detections(port, stream, names))
            assert detection.name == "hey jupiter"
            assert 0 < detection.timestamp - 7000 - 1000 * detection.context["oasis"]["words"][-1]["end"] < 560
        assert (await detections(port, stream, ["computer"], stops=True)).type == "not-detected"
        assert (await transcribed(port)).text == TEXT

    with serving("-g", "lights", "--wake", "hey jupiter", "--wake", "computer", "--max-seconds", 3) as port:
        asyncio.run(talk(port))


def test_a_client_gets_only_the_wake_words_that_it_names(say, caplog):
    stream = np.pad(np.int16(32767 * audio.load(say("hey jupiter"), 16000)), 8000)

    def detected(names):
        return asyncio.run(detections(server.wyoming, stream, names, stops=True)).data.get("name")

    with served(wake={"hey jupiter": None, "computer": None}) as server:
        for name in "hey_jupiter", "Hey Jupiter", "hey_jupiter_v0.1":
            assert detected(["ok_nabu", name]) == name  # Home Assistant passes over any other spelling
        assert detected([]) == "hey jupiter"
        assert detected(["hey_athena"]) is detected(["hey"]) is detected([None]) is None
    assert "'hey_athena': the wake words are 'hey jupiter', 'computer'" in caplog.text
    with served(wake={"hey jupiter": 1.0, "computer": 0.1}) as server:
        assert detected(None) is None


def test_a_satellite_may_pause_but_gives_way_when_the_server_is_full(say):
    woken = np.pad(np.int16(32767 * audio.load(say("hey jupiter"), 16000)), 16000)

    async def talk(port):
        async with client(port) as satellite:
            await satellite.write_event(Describe().event())
            assert not Info.from_event(await satellite.read_event()).asr
            await satellite.write_event(Detect().event())
            async with client(port) as other:
                assert "busy" in (await other.read_event()).data["text"]
            await asyncio.sleep(1.2)
            await satellite.write_event(AudioChunk(16000, 2, 1, woken.tobytes()).event())
            assert (await satellite.read_event()).type == "detection"
            await asyncio.sleep(1.2)
            async with client(port) as other:
                assert "needs the place" in (await satellite.read_event()).data["text"]
                assert "no audio came" in (await other.read_event()).data["text"]  # it asked for nothing

    with served(wake={"hey jupiter": None, "computer": None}, clients=1, timeout=1) as server:
        asyncio.run(talk(server.wyoming))
