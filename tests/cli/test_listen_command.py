import json
import signal
import subprocess
import sys

import numpy as np
import pytest

from oasis import audio
from tests.audio.virtual_microphone import virtual_microphone

LISTEN = [sys.executable, "-m", "oasis", "listen", "-g", "lights", "--json"]
TEXT = "dim the kitchen to forty"


def listen(*arguments, **options):
    done = subprocess.run([*LISTEN, *map(str, arguments)], capture_output=True, timeout=120, **options)
    assert b"Traceback" not in done.stderr
    return done.returncode, [json.loads(line) for line in done.stdout.splitlines()], done.stderr.decode()


def test_a_file_a_piped_wav_and_raw_stereo_agree(sample):
    raw = np.int16(32767 * audio.load(sample, 48000)).repeat(2).tobytes()
    runs = (
        listen(sample),
        listen("-", input=sample.read_bytes()),
        listen("-", "--rate", 48000, "--channels", 2, input=raw),
    )
    assert [(status, [result["text"] for result in results]) for status, results, _ in runs] == [(0, [TEXT])] * 3


def test_faults():
    status, results, message = listen("-", input=bytes(1000))
    assert (status, results) == (2, []) and "--rate" in message
    status, [result], message = listen("missing.wav")
    assert (status, result["status"], message) == (1, "error", "missing.wav: no such file\n")


def test_a_microphone_until_ctrl_c(tmp_path, sample):
    environment = virtual_microphone(tmp_path, np.pad(audio.load(sample, 16000), (16000, 0)), 16000)
    assert "virtual" in [device["name"] for device in listen("--list-devices", env=environment)[1]]
    with subprocess.Popen([*LISTEN, "--device", "virtual"], env=environment, stdout=-1, stderr=-1) as process:
        result = json.loads(process.stdout.readline())
        process.send_signal(signal.SIGINT)
        message = process.communicate(timeout=120)[1]
    assert (result["text"], process.returncode) == (TEXT, 0) and b"Traceback" not in message
    assert 1 < result["words"][0]["start"] < 1.4


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_ends_an_open_utterance(sample):
    raw = np.int16(32767 * np.pad(audio.load(sample, 16000), (0, 32000))).tobytes()
    command = [*LISTEN, "-", "--rate", "16000", "--partials", "--end-silence", "9"]
    with subprocess.Popen(command, stdin=-1, stdout=-1) as process:
        process.stdin.write(raw)
        process.stdin.flush()
        while json.loads(process.stdout.readline())["text"] != TEXT:
            pass
        process.send_signal(signal.SIGINT)
        last = json.loads(process.stdout.readlines()[-1])
    assert (last["status"], last["text"], process.returncode) == ("match", TEXT, 0)
