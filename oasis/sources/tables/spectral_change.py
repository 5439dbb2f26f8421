"""Proposes segment boundaries where the spectrum changes, and holds the filters that such proposers share."""

from dataclasses import dataclass

import numpy as np

from oasis._support.checks import check_ranges


@dataclass(frozen=True)
class SpectralChange:
    """Wherever the frames change faster than just before and after. It needs no training, so it suits any model."""

    reach: int = 1  # frames on each side that are compared

    def __post_init__(self) -> None:
        check_ranges(self, reach=(1, 20))

    @property
    def context(self) -> tuple[int, int]:
        return self.reach + 1, self.reach + 1

    def propose(self, frames: np.ndarray) -> np.ndarray:
        return local_peaks(np.square(change_across(frames, self.reach)).sum(axis=1), 1)


def _around(rows: np.ndarray, first: int, stop: int) -> np.ndarray:
    """For each offset from `first` to `stop`, the rows that lie so far on."""
    return rows.take(np.arange(first, stop)[:, None] + np.arange(len(rows)), axis=0, mode="clip")


def moving_mean(rows: np.ndarray, first: int, stop: int) -> np.ndarray:
    """For each row t, the mean of rows [t + first, t + stop)."""
    return _around(rows, first, stop).mean(axis=0)


def change_across(rows: np.ndarray, reach: int) -> np.ndarray:
    """For each boundary, the mean of the `reach` rows after it less that of those before."""
    return moving_mean(rows, 0, reach) - moving_mean(rows, -reach, 0)


def local_peaks(values: np.ndarray, reach: int) -> np.ndarray:
    return values >= _around(values, -reach, reach + 1).max(axis=0)
