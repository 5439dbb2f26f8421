"""The foreground: the speech that stands out. Fainter voices and tones around it are the background.

Level alone would take a slammed door for the speaker, so only what the free phone loop hears as speech counts. The
background's frames are then made silence in the table, so that they cost nothing and add nothing.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from oasis.features.streaming import RATE
from oasis.model import Model
from oasis.search import Solution, Table
from oasis.search.records import with_rows
from oasis.search.topology import in_units

FAINT = 15.0  # dB under the loudest speech. A speaker's own words seldom fall so far.
_FAINT_IF_SUSTAINED = 7.0  # the same for a voice that goes on both before and after
_FAINT_ON_A_SECOND_TRY = 11.0
# The rest is in seconds.
LEAST_SPEECH = 0.1  # less is a click
_REACH = 0.6  # faint speech that ends this near to loud speech is the speaker's own
_SUSTAINED = 0.3
_A_WORD = 0.2, 0.6  # the shortest and the longest that is spoken alone
_LONGER_THAN_A_WORD = 0.3  # together with the margin below
_BEFORE, AFTER = 0.16, 0.26  # the speaker's weak consonants, which stay even when there is another voice
_EDGE_COST = 5.0  # nats a second, for a pause there

_BLOCK = RATE // 100  # samples; taking out each block's mean takes out the rumble
_MEAN, _SMOOTHING = np.full(_BLOCK, 1 / _BLOCK, np.float32), np.full(6, 1 / 6)


class Background(NamedTuple):
    """Each is a flag for each frame."""

    certain: np.ndarray  # nothing is heard here
    possible: np.ndarray  # the faint edges of the foreground, where a pause is free but a weak consonant may lie


def speech_frames(free: Solution | None, model: Model, n_frames: int) -> np.ndarray:
    """For each frame, whether the free phone loop has a phone there, in a run that is longer than a click."""
    is_speech = np.zeros(n_frames, bool)
    for is_phone, run in groupby(in_units(free, model.topology).segments if free else (), lambda each: each.unit > 0):
        segments = list(run)
        first, stop = segments[0].start, segments[-1].end
        is_speech[first:stop] = is_phone and (stop - first) * model.front_end.step >= LEAST_SPEECH
    return is_speech


def frame_levels(samples: np.ndarray, step: float, n_frames: int) -> np.ndarray:
    """In dB, each of the 60 ms around a frame."""
    blocks = np.concatenate([samples, samples[-1:].repeat(_BLOCK - len(samples) % _BLOCK)]).reshape(-1, _BLOCK)
    blocks -= (blocks @ _MEAN)[:, None]
    power = np.convolve(np.square(blocks, out=blocks) @ _MEAN, _SMOOTHING)[len(_SMOOTHING) // 2 :]
    return 10 * np.log10(at_frames(power, step, n_frames) + 1e-20)


def speech_level(levels: np.ndarray, step: float) -> float:
    """levels: those of the frames with speech. Returns what the loudest of them reach for longer than a click."""
    return float(np.sort(levels)[-min(round(LEAST_SPEECH / 2 / step) + 1, len(levels))])


def contrast(level: float, levels: np.ndarray) -> float:
    """By how many dB a level lies over the noise floor."""
    return float(level - np.partition(levels, len(levels) // 10)[len(levels) // 10])


def background_of(levels: np.ndarray, is_speech: np.ndarray, step: float) -> Background:
    """There is none unless some faint speech lies too far from the loud speech to belong to it."""
    nowhere = np.zeros_like(is_speech)
    speech = np.flatnonzero(is_speech)
    if not len(speech) or (speech[-1] - speech[0]) * step < _REACH:
        return Background(nowhere, nowhere)
    loudest = speech_level(levels[is_speech], step)
    loud, limit = is_speech & (levels > loudest - _FAINT_IF_SUSTAINED), loudest - FAINT
    others = np.flatnonzero(is_speech & ~near(step, loud, _REACH, _REACH))
    first, last = np.flatnonzero(loud)[[0, -1]]
    sides = others[others < first], others[others > last]
    if min(map(len, sides)) * step >= _SUSTAINED:  # the fainter side tells, for the speaker may trail off in the other
        limit = min(max(limit, min(levels[side].max() for side in sides) + 3), loudest - _FAINT_IF_SUSTAINED)

    loud = is_speech & (levels > limit) | _soft_words(is_speech, loud, step)
    is_distant = ~near(step, loud, _REACH, _REACH)
    seconds = (is_speech & is_distant).sum() * step
    if not seconds:
        return Background(nowhere, nowhere)
    is_far = ~near(step, loud, _BEFORE, AFTER)
    if seconds >= _SUSTAINED:
        return Background(is_far, near(step, is_far, AFTER, _BEFORE) & ~is_far)
    for first, stop in runs(is_speech):  # only a word or a cough, which goes whole
        if is_distant[first:stop].any():
            is_distant[first:stop] = True
    return Background(is_distant & is_far, nowhere)


def wider_background_of(levels: np.ndarray, is_speech: np.ndarray, step: float) -> Background | None:
    """For a second try. It takes in a voice that is less faint, or is next to the speaker but lasts beyond a word."""
    if is_speech.sum() * step < _REACH:
        return None
    under = np.where(is_speech, speech_level(levels[is_speech], step) - levels, np.inf)
    loud = (under < _FAINT_ON_A_SECOND_TRY) | _soft_words(is_speech, under < _FAINT_IF_SUSTAINED, step)
    is_far = ~near(step, loud, _BEFORE, AFTER)
    others = is_speech & is_far
    if others.sum() * step < _LONGER_THAN_A_WORD and not (others & ~near(step, loud, _REACH, _REACH)).any():
        return None
    return Background(is_far, near(step, is_far, AFTER, _BEFORE) & ~is_far)


def _soft_words(is_speech: np.ndarray, is_loud: np.ndarray, step: float) -> np.ndarray:
    """One faint word next to the loud ones is the speaker's, such as a "don't", unless a voice is on the other side."""
    speech, (first, last) = np.flatnonzero(is_speech), np.flatnonzero(is_loud)[[0, -1]]
    distances = (first - speech) * step, (speech - last) * step
    soft = np.zeros_like(is_speech)
    for distance, margin, opposite in zip(distances, (_BEFORE, AFTER), distances[::-1], strict=True):
        word = speech[distance > margin]
        if len(word) and distance[distance > margin].min() <= margin + _REACH:
            is_alone = (opposite > _REACH).sum() * step < _SUSTAINED
            soft[word] = is_alone and _A_WORD[0] <= (np.ptp(word) + 1) * step <= _A_WORD[1]
    return soft


def silenced(table: Table, background: Background, model: Model) -> Table:
    kept, is_certain = rows_outside(table.spans, background.certain)
    table = with_rows(table, kept)
    spans, g1 = table.spans, table.g1
    is_silence = silent_columns(model, g1.shape[1])
    edges = np.flatnonzero(background.possible[spans[:, 0]] & (spans[:, 1] - spans[:, 0] == 1))
    # An HMM's likelihoods have no fixed top, so there the best state of the frame stands for it.
    free = g1[edges].max(axis=1, keepdims=True) if table.longest == 1 else 0
    g1[edges] = np.where(is_silence, np.maximum(g1[edges], free - _EDGE_COST * model.front_end.step), g1[edges])
    g1[is_certain], table.anti_phone[is_certain] = np.where(is_silence, 0, -np.inf), 0
    return table


def rows_outside(spans: np.ndarray, is_background: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows that stay, and which of those are the background's single frames."""
    so_far = np.append(0, np.cumsum(is_background))
    overlaps = so_far[spans[:, 1]] > so_far[spans[:, 0]]
    kept = np.flatnonzero(~overlaps | (spans[:, 1] - spans[:, 0] == 1))
    return kept, overlaps[kept]


def silent_columns(model: Model, n_columns: int) -> np.ndarray:
    if model.topology is None:
        return np.arange(n_columns) == 0
    return np.array([model.topology.unit_of(column) == 0 for column in range(n_columns)])


def runs(flags: np.ndarray) -> list[list[int]]:
    """[first, stop) of each run of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()


def near(step: float, flags: np.ndarray, seconds_before: float, seconds_after: float) -> np.ndarray:
    before, after = round(seconds_before / step), round(seconds_after / step)
    return np.convolve(flags, np.ones(before + after + 1))[before : before + len(flags)] > 0


def at_frames(by_block: np.ndarray, step: float, n_frames: int) -> np.ndarray:
    """Values that are 10 ms apart, at the middle of each frame."""
    return by_block[np.minimum((np.arange(n_frames) + 0.5) * step * RATE / _BLOCK, len(by_block) - 1).astype(int)]
