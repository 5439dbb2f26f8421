"""What a recogniser returns. The fields are those of the JSON output."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Word:
    word: str  # as the grammar or transcript spells it
    start: float  # seconds from the start of the file or stream
    end: float
    confidence: float


@dataclass(frozen=True)
class Alternative:
    """One reading of an utterance."""

    text: str = ""
    confidence: float = 0.0  # the probability that it is right
    rule: str | None = None
    slots: dict[str, Any] = field(default_factory=dict)
    tags: list[str] = field(default_factory=list)
    words: list[Word] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Result(Alternative):
    """True for a match. Without one it is empty, but for the confidence of the reading that was refused."""

    status: Literal["match", "no-match", "partial", "speech-start", "wake", "error"]
    audio: str | None = None
    alternatives: list[Alternative] | None = None  # with `nbest`: the best readings, refused or not, best first
    error: str | None = None
    reason: Literal["no speech", "not in grammar", "no wake word"] | None = None  # why there is no match
    heard: str | None = None  # with `transcribe`, for "not in grammar": the speech as free text
    _span: tuple[float, float] | None = field(default=None, compare=False, repr=False)  # of the audio, in seconds

    def __bool__(self) -> bool:
        return self.status == "match"

    def as_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        fields = {"audio": self.audio, "status": self.status, **_as_dict(self)}
        del fields["_span"]
        fields["alternatives"] = self.alternatives and list(map(_as_dict, self.alternatives))
        return {name: value for name, value in fields.items() if value is not None or name in ("audio", "rule")}


def _as_dict(reading: Alternative) -> dict[str, Any]:
    words = [dict(vars(word)) for word in reading.words]
    return vars(reading) | {"slots": deepcopy(reading.slots), "tags": list(reading.tags), "words": words}
