"""Help, completion, pipes, and what may go wrong around a command."""

import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from oasis import audio
from oasis.cli.application import application


def piped(data, *arguments):
    done = subprocess.run([sys.executable, "-m", "oasis", *arguments], input=data, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def encoded(samples, rate=16000, **options):
    soundfile.write(file := io.BytesIO(), samples, rate, **options)
    return file.getvalue()


@pytest.mark.parametrize("name", [*application([]).commands, "grammar check", "grammar match"])
def test_help_shows_no_python(name, run):
    status, printed, _ = run(*name.split(), "-h")
    assert status == 0 and printed.startswith(f"Usage: oasis {name}") and not re.search(r"<\w+|None|\[\]", printed)


def test_completion(command, run):
    assert "_OASIS_COMPLETE" in run("--show-completion", "zsh")[1]
    asked = os.environ | {"_OASIS_COMPLETE": "bash_complete", "COMP_WORDS": "oasis listen --wa", "COMP_CWORD": "2"}
    assert command(env=asked).stdout.split() == ["plain,--wake", "plain,--wake-threshold"]


def test_plain_output_shows_tags_and_a_file_s_times(sample, tmp_path, run):
    (grammar := tmp_path / "g.gram").write_text(
        "#JSGF V1.0; grammar g; public <g> = dim the kitchen {K} to forty {40};"
    )
    assert "forty  {K}  {40}  [" in run("recognize", "-g", grammar, sample)[1]
    speech = audio.load(sample, 16000)
    soundfile.write(long := tmp_path / "long.wav", np.concatenate([speech, np.zeros(61 * 16000), speech]), 16000)
    first, second = run("listen", "-g", grammar, long)[1].splitlines()
    assert re.match(r"00:00\.\d\d - 00:01\.\d\d  dim", first) and second.startswith("01:0")
    assert "use oasis listen" in run("recognize", "-g", grammar, long)[2]
    assert "listen" not in run("recognize", "-g", "digits", sample)[2]


def test_recognize_reads_standard_input(speech):
    status, printed, _ = piped(encoded(speech, format="FLAC"), "recognize", "-g", "lights", "--json", "-")
    assert (status, json.loads(printed)["audio"], json.loads(printed)["slots"]["level"]) == (0, "-", 40)
    assert piped(b"", "recognize", "-g", "lights", "-") == (1, "", "-: the file is empty\n")


def as_arecord_writes_24_bits(samples):
    data = bytearray(encoded(np.int32(samples * 2**23), format="WAV", subtype="PCM_32"))
    data[34] = 24
    return bytes(data)


@pytest.mark.parametrize(
    "encode",
    [
        lambda samples: encoded(samples, format="RF64", subtype="PCM_24"),
        lambda samples: encoded(samples, format="WAVEX", subtype="PCM_24"),
        as_arecord_writes_24_bits,
    ],
)
def test_streams_of_24_bits_and_rf64(encode, speech):
    data, converter = encode(speech / 2), audio.ChunkConverter(16000, 16000)
    samples = [converter.push(data[at : at + 997]) for at in range(0, len(data), 997)]
    np.testing.assert_allclose(np.concatenate([*samples, converter.flush()]), speech / 2, atol=1e-6)
    assert piped(data, "listen", "-g", "lights", "-")[1].startswith("dim the kitchen to forty")


@pytest.mark.parametrize("subtype", ["OPUS", "VORBIS"])
def test_chained_ogg_streams_with_one_serial_number_or_two_rates(subtype, speech):
    link, other = encoded(speech, format="OGG", subtype=subtype), encoded(speech, 8000, format="OGG", subtype=subtype)
    alone = audio.load(link, 16000)
    np.testing.assert_array_equal(audio.load(link + link, 16000), np.tile(alone, 2))
    np.testing.assert_array_equal(audio.load(link + link, 16000, offset=2), np.tile(alone, 2)[32000:])
    assert len(audio.load(link + other, 16000)) == pytest.approx(3 * len(alone), abs=5)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [["recognize", "-g", "lights", "SAMPLE"], ["--version"]])
def test_a_full_disk(arguments, sample):
    line = [sys.executable, "-m", "oasis", *(sample if each == "SAMPLE" else each for each in arguments)]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "cannot write the output: No space left on device\n")


@pytest.mark.parametrize("module", ["click", "numpy", "lxml"])
def test_ctrl_c_while_it_starts(module, command, sample, tmp_path):
    (tmp_path / f"{module}.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)\n")
    done = command("recognize", "-g", "lights", sample, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert (done.returncode, done.stderr.strip()) == (130, "")


def test_portaudio_that_cannot_start(command, tmp_path):
    fault = "class PortAudioError(Exception): ...\nraise PortAudioError('Error initializing PortAudio')\n"
    (tmp_path / "sounddevice.py").write_text(fault)
    done = command("listen", "-g", "lights", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 2 and done.stderr.startswith("PortAudio cannot start") and "Traceback" not in done.stderr


def test_a_scheduler_without_oasis(command, sample):
    pytest.importorskip("distributed")
    program = """
import asyncio, sys
sys.modules["oasis"] = None
from distributed import Scheduler
async def main():
    async with Scheduler(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0") as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(main())
"""
    with subprocess.Popen(
        [sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        try:
            address = process.stdout.readline().decode().strip()
            done = command("recognize", "-g", "lights", sample, "--scheduler", address, timeout=120)
        finally:
            process.kill()
    assert done.returncode == 2 and "need OASIS" in done.stderr and "Traceback" not in done.stderr
