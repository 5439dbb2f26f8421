"""MFCC as an analysis for `ShortTime`, with any number of bands."""

import functools
from dataclasses import dataclass

import numpy as np

from oasis._support.checks import check_ranges
from oasis.features.cepstra import cepstra
from oasis.features.streaming import RATE
from oasis.papers.common.short_time import Windowed


@dataclass(frozen=True)
class MelCepstra:
    """Antal's Eq 2 to 7, with m + 1/2 in the cosine, and scaled by the root of 2 / bands."""

    count: int = 12  # not counting the zeroth
    bands: int = 26
    zeroth: bool = False

    def __post_init__(self) -> None:
        check_ranges(self, bands=(2, 48))
        check_ranges(self, count=(1, self.bands - 1))

    def of(self, frames: Windowed) -> np.ndarray:
        bands = frames.emphasised @ _mel_filters(self.bands, frames.power.shape[1])
        return cepstra(np.log(bands), self.count + 1)[:, 0 if self.zeroth else 1 :]


@functools.cache
def _mel_filters(bands: int, n_bins: int) -> np.ndarray:
    edges = 700 * np.expm1(np.linspace(0, np.log1p(RATE / 2 / 700), bands + 2))
    hertz = np.linspace(0, RATE / 2, n_bins)
    triangles = [np.interp(hertz, edges[band : band + 3], (0, 1, 0)) for band in range(bands)]
    return np.stack(triangles, axis=1) + 1e-12  # a short window may leave a narrow band without a bin
