"""Phone prototypes, and the histograms by which Tambakas and others score the distance from them."""

from dataclasses import dataclass

import numpy as np

from oasis.papers.common.moments import averages_over


@dataclass(frozen=True)
class Prototypes:
    whitener: np.ndarray  # (n_features, n_features), after which distances are Euclidean
    centres: np.ndarray  # (prototypes_of_a_unit, n_units, n_features), whitened

    def distances(self, frames: np.ndarray) -> np.ndarray:
        """How much further each unit's nearest prototype is than the nearest of all: (n_frames, n_units).

        Distances are squared. Leaving out the nearest discounts a voice or a noise that is far from them all.
        """
        centres = self.centres.reshape(-1, self.centres.shape[2]).astype(np.float64)
        squared = np.square(centres).sum(axis=1) - 2 * (frames.astype(np.float64) @ self.whitener) @ centres.T
        nearest = squared.reshape(len(frames), *self.centres.shape[:2]).min(axis=1)
        return nearest - nearest.min(axis=1, keepdims=True)


@dataclass(frozen=True)
class PrototypeHistograms:
    """Looks a segment's mean distance up in each unit's histogram. Every frame of the segment gets that score."""

    prototypes: Prototypes
    bin_width: float
    log_ratios: np.ndarray  # (n_bins, n_units): how much commoner a distance is for the unit than for the others

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        bins = np.sqrt(averages_over(self.prototypes.distances(frames), spans)) / np.float32(self.bin_width)
        n_bins, n_units = self.log_ratios.shape
        scores = self.log_ratios.take(np.minimum(bins, n_bins - 1).astype(np.intp) * n_units + np.arange(n_units))
        return scores * (spans[:, 1:] - spans[:, :1]).astype(np.float32)
