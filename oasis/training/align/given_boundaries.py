"""Uses the phone boundaries that a corpus brings, as TextGrids and TIMIT's layout do."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
from rapidfuzz.distance import Levenshtein

from oasis.corpus import Clip, Interval
from oasis.errors import CorpusError
from oasis.language.pronunciation import Lexicon
from oasis.language.pronunciation.english import English
from oasis.training.data.records import UnitAlignment
from oasis.training.data.transcripts import TranscribedClip

_TIMIT = {"AX": "AH", "AX-H": "AH", "AXR": "ER", "DX": "T", "EL": "L", "EM": "M", "EN": "N", "ENG": "NG"}
_TIMIT |= {"HV": "HH", "IX": "IH", "NX": "N", "UX": "UW"}
_RELEASES = {"BCL": ("B",), "DCL": ("D", "JH"), "GCL": ("G",), "KCL": ("K",), "PCL": ("P",), "TCL": ("T", "CH")}
_OVERSHOOT = 0.05  # seconds by which boundaries may outlast the audio
_CHUNK = 20.0  # seconds after which a recording is cut at the next pause, and twice as many without one


def in_english(phones: Sequence[Interval]) -> list[Interval]:
    """In CMUdict's phones. Stress goes, a TIMIT closure joins its stop, and a glottal stop joins what follows."""
    english: list[Interval] = []
    before = ""
    for phone in phones:
        label = English().adopt_phone(phone.label)
        touches = bool(english) and phone.start - english[-1].end < 1e-3
        if english and (before == "Q" or (touches and label in _RELEASES.get(before, ()))):
            start = english.pop().start
            phone = phone._replace(start=start) if touches else phone
        english.append(phone._replace(label=_RELEASES[label][0] if label in _RELEASES else _TIMIT.get(label, label)))
        before = label
    return english[:-1] if before == "Q" else english


def in_chunks(clip: Clip) -> list[Clip]:
    """A long recording whose words and phones have times, cut between words."""
    words, phones, cuts = clip.word_boundaries or (), clip.boundaries or (), [0.0]
    for word, following in pairwise(words):
        if word.end - cuts[-1] > _CHUNK * (1 if following.start > word.end else 2):
            cuts.append((word.end + following.start) / 2)
    if len(cuts) == 1:
        return [clip]

    def within(intervals: Sequence[Interval], start: float, end: float) -> tuple[Interval, ...]:
        inside = (each for each in intervals if start <= (each.start + each.end) / 2 < end)
        return tuple(Interval(label, max(first - start, 0), min(last, end) - start) for label, first, last in inside)

    chunks = []
    for start, end in pairwise([*cuts, np.inf]):
        said = within(words, start, end)
        chunk = replace(
            clip,
            text=" ".join(word.label for word in said),
            place=f"{clip.place} at {start:.1f} s",
            offset=clip.offset + start,
            duration=end - start if end < np.inf else None,
            phones=None,
            boundaries=within(phones, start, end),
            word_boundaries=said,
        )
        chunks.append(chunk)
    return chunks


def brings_own_phones(clips: Sequence[Clip]) -> bool:
    """Whether most of a corpus has boundaries whose labels are not English phones, or that come without text."""
    own = [
        clip.boundaries and not (clip.text and {phone.label for phone in in_english(clip.boundaries)} <= English.phones)
        for clip in clips
        if clip.text or clip.boundaries
    ]
    return 2 * sum(map(bool, own)) > len(own)


def lexicon_of(clips: Sequence[Clip]) -> Lexicon:
    """Each word as the corpus has it said. Train on `with_placed_words(clip)`."""
    said: defaultdict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for word, phones in (pair for clip in clips for pair in _placed_words(clip)):
        said[word][phones] += 1
    return Lexicon({word: [phones for phones, _ in variants.most_common()] for word, variants in said.items()})


def with_placed_words(clip: Clip) -> Clip:
    return replace(clip, text=" ".join(word for word, _ in _placed_words(clip))) if clip.boundaries else clip


def _placed_words(clip: Clip) -> list[tuple[str, tuple[str, ...]]]:
    """Where the words have no times, each run of phones between pauses stands for one."""
    phones = clip.boundaries or ()
    words = clip.word_boundaries or ([Interval(clip.text, 0, np.inf)] if clip.text and " " not in clip.text else [])
    if words:
        owners = np.searchsorted([word.end for word in words[:-1]], [(phone.start + phone.end) / 2 for phone in phones])
    else:
        owners = np.cumsum([at > 0 and phone.start - phones[at - 1].end > 1e-3 for at, phone in enumerate(phones)])
    placed = []
    for owner, run in groupby(zip(owners.tolist(), phones, strict=True), key=lambda pair: pair[0]):
        labels = tuple(phone.label for _, phone in run)
        placed.append(("_".join((words[owner].label if words else "".join(labels)).split()), labels))
    return placed


def given_alignment(
    clip: Clip, utterance: TranscribedClip, unit_index: Mapping[str, int], n_frames: int
) -> tuple[tuple[str, ...], UnitAlignment]:
    """The words that have phones, and the alignment. Raises CorpusError where the boundaries do not fit."""
    phones: Sequence[Interval] = clip.boundaries or ()
    if unknown := [phone.label for phone in phones if phone.label not in unit_index]:
        phones = in_english(phones)
        if not all(phone.label in unit_index for phone in phones):
            raise CorpusError(f"the lexicon has no phone {unknown[0]!r} in this corpus's words")
    if phones and phones[-1].end > n_frames / 100 + _OVERSHOOT:
        raise CorpusError(f"they run to {phones[-1].end:.2f} s, but the audio ends at {n_frames / 100:.2f} s")
    units, bounds = [], [0]
    for phone in phones:
        for unit, seconds in (0, phone.start), (unit_index[phone.label], phone.end):
            if (frame := min(round(100 * seconds), n_frames)) > bounds[-1]:
                units.append(unit)
                bounds.append(frame)
    if not any(units):
        raise CorpusError("no phone lasts 10 ms")
    if bounds[-1] < n_frames:
        units, bounds = [*units, 0], [*bounds, n_frames]
    spoken, words = np.flatnonzero(units), np.full(len(units), -1)
    owners = _owners([units[at] for at in spoken], utterance, unit_index)
    heard, words[spoken] = np.unique(owners, return_inverse=True)
    return tuple(utterance.words[word] for word in heard), UnitAlignment(np.array(units), np.array(bounds), words)


def _owners(units: Sequence[int], utterance: TranscribedClip, unit_index: Mapping[str, int]) -> np.ndarray:
    """The word of each phone, by the cheapest edit from the words' commonest pronunciations."""
    expected = [unit_index[phone] for variants in utterance.pronunciations for phone in variants[0]]
    words = np.repeat(np.arange(len(utterance.words)), [len(variants[0]) for variants in utterance.pronunciations])
    owners = np.zeros(len(units), int)
    for edit in Levenshtein.opcodes(expected, units):
        at = np.arange(edit.src_start, edit.src_end) if edit.tag in ("equal", "replace") else max(edit.src_start - 1, 0)
        owners[edit.dest_start : edit.dest_end] = words[at]
    return owners
