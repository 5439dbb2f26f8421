"""Warns of speaker overlap between a model's training data and a test set."""

import hashlib
import logging
from collections.abc import Iterable, Set

import numpy as np

from oasis.model import Model

_log = logging.getLogger(__name__)
_MAX_SPEAKERS_NAMED = 5


def digests_of(speakers: Iterable[str]) -> np.ndarray:
    """Hashes of the speakers' names. A model stores these, so that sharing it does not list the names."""
    return np.unique(np.array([_digest(speaker) for speaker in speakers if speaker], np.int64))


def warn_of_trained_speakers(model: Model, speakers: Set[str], name: str) -> str | None:
    """Logs the warning, and returns it."""
    trained = set(() if model.speakers is None else model.speakers.tolist())
    overlap = sorted(speaker for speaker in speakers if speaker and _digest(speaker) in trained)
    if not overlap:
        return None
    names = ", ".join(map(repr, overlap[:_MAX_SPEAKERS_NAMED]))
    if len(overlap) > _MAX_SPEAKERS_NAMED:
        names += f" and {len(overlap) - _MAX_SPEAKERS_NAMED} more"
    warning = f"{name}: speakers in both the training and the test data: {names}. New voices will do worse."
    _log.warning("%s", warning)
    return warning


def _digest(speaker: str) -> int:
    return int.from_bytes(hashlib.sha256(speaker.encode(errors="backslashreplace")).digest()[:7])
