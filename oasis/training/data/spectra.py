"""The log-mel spectra of a corpus, computed once and kept on disk so that memory does not grow with the hours."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from oasis._support.files import replacing
from oasis._support.progress import progress
from oasis.corpus import Clip
from oasis.errors import AudioError
from oasis.features.spectra import MEL_BANDS, mel_power
from oasis.features.streaming import RATE
from oasis.training.workspace import Workspace

_CLIPS_IN_A_SHARD = 500


class Spectra:
    """`spectra[i]` is clip i's log power, shape (n_frames, MEL_BANDS). An unreadable clip has no frames."""

    def __init__(self, clips: Sequence[Clip], workspace: Workspace, jobs: int) -> None:
        shards = [clips[at : at + _CLIPS_IN_A_SHARD] for at in range(0, len(clips), _CLIPS_IN_A_SHARD)]
        places = [workspace.given([fingerprint(clip) for clip in shard]) for shard in shards]
        indexes = Parallel(jobs, return_as="generator")(map(delayed(_store), shards, places))
        self._frames: list[np.ndarray] = []
        self._places: list[tuple[Path, int]] = []
        self.faults: list[str] = []  # why each clip could not be read, or ""
        for place, index in zip(places, progress(indexes, "Reading audio", len(shards)), strict=True):
            shard = np.load(path := place.path("spectra", ".npy"), mmap_mode="r")
            starts = np.cumsum(index["lengths"]) - index["lengths"]
            self._frames += np.split(np.asarray(shard), starts[1:])
            self._places += [(path, shard.offset + start * MEL_BANDS * shard.itemsize) for start in starts.tolist()]
            self.faults += index["faults"].tolist()

    def __getitem__(self, clip: int) -> np.ndarray:
        path, offset = self._places[clip]  # read and not mapped, or a pass over the corpus would leave it all in memory
        rows = np.fromfile(path, np.float16, self._frames[clip].size, offset=offset)
        return rows.reshape(-1, MEL_BANDS).astype(np.float32)

    def length(self, clip: int) -> int:
        return len(self._frames[clip])

    def rows(self, clip: int, frames: np.ndarray) -> np.ndarray:
        return self._frames[clip][frames].astype(np.float32)


def fingerprint(clip: Clip) -> tuple[object, ...]:
    """What changes when a clip's audio does."""
    try:
        status = clip.audio.stat()
    except (OSError, ValueError):
        return (str(clip.audio),)
    return str(clip.audio.resolve()), status.st_size, status.st_mtime_ns, clip.offset, clip.duration


def _store(clips: Sequence[Clip], place: Workspace) -> dict[str, np.ndarray]:
    def compute() -> dict[str, np.ndarray]:
        frames, faults = [], []
        for clip in clips:
            try:
                frames.append(np.log(mel_power().push(clip.samples(RATE), True)).astype(np.float16))
                faults.append("")
            except AudioError as error:
                frames.append(np.empty((0, MEL_BANDS), np.float16))
                faults.append(str(error))
        with replacing(place.path("spectra", ".npy")) as scratch:
            np.save(scratch, np.concatenate(frames))
        return {"lengths": np.array([len(rows) for rows in frames]), "faults": np.array(faults)}

    return place.once("spectra", compute)
