"""The cues that tell the speaker, who is the loudest, from other voices. A fitted classifier reads them.

A first pass has only levels. A second pass also knows how each voice sounds, which automatic gain does not change.
"""

import numpy as np

_WIDTHS = 0.1, 0.4, 1.2  # seconds over which cues are averaged
_DECAYS = 15, 60  # dB a second, of an envelope that lets a loud syllable cover the weak sounds next to it
_LOUD = 6.0  # dB under the loudest speech
_APART = 0.3  # seconds


def level_cues(under: np.ndarray, is_speech: np.ndarray, step: float) -> np.ndarray:
    """under: each frame's dB under the loudest speech, of which there must be some. Returns (n_frames, n_cues)."""
    times, speech = step * np.arange(len(under)), np.where(is_speech, under.clip(0, 40), 40)
    columns = [under.clip(0, 40) / 10, *(_envelope(speech, decay * times) / 10 for decay in _DECAYS)]
    for width in _WIDTHS:
        columns.append(-np.log10(_averaged(10 ** (-speech / 10), is_speech, width / step) + 1e-4))
    is_loud = speech <= _LOUD
    columns.append(np.log1p(5 * _envelope(np.where(is_loud, 0, 5), times)))  # the time to the nearest loud speech
    # A talker goes on both before and after. A soft word of the speaker's has nothing on the other side.
    start, end = times[is_loud][[0, -1]]
    sides = [is_speech & side for side in (times < start - _APART, times > end + _APART)]
    by_side = [(np.log1p(5 * min(step * side.sum(), 3)), speech[side].min(initial=40) / 10) for side in sides]
    is_before = (times < (start + end) / 2)[:, None]
    columns += [(times < start) | (times > end), np.where(is_before, *by_side), np.where(~is_before, *by_side)]
    return np.column_stack(columns).astype(np.float32)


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


def _envelope(depths: np.ndarray, fall: np.ndarray) -> np.ndarray:
    """The least of all frames' depths, each with the fall from there to here."""
    before, after = np.minimum.accumulate(depths - fall), np.minimum.accumulate((depths + fall)[::-1])[::-1]
    return np.minimum(before + fall, after - fall)


def _averaged(values: np.ndarray, is_speech: np.ndarray, frames: float) -> np.ndarray:
    return _summed(values * is_speech, frames) / (_summed(is_speech, frames) + 1e-3)


def _summed(values: np.ndarray, frames: float) -> np.ndarray:
    half = int(frames / 2)
    return np.convolve(values, np.ones(2 * half + 1))[half:][: len(values)]


def _normalised(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-9)
