"""What an aligner returns. The fields are those of the JSON output. Times are seconds from the start of the file."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from oasis._support.files import write_text
from oasis.errors import UsageError

SUFFIXES = (".textgrid", ".json")


@dataclass(frozen=True)
class Phone:
    phone: str
    start: float
    end: float


@dataclass(frozen=True)
class AlignedWord:
    word: str  # as typed
    start: float | None = None  # None if it was not found, or is mere punctuation
    end: float | None = None
    confidence: float = 0.0
    phones: list[Phone] = field(default_factory=list)


@dataclass(frozen=True)
class Doubt:
    """A place for a person to check. Words that were not found have a point in time: `start` equals `end`."""

    reason: Literal["poor fit", "not found", "not in transcript"]
    start: float
    end: float
    text: str = ""  # the words that it is about


@dataclass(frozen=True, kw_only=True)
class Alignment:
    audio: str | None = None
    status: Literal["match", "no-match", "error"]  # "no-match" if no word was found
    text: str = ""
    start: float = 0.0  # of the audio that was aligned
    end: float = 0.0
    words: list[AlignedWord] = field(default_factory=list)  # every token of the transcript, in order
    doubts: list[Doubt] = field(default_factory=list)
    error: str | None = None

    def as_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {name: value for name, value in asdict(self).items() if name != "error" or value is not None}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .TextGrid or a .json file."""
        path = Path(path)
        if path.suffix.lower() not in SUFFIXES:
            raise UsageError(f"{path}: an alignment is saved as .TextGrid or .json")
        if path.suffix.lower() == ".json":
            write_text(path, json.dumps(self.as_dict()) + "\n")
        else:
            self._save_textgrid(path)

    def _save_textgrid(self, path: Path) -> None:
        from oasis.alignment.textgrid import write_textgrid  # praatio is slow to import

        found = [word for word in self.words if word.phones]
        intervals: dict[str, list] = {
            "words": [(word.start, word.end, word.word) for word in found],
            "phones": [(phone.start, phone.end, phone.phone) for word in found for phone in word.phones],
            "notes": [(doubt.start, doubt.end, doubt.reason) for doubt in self.doubts if doubt.start < doubt.end],
        }
        missing = [(doubt.start, doubt.text) for doubt in self.doubts if doubt.start == doubt.end]
        write_textgrid(path, self.end, intervals, {"not found": missing})
