"""TIMIT's layout: beside each recording a .phn, a .wrd and a .txt file, whose lines are `start end label`."""

import re
from pathlib import Path

from oasis.corpus.clip import Clip, Interval, is_silence
from oasis.corpus.fields import located_lines, single_spaced
from oasis.errors import CorpusError

_RATE = 16_000  # times are given in samples
_LINE = re.compile(r"(\d+)\s+(\d+)\s+(.+)")


def read_timit(audio: Path, sidecars: dict[str, Path]) -> Clip:
    """sidecars: the recording's other files, by their suffix in lower case."""
    phones = tuple(phone for phone in _read_intervals(sidecars[".phn"]) if not is_silence(phone.label))
    words = sidecars.get(".txt") or sidecars.get(".wrd")
    return Clip(
        audio,
        text=" ".join(interval.label for interval in _read_intervals(words)) if words else None,
        speaker=audio.absolute().parent.name,
        place=str(sidecars[".phn"]),
        phones=tuple(phone.label for phone in phones) or None,
        boundaries=phones or None,
        word_boundaries=tuple(_read_intervals(sidecars[".wrd"])) if phones and ".wrd" in sidecars else None,
    )


def _read_intervals(path: Path) -> list[Interval]:
    intervals = []
    for place, line in located_lines(path):
        fields = _LINE.fullmatch(line)
        if not fields or int(fields[2]) < int(fields[1]):
            raise CorpusError(f"{place}: expected a first sample, a later last sample and a label, not {line!r}")
        intervals.append(Interval(single_spaced(fields[3]), int(fields[1]) / _RATE, int(fields[2]) / _RATE))
    return intervals
