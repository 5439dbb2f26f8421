"""The folder in which a training run keeps what it has finished, so that it can resume."""

import hashlib
import logging
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from oasis._support.files import replacing

_log = logging.getLogger(__name__)
Arrays = dict[str, np.ndarray]


def digest_of(weights: Mapping[str, np.ndarray]) -> int:
    return zlib.crc32(b"".join(array.tobytes() for array in weights.values()))


class Workspace:
    """Names each file by all that it depends on, so that a changed corpus or seed never meets stale work."""

    def __init__(self, folder: Path, key: str = "") -> None:
        self.folder, self._key = folder, key

    @property
    def root(self) -> "Workspace":
        """For work that depends on none of the facts given so far."""
        return Workspace(self.folder)

    def given(self, *facts: object) -> "Workspace":
        """The part of the workspace for work that also depends on these facts."""
        return Workspace(self.folder, hashlib.sha256(repr((self._key, facts)).encode()).hexdigest()[:16])

    def path(self, name: str, suffix: str) -> Path:
        return self.folder / f"{name}-{self._key}{suffix}"

    def load(self, name: str) -> Arrays | None:
        try:
            with np.load(self.path(name, ".npz")) as stored:
                return dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def save(self, name: str, arrays: Arrays) -> None:
        with replacing(self.path(name, ".npz")) as scratch:
            np.savez(scratch, **arrays)  # type: ignore[arg-type]

    def once(self, name: str, make: Callable[[], Arrays]) -> Arrays:
        """Do a piece of work, unless an earlier run has."""
        arrays = self.load(name)
        if arrays is None:
            arrays = make()
            self.save(name, arrays)
        else:
            _log.debug("%s: kept from an earlier run", name)
        return arrays
