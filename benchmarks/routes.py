"""Check that each route of `oasis serve` gives the words that the command line gives for the same audio.

python benchmarks/routes.py MANIFEST GRAMMAR [--every N] [OPTIONS OF ALL THE COMMANDS]

Files are compared with `oasis recognize`. Streams are compared with `oasis listen`, on one call of all the clips.
"""

import argparse
import asyncio
import json
import subprocess
import sys
import tempfile
from itertools import zip_longest
from pathlib import Path

import numpy as np
import openai
from _server import HOST, LINE_RATE, call_of, coded, pieces, serving
from _sets import print_row
from server import RATE, good
from websockets.sync.client import connect

from oasis.corpus import read_corpus


def printed(*line: object, audio: bytes = b"") -> list[dict]:
    line = [sys.executable, "-m", "oasis", *map(str, line), "--json"]
    return list(map(json.loads, subprocess.run(line, input=audio, capture_output=True, check=True).stdout.splitlines()))


def spoken(results: list[dict]) -> list[dict]:
    return [each for each in results if "text" in each and each.get("reason") != "no speech"]


def by_vosk(port: int, audio: bytes) -> list[dict]:
    with connect(f"ws://{HOST}:{port}", proxy=None) as socket:
        replies = [socket.send(piece) or json.loads(socket.recv()) for piece in pieces(audio, 3200)]
        socket.send('{"eof" : 1}')
        return spoken([*replies, *map(json.loads, socket)])


def by_aeap(port: int, audio: bytes) -> list[dict]:
    with connect(f"ws://{HOST}:{port}", subprotocols=["speech_to_text"], proxy=None, max_queue=None) as socket:
        socket.send(json.dumps({"request": "setup", "codecs": [{"name": "ulaw"}]}))
        for piece in pieces(audio, 160):
            socket.send(piece)
        socket.send(json.dumps({"request": "get", "params": ["results"]}))
        results = []
        for message in map(json.loads, socket):
            results += message.get("params", {}).get("results", [])
            if message.get("response") == "get":
                return results
    return results


def compare(route: str, results: list[dict], expected: list[dict]) -> None:
    same = sum(one.get("text") == other.get("text") for one, other in zip_longest(results, expected, fillvalue={}))
    print_row(route, f"{same} of {max(len(results), len(expected))}", sum(bool(each["text"]) for each in expected))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("manifest")
    parser.add_argument("grammar")
    parser.add_argument("--every", type=int, default=1, help="take only every N-th clip")
    arguments, others = parser.parse_known_args()
    clips, options = read_corpus(arguments.manifest)[:: arguments.every], ["-g", arguments.grammar, *others]
    print_row("Route", "The same words", "Matches among them")
    with serving(*options) as server, tempfile.TemporaryDirectory() as folder:
        client = openai.OpenAI(base_url=f"http://{HOST}:{server.http}/v1", api_key="none")
        paths = [Path(clip.audio) for clip in clips]
        results = [client.audio.transcriptions.create(file=path, model="whisper-1").to_dict() for path in paths]
        compare("OpenAI", results, printed("recognize", *options, *paths))

        paths = [Path(folder, f"{at}.sln16") for at in range(len(clips))]
        for path, clip in zip(paths, clips, strict=True):
            path.write_bytes(np.int16(32767 * clip.samples(RATE).clip(-1, 1)).tobytes())
        results = [asyncio.run(good(server.wyoming, path.read_bytes(), 0))[0]["oasis"] for path in paths]
        compare("Wyoming", results, printed("recognize", *options, *paths))

        call, listen = call_of(clips, np.random.default_rng(0)), ["listen", *options, "-", "--rate", LINE_RATE]
        audio = coded(call, "PCM_16")
        compare("Vosk", by_vosk(server.http, audio), spoken(printed(*listen, audio=audio)))
        audio = coded(call, "ULAW")
        compare("Asterisk", by_aeap(server.http, audio), spoken(printed(*listen, "--encoding", "mu-law", audio=audio)))
