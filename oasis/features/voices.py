"""The cues that tell the speaker, who is the loudest, from other voices. A fitted classifier reads them.

A first pass has only levels. A second pass also knows how each voice sounds, which automatic gain does not change.
"""

from math import log1p

import numpy as np

from oasis.features import level_kernels

_WIDTHS = 0.1, 0.4, 1.2  # seconds over which cues are averaged
_DECAYS = 15, 60  # dB a second, of an envelope that lets a loud syllable cover the weak sounds next to it
_LOUD = 6.0  # dB under the loudest speech
_APART = 0.3  # seconds


def level_cues(under: np.ndarray, is_speech: np.ndarray, step: float) -> np.ndarray:
    """under: each frame's dB under the loudest speech, of which there must be some. Returns (n_frames, n_cues)."""
    times, under = step * np.arange(len(under)), np.minimum(np.maximum(under, 0), 40)
    speech = np.where(is_speech, under, 40)
    power, is_loud = 10 ** (speech / -10), speech <= _LOUD
    columns = [under / 10, *(_envelope(speech, decay * step) / 10 for decay in _DECAYS)]
    columns += [-np.log10(_averaged(power, is_speech, width / step) + 1e-4) for width in _WIDTHS]
    columns.append(np.log1p(5 * _envelope(5.0 * ~is_loud, step)))  # the time to the nearest loud speech
    # A talker goes on both before and after. A soft word of the speaker's has nothing on the other side.
    start, end = times[is_loud][[0, -1]]
    sides = [speech[is_speech & side] for side in (times < start - _APART, times > end + _APART)]
    by_side = [(log1p(5 * min(step * len(side), 3)), side.min(initial=40) / 10) for side in sides]
    by_half = np.array([by_side[0] + by_side[1], by_side[1] + by_side[0]])[(times >= (start + end) / 2).view(np.uint8)]
    return np.array([*columns, (times < start) | (times > end), *by_half.T], np.float32).T


def voice_cues(heads: np.ndarray, under: np.ndarray, is_speech: np.ndarray, step: float) -> np.ndarray:
    """heads: for each frame, a second pass's log odds of background, and then its embedding of the voice."""
    log_odds, voices = heads[:, 0].clip(-8, 8), _normalised(heads[:, 1:])
    own = is_speech / (1 + np.exp(log_odds))
    weights = own * 10 ** (-under.clip(0, 40) / 10)
    likeness = voices @ _normalised(weights @ voices)
    columns = [log_odds, likeness]
    columns += [_averaged(cue, is_speech, width / step) for width in _WIDTHS for cue in (log_odds, likeness)]
    loudest = int(_summed(weights, _WIDTHS[1] / step).argmax())
    for counted in is_speech - own, ~is_speech, own:  # what lies between a frame and the speaker's loudest word
        so_far = step * np.cumsum(counted)
        columns.append(np.log1p(5 * np.minimum(np.abs(so_far - so_far[loudest]), 4)))
    columns.append(np.full(len(heads), np.log1p(5 * step * (is_speech - own).sum())))
    return np.column_stack(columns).astype(np.float32)


def _envelope(depths: np.ndarray, fall: float) -> np.ndarray:
    level_kernels.envelope(np.ascontiguousarray(depths, float), fall, least := np.empty(len(depths)))
    return least


def _averaged(values: np.ndarray, is_speech: np.ndarray, frames: float) -> np.ndarray:
    counts = is_speech.reshape(len(values)).astype(np.uint8)
    level_kernels.average(np.ascontiguousarray(values, float), counts, int(frames / 2), means := np.empty(len(values)))
    return means


def _summed(values: np.ndarray, frames: float) -> np.ndarray:
    half = int(frames / 2)
    return np.convolve(values, np.ones(2 * half + 1))[half:][: len(values)]


def _normalised(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-9)
