"""Mixtures of Gaussians with diagonal covariances: an HMM's emissions, or a classifier of segments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

_NEGLIGIBLE = -80.0  # below this, exp gives float32's slow subnormal numbers


@dataclass(frozen=True)
class GaussianMixtures:
    """One mixture for each class. Weights that sum to a class's prior, and not to 1, make it a Bayes classifier."""

    log_weights: np.ndarray  # (n_classes, n_components), finite
    means: np.ndarray  # (n_classes, n_components, n_features)
    variances: np.ndarray

    def score_frames(self, frames: np.ndarray) -> np.ndarray:
        """Log densities, shape (n_frames, n_classes)."""
        return self.responsibilities(frames)[1]

    def logits(self, features: np.ndarray) -> np.ndarray:
        densities = self.score_frames(features)
        return densities[:, 1:] - densities[:, :1] if len(self.means) == 2 else densities

    def responsibilities(self, frames: np.ndarray, classes: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Each component's posterior in its class, unnormalised: (n_frames, n_components, n_classes).

        Also returns the log densities. `classes` picks the ones to compute.
        """
        centre, weights = self._linear_form
        weights = weights if classes is None else weights.take(classes, axis=2)
        centred = frames.astype(np.float32, copy=False) - centre
        terms = np.hstack([centred, centred * centred, np.ones((len(frames), 1), np.float32)])
        parts = (terms @ weights.reshape(len(weights), -1)).reshape(len(frames), *weights.shape[1:])
        best = parts.max(axis=1)
        parts -= best[:, None]
        np.exp(np.maximum(parts, np.float32(_NEGLIGIBLE), out=parts), out=parts)
        return parts, best + np.log(parts.sum(axis=1))

    @cached_property
    def _linear_form(self) -> tuple[np.ndarray, np.ndarray]:
        """A log Gaussian is linear in x, x squared and 1. Centring x keeps the terms from cancelling."""
        centre = self.means.mean(axis=(0, 1)).astype(np.float32)
        means, precisions = self.means.astype(np.float64) - centre, 1 / self.variances.astype(np.float64)
        constant = self.log_weights - 0.5 * (means**2 * precisions - np.log(precisions / (2 * np.pi))).sum(axis=2)
        weights = np.concatenate([means * precisions, -0.5 * precisions, constant[..., None]], axis=2)
        return centre, np.ascontiguousarray(weights.T, np.float32)
