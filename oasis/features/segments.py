"""The segment features of section 6.2. They come from prefix sums, so a segment costs the same at any length."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from oasis.features.bark import BANDS, HOP, HOPS_IN_A_STEP
from oasis.features.streaming import RATE

_DETECTOR_CHANNELS = 3  # of six Bark each
_DETECTOR_HOPS = 5  # the slope is taken over this many spectra on each side
_LEAST_CONTEXT = 2 * HOPS_IN_A_STEP


@dataclass(frozen=True)
class SegmentFeatures:
    """Which features describe a segment of `BarkBands` frames. Each field is one step of the paper's."""

    means: bool = True  # of each band over each third
    deviations: bool = False  # the same for the root of the variance, which tells phones from anti-phones
    duration: bool = True
    observation: float | None = 0.15  # seconds of segment and context together; each side adds a column of means
    detectors: bool = True  # onsets and offsets at both ends

    @property
    def context(self) -> tuple[int, int]:
        hops = max(self._observed_hops // 2, _LEAST_CONTEXT)
        steps = ceil(hops / HOPS_IN_A_STEP)
        return steps, steps

    @property
    def _observed_hops(self) -> int:
        return round((self.observation or 0) * RATE / HOP)

    def of(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """Returns: float32, shape (n_spans, n_features). `frames` must hold the context around every span."""
        bands = frames.reshape(-1, BANDS)
        sums = _prefix_sums(bands)
        starts, ends = HOPS_IN_A_STEP * spans[:, :1], HOPS_IN_A_STEP * spans[:, 1:]
        thirds = starts + ((ends - starts) * np.arange(4) + 1) // 3
        means = _means(sums, thirds)
        columns = [means] if self.means else []
        if self.deviations:
            variances = _means(_prefix_sums(np.square(bands, dtype=np.float64)), thirds) - np.square(means)
            columns.append(np.sqrt(np.maximum(variances, 0) + np.float32(1e-5)))
        if self.duration:
            steps = spans[:, 1:] - spans[:, :1]
            columns += [steps / 10, np.log(steps)]
        if self.observation is not None:
            side = np.maximum((self._observed_hops - (ends - starts)) // 2, _LEAST_CONTEXT)
            columns += [_means(sums, np.hstack(edges)) for edges in ((starts - side, starts), (ends, ends + side))]
        if self.detectors:
            columns += list(_onsets_and_offsets(sums)[spans.T])
        return np.concatenate(columns, axis=1, dtype=np.float32)


def _prefix_sums(rows: np.ndarray) -> np.ndarray:
    sums = np.zeros((len(rows) + 1, rows.shape[1]))
    np.cumsum(rows, axis=0, dtype=np.float64, out=sums[1:])
    return sums


def _means(sums: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each band's mean between neighbouring edges: (n_spans, n_parts + 1) to (n_spans, n_parts * BANDS)."""
    totals = np.diff(sums.take(edges, axis=0), axis=1).astype(np.float32)
    totals /= np.diff(edges).astype(np.float32)[:, :, None]
    return totals.reshape(len(edges), (edges.shape[1] - 1) * BANDS)


def _onsets_and_offsets(sums: np.ndarray) -> np.ndarray:
    """At each step of the grid, the rises and the falls of the bands, each summed over three channels."""
    at = np.arange(0, len(sums), HOPS_IN_A_STEP)
    later, earlier = sums.take(at + _DETECTOR_HOPS, 0, mode="clip"), sums.take(at - _DETECTOR_HOPS, 0, mode="clip")
    change = ((later + earlier - 2 * sums[at]) / _DETECTOR_HOPS).reshape(len(at), _DETECTOR_CHANNELS, -1)
    return np.hstack([np.maximum(change, 0).sum(axis=2), np.maximum(-change, 0).sum(axis=2)])
