"""Synthesised speech, kept in build/voices. Needs espeak-ng, flite and `pip install piper-tts huggingface_hub`."""

import hashlib
import subprocess
import wave
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from oasis._support.files import replacing
from oasis.audio import load
from oasis.features.streaming import RATE


@cache
def _loaded(voice: str) -> Any:
    from huggingface_hub import hf_hub_download
    from piper import PiperVoice

    name = f"{voice[:2]}/{voice.replace('-', '/')}/{voice}.onnx"
    return PiperVoice.load(*(hf_hub_download("rhasspy/piper-voices", name + end) for end in ("", ".json")))


def _piper(text: str, voice: str, pace: float, path: Path) -> None:
    from piper import SynthesisConfig

    loaded = _loaded(voice)
    with wave.open(str(path), "wb") as file:
        loaded.synthesize_wav(f"{text}.", file, SynthesisConfig(length_scale=1 / pace))


def _espeak(text: str, voice: str, pace: float, path: Path) -> None:
    subprocess.run(["espeak-ng", "-v", voice, "-s", str(round(160 * pace)), "-w", path, text], check=True)


def _flite(text: str, voice: str, pace: float, path: Path) -> None:
    command = ["flite", "-voice", voice.removeprefix("flite-"), "--setf", f"duration_stretch={1 / pace}"]
    subprocess.run([*command, "-t", text, "-o", path], check=True)


def said(text: str, voice: str, pace: float = 1.0) -> np.ndarray:
    """voice: Piper's, such as "en_US-john-medium", espeak-ng's, such as "de+f2", or "flite-slt". It adds a hiss."""
    path = Path("build/voices", hashlib.sha256(repr((text, voice, pace)).encode()).hexdigest()[:20] + ".wav")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            (_piper if "_" in voice else _flite if voice.startswith("flite-") else _espeak)(text, voice, pace, scratch)
    samples = np.pad(load(path, RATE) / 2, RATE // 2)
    return samples + np.random.default_rng(0).normal(0, 1e-3, len(samples)).astype(np.float32)
