"""A clip is the bytes of a WAV file, from the moment that it is heard. So what is kept is exactly what was judged."""

import hashlib
import io

import numpy as np
import soundfile

from oasis import audio
from oasis.errors import AudioError
from oasis.features.streaming import RATE

LONGEST = 20  # seconds, which is what a picture holds


def clip_of(samples: np.ndarray) -> bytes:
    soundfile.write(sound := io.BytesIO(), samples / np.abs(samples).max(initial=1), RATE, "PCM_16", format="WAV")
    return sound.getvalue()


def samples_of(data: bytes) -> np.ndarray:
    """Of any audio file. A small one may hold hours, so reading stops at the limit."""
    samples = np.empty(0, np.float32)
    try:
        for block in audio.blocks(data, RATE, declip=True):
            if len(samples := np.concatenate([samples, block])) > LONGEST * RATE:
                raise AudioError(f"a clip may last {LONGEST} s here. For a longer recording, use oasis listen.")
    except AudioError as error:
        raise AudioError(f"The file cannot be used: {str(error).removeprefix('audio: ')}") from error
    return samples


def digest_of(clip: bytes) -> str:
    return hashlib.sha256(clip).hexdigest()
