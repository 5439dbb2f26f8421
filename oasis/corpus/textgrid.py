"""Praat TextGrids, with tiers of words and phones, or with a tier of utterances for each speaker."""

import re
import unicodedata
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from oasis.corpus.clip import Clip, Interval, is_silence
from oasis.corpus.fields import located_lines, single_spaced
from oasis.errors import CorpusError

# Aligners put the speaker first: "anna - words".
_PHONES = re.compile(r"(.*[\W_])?(phones?|phonemes?|phon|segments?)\W*|mau", re.IGNORECASE)
_WORDS = re.compile(r"(.*[\W_])?(words?|ort|ort-mau)\W*", re.IGNORECASE)
_NO_SPEAKER = re.compile(r"(utterance|sentence|phrase|text|transcript|transcription)s?|", re.IGNORECASE)
_NOTES = re.compile(r"(note|comment)s?", re.IGNORECASE)

_TIER_COUNT = re.compile(r"<exists>\D*(\d+)")
_ENTRY_COUNT = re.compile(r'"IntervalTier"\s*\n.*\n.*\n.*\n\D*(\d+)')
_EXPONENT = re.compile(r"(?<== )\d+(\.\d+)?e[-+]?\d+$", re.IGNORECASE | re.MULTILINE)


class _Tier(NamedTuple):
    name: str
    intervals: list[Interval]  # without the pauses


def read_textgrid(path: Path, whole: Clip) -> list[Clip]:
    """Add the TextGrid's annotations to the clip of a whole recording, or split that clip into utterances."""
    tiers = [tier for tier in _read_tiers(path) if tier.intervals and not _NOTES.fullmatch(tier.name)]
    words, phones = _merge_tiers(tiers, _WORDS), _merge_tiers(tiers, _PHONES)
    if whole.text is None and words:
        whole = replace(whole, text=" ".join(word.label for word in words), place=str(path))
    if phones:
        phones = [phone._replace(label=unicodedata.normalize("NFC", phone.label)) for phone in phones]
        overlap = any(later.start < earlier.end - 1e-3 for earlier, later in pairwise(phones))
        whole = replace(whole, phones=tuple(phone.label for phone in phones))
        if not overlap:
            whole = replace(whole, boundaries=tuple(phones), word_boundaries=tuple(words) or None)
    if whole.text is not None:
        return [whole]
    if phones:
        sentences = _merge_tiers(tiers, _NO_SPEAKER)
        return [replace(whole, text=" ".join(sentence.label for sentence in sentences) or None, place=str(path))]
    utterances = [
        Clip(
            whole.audio,
            text=label,
            speaker=whole.speaker if _NO_SPEAKER.fullmatch(tier.name) else tier.name,
            place=f"{path} at {start:g} s",
            offset=start,
            duration=end - start,
        )
        for tier in tiers
        for label, start, end in tier.intervals
    ]
    return sorted(utterances, key=lambda clip: clip.offset) or [whole]


def _merge_tiers(tiers: list[_Tier], name: re.Pattern[str]) -> list[Interval]:
    intervals = [interval for tier in tiers if name.fullmatch(tier.name) for interval in tier.intervals]
    return sorted(intervals, key=lambda interval: interval.start)


def _read_tiers(path: Path) -> list[_Tier]:
    from praatio.utilities.errors import PraatioException
    from praatio.utilities.textgrid_io import parseTextgridStr

    # praatio counts the lines of the header, needs a final newline, and reads no exponents.
    lines = [line for _, line in located_lines(path)]
    text = "\n".join([*lines[:2], "", *lines[2:], ""])
    text = _EXPONENT.sub(lambda number: f"{float(number[0]):.12f}", text)
    if "TextGrid" not in text[:200]:
        raise CorpusError(f"{path}:1: not a TextGrid in Praat's text format")
    tier_count = _TIER_COUNT.search(text)
    if not tier_count and "<absent>" in text:
        return []
    try:
        parsed = parseTextgridStr(text, includeEmptyIntervals=True)["tiers"]
        tiers = [_tier(tier["name"], tier["entries"]) for tier in parsed if tier["class"] == "IntervalTier"]
    except (PraatioException, ValueError, IndexError) as cause:
        raise CorpusError(f"{path}: the TextGrid is damaged or cut off") from cause
    # praatio reads a truncated file without an error.
    declared = [int(count) for count in _ENTRY_COUNT.findall(text)]
    found = [len(tier["entries"]) for tier in parsed if tier["class"] == "IntervalTier"]
    if not tier_count or len(parsed) < int(tier_count[1]) or len(declared) < len(found) or sum(found) < sum(declared):
        raise CorpusError(f"{path}: the TextGrid is cut off: it has fewer tiers or intervals than it says")
    return tiers


def _tier(name: str, entries: list[tuple[str, str, str]]) -> _Tier:
    intervals = [Interval(single_spaced(label), abs(float(start)), float(end)) for start, end, label in entries]
    return _Tier(name.strip(), [each for each in intervals if each.end > each.start and not is_silence(each.label)])
