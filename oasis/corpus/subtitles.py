"""Reads SRT and WebVTT subtitles.

pysubs2 and `srt` can drop a cue's last line if it is a number, and webvtt-py drops cues that have no number.
"""

import logging
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import webvtt
from webvtt.models import Timestamp

from oasis._support.text import read_text
from oasis.corpus.clip import Clip
from oasis.corpus.markup import tokens_of, untagged
from oasis.errors import CorpusError

_log = logging.getLogger(__name__)
SUBTITLES = (".srt", ".vtt")
MOST_BYTES = 16_000_000
_TIME = r"(?:([0-9]{1,4}):)?([0-9]{1,2}):([0-9]{1,2})(?:[.,:]([0-9]{1,3}))?"
_TIMING = re.compile(rf"\s*{_TIME}[ \t]*--?>[ \t]*{_TIME}(\s.*)?")
_STRAY = "%s:%d: text that belongs to no cue is left out: %r"
_VOICE = re.compile(r"<v(?:\.[^\s<>]+)?[ \t]+([^<>\n]{1,100})>")


class Cue(NamedTuple):
    start: float  # seconds
    end: float
    text: str  # as it is written, with its tags and line breaks
    line: int = 0


class Subtitles(NamedTuple):
    cues: list[Cue]
    vtt: webvtt.WebVTT | None = None  # has a caption for each cue, and the styles, regions and notes. None for SRT.


def looks_like_subtitles(text: str) -> bool:
    start = text[:2000].lstrip()
    return start.startswith("WEBVTT") or any(map(_TIMING.match, start.split("\n")[:2]))


def subtitles_in(text: str, path: Path) -> Subtitles:
    lines = text.split("\n")
    if text.lstrip().startswith("WEBVTT"):
        return _webvtt(lines, path)
    return _srt([line.strip().lstrip("\ufeff") for line in lines], path)  # files that were joined have several marks


def _webvtt(lines: list[str], path: Path) -> Subtitles:
    """The library counts no lines, and passes over what it cannot read. So it is given only times that it can."""
    lines = [line.replace("-->", "->") if line.startswith("NOTE") else line for line in lines]  # as a note must
    cues = _timings(lines, path, re.compile(".*-->"))
    for cue in cues:
        timing = f"{Timestamp.from_seconds(cue.start)} --> {Timestamp.from_seconds(cue.end)}"
        lines[cue.line - 1] = _TIMING.sub(timing + r"\9", lines[cue.line - 1], count=1)
    text = "\n".join(lines)
    vtt = webvtt.from_string(text.lstrip())
    for block in re.finditer(r"(?:.+\n?)+", text):
        if not re.match(r"\s*(WEBVTT|NOTE|STYLE|REGION|\Z)|(.*\n)?.*-->", block[0]):
            _log.warning(_STRAY, path, text.count("\n", 0, block.start()) + 1, block[0].strip()[:40])
            break
    return Subtitles([cue._replace(text=each.raw_text) for cue, each in zip(cues, vtt.captions, strict=True)], vtt)


def _srt(lines: list[str], path: Path) -> Subtitles:
    """By hand, since each library for it loses some text, such as a last line that is a year."""
    cues = _timings(lines, path, re.compile(r"-?\d+:(.*-->|[\d:.,]+ *-> *\d+:[\d:.,]+$)"))
    if not cues:
        raise CorpusError(f"{path}:1: no subtitles: no line has times such as 00:01:02,500 --> 00:01:04,000")
    texts = []
    for start, stop in pairwise([0, *(cue.line for cue in cues), len(lines) + 2]):
        is_numbered = start < stop - 1 <= len(lines) and lines[stop - 2].isdigit()  # the next cue is
        texts.append("\n".join(filter(None, lines[start : stop - 1 - is_numbered])))
    if texts[0]:
        _log.warning(_STRAY, path, lines.index(texts[0].partition("\n")[0]) + 1, texts[0][:40])
    return Subtitles([cue._replace(text=text) for cue, text in zip(cues, texts[1:], strict=True)])


def _timings(lines: list[str], path: Path, is_meant: re.Pattern[str]) -> list[Cue]:
    """Cues without their text. is_meant: matches the lines that are meant to hold times."""
    cues = []
    for number, line in enumerate(lines, 1):
        if is_meant.match(line):
            if not (timing := _TIMING.fullmatch(line)):
                raise CorpusError(f"{path}:{number}: expected times such as 00:01:02.500 --> 00:01:04.000")
            cues.append(Cue(_seconds(*timing.groups()[:4]), _seconds(*timing.groups()[4:8]), "", number))
    return cues


def clips_of(path: Path, whole: Clip) -> list[Clip]:
    """One for each cue that has a known word."""
    clips = []
    for cue in subtitles_in(read_text(path, CorpusError, MOST_BYTES), path).cues:
        said = [token for token in tokens_of(cue.text) if token.kind != "no speech"]
        if any(token.kind == "word" and any(map(str.isalnum, token.text)) for token in said) and cue.end > cue.start:
            speaker = untagged(voice[1]).strip() if (voice := _VOICE.search(cue.text)) else whole.speaker
            clip = replace(whole, text=" ".join(token.text for token in said), speaker=speaker)
            duration = round(cue.end - cue.start, 3)
            clips.append(replace(clip, place=f"{path}:{cue.line}", offset=cue.start, duration=duration))
    return clips or [whole]


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return round(3600 * int(hours or 0) + 60 * int(minutes) + int(seconds) + float(f"0.{fraction or 0}"), 3)
