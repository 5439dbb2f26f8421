"""A real `oasis serve` on loopback, and recordings as a telephone line carries them."""

import io
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from oasis.corpus import Clip

HOST, LINE_RATE = "127.0.0.1", 8000
_PROMPT, _AFTER = 3.0, 1.0  # seconds in which the caller listens, and in which the result is awaited
_HISS = 0.0005  # of full scale


class Server(NamedTuple):
    pid: int
    wyoming: int  # ports
    http: int
    log: Path


@contextmanager
def serving(*arguments: object) -> Iterator[Server]:
    line = [sys.executable, "-m", "oasis", "serve", "--port=0", "--http=0", *map(str, arguments)]
    with tempfile.NamedTemporaryFile() as file, subprocess.Popen(line, stderr=file) as process:
        try:
            log = Path(file.name)
            while len(ports := re.findall(r"Serving on .*:(\d+)\n", log.read_text())) < 2:
                if process.poll() is not None:
                    raise SystemExit(log.read_text())
                time.sleep(0.1)
            yield Server(process.pid, *map(int, ports), log)
        finally:
            process.terminate()


def call_of(clips: list[Clip], rng: np.random.Generator) -> np.ndarray:
    """A turn for each clip, at `LINE_RATE`."""
    margins = round(_PROMPT * LINE_RATE), round(_AFTER * LINE_RATE)
    samples = np.pad(np.concatenate([np.pad(clip.samples(LINE_RATE), margins) for clip in clips]), (0, 2 * LINE_RATE))
    return (samples + rng.normal(0, _HISS, len(samples))).clip(-1, 1)


def coded(samples: np.ndarray, subtype: str) -> bytes:
    soundfile.write(file := io.BytesIO(), samples, LINE_RATE, subtype, format="RAW")
    return file.getvalue()


def pieces(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]
