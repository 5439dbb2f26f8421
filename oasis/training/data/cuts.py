"""Cuts training examples out of aligned clips: phrases as they were said, and words set alone as commands are."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from oasis.features.spectra import MEL_HOP
from oasis.training import kernels
from oasis.training.data.records import AlignedClip
from oasis.training.data.spectra import Spectra

CONTINUED = -1  # the unit of a piece that goes on with the one before
_CORPUS_BALANCE = 0.65  # a corpus is drawn by its speech to this power, so that small ones are heard
_REPEAT_DAMPING = 0.25
_TRIMMED_SHARE, _PAUSING_SHARE = 0.15, 0.12
_VOICE_BANDS = 22  # up to 2 kHz, which is what an energy detector mostly hears
_ONE_STEP = 2.3  # frames
_FADE = 64  # samples on each side of a splice
_SHORTEST_LONE_WORD = 22  # frames; shorter words are unstressed and sound nothing like a command


@dataclass(frozen=True)
class Piece:
    """One segment of a cut: where its sound comes from, and how long it is to last."""

    unit: int
    first: float  # frames of the clip
    stop: float
    length: float
    gain: float = 0.0  # nats


@dataclass(frozen=True)
class Cut:
    clip: int
    pieces: Sequence[Piece]
    words: tuple[str, ...]

    @property
    def length(self) -> float:
        return sum(piece.length for piece in self.pieces)

    def origins(self, count: int) -> np.ndarray:
        """Where in the clip, in frames, the middles of `count` equal parts of the cut come from."""
        first, stop, length = np.array([(piece.first, piece.stop, piece.length) for piece in self.pieces]).T
        ends, middles = np.cumsum(length), (np.arange(count) + 0.5) * length.sum() / count
        at = np.searchsorted(ends, middles)
        return stop[at] - (ends[at] - middles) / length[at] * (stop - first)[at]

    def render(self, clip: np.ndarray, n_frames: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Splice the pieces out of the clip's samples, and lay `n_frames` over them.

        A piece keeps its own speed, and is stretched by putting its frames closer together.
        Returns the samples, the one that each frame lies on, the units, and their bounds in frames (not rounded).
        """
        units, first, stop, length, gain = np.array(
            [(piece.unit, piece.first, piece.stop, piece.length, piece.gain) for piece in self.pieces]
        ).T
        first, stop = (np.rint(MEL_HOP * frames).astype(np.int64) for frames in (first, stop))
        edges = np.append(0, np.cumsum(np.abs(stop - first)))
        samples = np.zeros(max(edges[-1], 1), np.float32)
        kernels.splice(np.asarray(clip, np.float32), first, stop, np.exp(gain / 2) / 32768, samples, _FADE)
        bounds = np.append(0, np.cumsum(length)) * n_frames / length.sum()
        centres = np.interp(np.arange(n_frames) + 0.5, bounds, edges).astype(int)
        return samples, centres, units.astype(int), bounds


class CutSampler:
    """Draws cuts at random from a set of utterances."""

    def __init__(self, utterances: Sequence[AlignedClip], spectra: Spectra) -> None:
        self._utterances, self._spectra = utterances, spectra
        corpus = np.array([utterance.corpus for utterance in utterances])
        speech = np.array([np.diff(u.alignment.bounds)[u.alignment.units > 0].sum() for u in utterances], float)
        # A short clip gives a short cut, so it is drawn more often than its length alone would have it.
        draws = speech / np.minimum(speech, 220) * np.bincount(corpus, speech)[corpus] ** (_CORPUS_BALANCE - 1)
        # A text that many speakers repeat would be learned by heart, and then heard in every word that is near it.
        repeats = Counter(utterance.words for utterance in utterances)
        draws *= np.array([repeats[utterance.words] for utterance in utterances]) ** -_REPEAT_DAMPING
        self._phrase_cdf = np.cumsum(draws / draws.sum())

        frequency = Counter(word for utterance in utterances for word in utterance.words)
        self._lone_words, odds, edges = [], [], []
        for index, utterance in enumerate(utterances):
            words, bounds = utterance.alignment.words, utterance.alignment.bounds
            lengths = np.bincount(words + 1, np.diff(bounds))[1:]
            before_pause = set(words[:-1][words[1:] < 0].tolist())
            for word in np.flatnonzero(lengths >= min(_SHORTEST_LONE_WORD, lengths.max())).tolist():
                self._lone_words.append((index, word))
                phones = utterance.alignment.units[words == word]
                stress = 4 if word in before_pause else 1
                odds.append(stress * frequency[utterance.words[word]] ** -0.4 / max(len(phones), 3) ** 1.5)
                edges.append((phones[0], phones[-1]))
        # Users' words begin and end with any phone, so the phones that seldom do are drawn more often.
        shares = np.array(odds)
        for edge, damping in zip(np.array(edges).T, (0.4, 0.7), strict=True):
            shares *= np.bincount(edge, shares)[edge] ** -damping
        self._word_cdf = np.cumsum(shares) / shares.sum()

    def phrase(self, rng: np.random.Generator, longest: int = 450) -> Cut:
        """Consecutive words, lasting up to about so many frames. Some have a pause put in, as callers do."""
        utterance = self._utterances[_draw(self._phrase_cdf, rng)]
        words, bounds = utterance.alignment.words, utterance.alignment.bounds
        ends = np.zeros(len(utterance.words) + 1, int)
        ends[words + 1] = bounds[1:]
        ends, wanted = ends[1:], rng.uniform(longest / 4, longest)
        start = bounds[np.argmax(words >= 0)]
        latest_first = int(np.searchsorted(ends, ends[-1] - wanted, side="right"))
        first = int(rng.integers(latest_first + 1)) if ends[-1] - start > wanted else 0
        last = int(np.searchsorted(ends, (ends[first - 1] if first else start) + wanted))
        last, stretch = min(last, len(ends) - 1), np.exp(rng.normal(0.02, 0.12))
        split = int(rng.integers(first, last)) if first < last and rng.random() < _PAUSING_SHARE else last
        pieces = _spoken(utterance, first, split, stretch, rng)
        if split < last:
            pieces += _pause(utterance, rng.uniform(15, 110), rng) + _spoken(utterance, split + 1, last, stretch, rng)
        return self._framed(utterance, pieces, utterance.words[first : last + 1], rng)

    def lone_words(self, rng: np.random.Generator, count: int) -> Cut:
        """A stressed word, slowed as it would be when said alone, and others of its clip after it."""
        index, word = self._lone_words[_draw(self._word_cdf, rng)]
        utterance = self._utterances[index]
        chosen = [word, *rng.integers(len(utterance.words), size=count - 1).tolist()]
        slowest = 1.15 if len(utterance.words) == 1 else 1.6
        pieces: list[Piece] = []
        for word in chosen:
            if pieces and rng.random() < 0.6:
                pieces += _pause(utterance, rng.uniform(6, 35), rng)
            spoken = _spoken(utterance, word, word, rng.uniform(0.9, slowest), rng)
            if len(utterance.words) > 1 and rng.random() < 0.7:
                spoken[-1:] = _fading(spoken[-1], rng)
            pieces += spoken
        return self._framed(utterance, pieces, tuple(utterance.words[word] for word in chosen), rng)

    def pause(self, rng: np.random.Generator) -> Cut:
        """A speaker's room, with nothing said."""
        utterance = self._utterances[_draw(self._phrase_cdf, rng)]
        return Cut(utterance.clip, _pause(utterance, rng.uniform(40, 250), rng), ())

    def _framed(
        self, utterance: AlignedClip, pieces: list[Piece], words: tuple[str, ...], rng: np.random.Generator
    ) -> Cut:
        if rng.random() < _TRIMMED_SHARE * (2 if len(words) == 1 else 1):
            return Cut(utterance.clip, _trimmed(pieces, self._spectra, utterance.clip, rng), words)
        return Cut(utterance.clip, _set_in_silence(utterance, pieces, rng), words)


def _draw(cumulative: np.ndarray, rng: np.random.Generator) -> int:
    return min(int(np.searchsorted(cumulative, rng.random())), len(cumulative) - 1)


def _spoken(utterance: AlignedClip, first: int, last: int, stretch: float, rng: np.random.Generator) -> list[Piece]:
    alignment = utterance.alignment
    inside = np.flatnonzero((alignment.words >= first) & (alignment.words <= last))
    units = alignment.units[inside[0] : inside[-1] + 1]
    bounds = alignment.bounds[inside[0] : inside[-1] + 2]
    lengths = np.diff(bounds) * stretch * np.exp(rng.normal(0, 0.1, len(units)))
    lengths = np.minimum(lengths, np.where(units > 0, 46, 90))
    return list(map(Piece, units.tolist(), bounds[:-1].tolist(), bounds[1:].tolist(), lengths.tolist()))


def _fading(piece: Piece, rng: np.random.Generator) -> list[Piece]:
    """A word's last phone, drawn out and dying away as it does before a pause."""
    length, fall = min(piece.length * rng.uniform(1, 1.6), 46), rng.uniform(0, 3)
    if rng.random() < 0.5:
        length = max(length, min(3 * piece.length, rng.uniform(12, 32)))
    edges = np.linspace(piece.first, piece.stop, 6)
    return [
        Piece(CONTINUED if k else piece.unit, edges[k], edges[k + 1], length / 5, -fall * (k / 4) ** 2)
        for k in range(5)
    ]


def _pause(utterance: AlignedClip, length: float, rng: np.random.Generator) -> list[Piece]:
    """Silence from the clip's own pauses, played forwards and backwards until it is long enough."""
    bounds, pauses = utterance.alignment.bounds, np.flatnonzero(utterance.alignment.units == 0)
    pauses = pauses[bounds[pauses + 1] - bounds[pauses] >= 12]
    if not len(pauses):
        return [Piece(0, 0, length, length, gain=-np.inf)]
    pause = pauses[rng.integers(len(pauses))]
    first, stop = int(bounds[pause]) + 3, int(bounds[pause + 1]) - 3
    pieces = []
    while length > 0:
        taken = min(length, abs(stop - first))
        pieces.append(Piece(0, first, first + np.sign(stop - first) * taken, taken))
        first, stop, length = stop, first, length - taken
    return pieces


def _trimmed(pieces: list[Piece], spectra: Spectra, clip: int, rng: np.random.Generator) -> list[Piece]:
    """Trim as an energy-based endpointer does. It takes weak sounds off both ends, and each of those keeps one step."""
    phones: list[list[Piece]] = []
    for piece in pieces:
        if piece.unit != CONTINUED:
            phones.append([])
        phones[-1].append(piece)
    middles = np.array([int(phone[0].first + phone[-1].stop) // 2 for phone in phones])
    levels = np.log(np.exp(spectra.rows(clip, middles)[:, :_VOICE_BANDS]).sum(axis=1))
    is_weak = levels < levels.max() - rng.uniform(1.5, 7)
    head = phones[0][0]
    if is_weak[0] and rng.random() < 0.7:
        phones[0] = [Piece(head.unit, head.stop - rng.uniform(0, 2), head.stop + 1, _ONE_STEP)]
    else:
        lost_share = rng.uniform(0, 0.6)
        if rng.random() >= 0.5:
            lost_share = 0.0
        first = head.first + lost_share * (head.stop - head.first)
        phones[0][0] = replace(head, first=first, length=head.length * (1 - lost_share))
    lost = int(is_weak[-1]) + int(len(phones) > 2 and is_weak[-2:].all())
    if lost and rng.random() < 0.5:
        edge = phones[-lost][0].first
        phones[-lost:] = [
            [Piece(phone[0].unit, edge + k, edge + k + 1, _ONE_STEP)] for k, phone in enumerate(phones[-lost:])
        ]
    return [piece for phone in phones for piece in phone]


def _set_in_silence(utterance: AlignedClip, pieces: list[Piece], rng: np.random.Generator) -> list[Piece]:
    """Put silence around the pieces, their own where they have it."""
    units, bounds = utterance.alignment.units, utterance.alignment.bounds
    before, after = np.minimum(rng.exponential((22, 16)) + 1, 110)
    preceding, following = np.searchsorted(bounds, (pieces[0].first, round(pieces[-1].stop))) - (1, 0)
    head_room = min(before, pieces[0].first - bounds[preceding]) if preceding >= 0 and not units[preceding] else 0
    has_tail = following < len(units) and not units[following]
    tail_room = min(after, bounds[following + 1] - pieces[-1].stop) if has_tail else 0
    if head_room:
        pieces.insert(0, Piece(0, pieces[0].first - head_room, pieces[0].first, head_room))
    if tail_room:
        pieces.append(Piece(0, pieces[-1].stop, pieces[-1].stop + tail_room, tail_room))
    lead = _pause(utterance, before - head_room, rng) if before > head_room else []
    trail = _pause(utterance, after - tail_room, rng) if after > tail_room else []
    return lead + pieces + trail
