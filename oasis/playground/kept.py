"""The clips that the user keeps: WAV files and a manifest, which is a corpus like any other."""

import json
import threading
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from oasis._support.files import stamp_of
from oasis._support.outputs import write_file
from oasis._support.text import read_text
from oasis.corpus import Clip
from oasis.errors import AudioError, CorpusError, UsageError
from oasis.features.streaming import RATE
from oasis.playground.clips import digest_of, samples_of


class KeptClips:
    """It minds only the rows that name a file in its own folder. Others, which a user may add, stay as they are."""

    def __init__(self, folder: Path) -> None:
        self.manifest, self._lock = folder / "clips.jsonl", threading.Lock()
        self._digest = lru_cache(10_000)(lambda clip, _: digest_of(self.read(clip)))

    def all(self) -> dict[str, Clip]:
        """By the names of their files."""
        clips = filter(None, map(self._clip_of, self._lines()))
        return {clip.audio.name: clip for clip in clips}

    def named(self, name: str) -> Clip:
        if (clip := self.all().get(name)) is None:
            raise UsageError(f"{self.manifest} has no clip {name!r}")
        return clip

    def read(self, clip: Clip) -> bytes:
        try:
            return clip.audio.read_bytes()
        except OSError as error:
            raise AudioError(f"{clip.audio}: {error.strerror or error}") from error

    def digest(self, clip: Clip) -> str | None:
        """None if its file cannot be read."""
        with suppress(AudioError):
            return self._digest(clip, stamp_of(clip.audio))
        return None

    def keep(self, sound: bytes, text: str) -> None:
        """A clip that is kept already gets this text. text: empty if nothing should match."""
        text, digest, seconds = " ".join(text.split()), digest_of(sound), len(samples_of(sound)) / RATE
        with self._lock:
            lines, stamp = self._lines(), time.strftime("%Y%m%d-%H%M%S")
            own = [at for at, clip in enumerate(map(self._clip_of, lines)) if clip and self.digest(clip) == digest]
            for at in own:
                lines[at] = json.dumps(json.loads(lines[at]) | {"text": text}, ensure_ascii=False)
            if not own:
                paths = (self.manifest.with_name(f"{stamp}-{number}.wav") for number in range(1, 10**6))
                write_file(path := next(path for path in paths if not path.exists()), sound)
                row = {"audio_filepath": path.name, "duration": round(seconds, 3), "text": text}
                lines.append(json.dumps(row, ensure_ascii=False))
            self._write(lines)

    def remove(self, name: str) -> None:
        with self._lock:
            audio = self.named(name).audio
            self._write([line for line in self._lines() if getattr(self._clip_of(line), "audio", None) != audio])
            audio.unlink(missing_ok=True)

    def _lines(self) -> list[str]:
        text = read_text(self.manifest, CorpusError) if self.manifest.exists() else ""
        return [line for line in text.split("\n") if line.strip()]

    def _write(self, lines: list[str]) -> None:
        old = self.manifest.read_bytes() if self.manifest.exists() else None
        write_file(self.manifest, "".join(f"{line}\n" for line in lines), edited=old)

    def _clip_of(self, line: str) -> Clip | None:
        try:
            row = json.loads(line)
            name, text = row["audio_filepath"], row["text"]
            is_own = isinstance(text, str) and Path(name).name == name and name.endswith(".wav")
            return Clip(self.manifest.with_name(name), text) if is_own else None
        except (ValueError, LookupError, TypeError, RecursionError):
            return None
