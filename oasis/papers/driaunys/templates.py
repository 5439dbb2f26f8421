"""The averaged templates of Driaunys, Rudžionis and Žvinys."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from oasis._support.checks import check_choices
from oasis.papers.common.moments import averages_over
from oasis.sources.classifiers.networks import log_softmax

Part = Literal["first", "middle", "last", "whole"]
_TEMPERATURE = 3.0  # Gaussians over so many features are far too sure


@dataclass(frozen=True)
class AveragedTemplates:
    """Compares the mean of a few frames of a segment with each unit's template.

    The paper only classifies. In a search each frame of the segment gets the unit's log posterior, or else the path
    with the fewest segments would win.
    """

    part: Part
    length: int  # frames that are averaged
    means: np.ndarray  # (n_units, n_features)
    whiteners: np.ndarray  # (n_units, n_features, n_features): W @ W.T is the inverse of the covariance
    offsets: np.ndarray  # (n_units,): added to the distances; 0 in the paper, and log determinants for Gaussians

    def __post_init__(self) -> None:
        check_choices(self, part=Part)

    def distances(self, averages: np.ndarray) -> np.ndarray:
        """Eq 5, Mahalanobis's: (n_examples, n_features) to (n_examples, n_units). The least wins."""
        whitened = averages @ self.whiteners - self.means[:, None] @ self.whiteners
        return np.einsum("uef,uef->eu", whitened, whitened) + self.offsets

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        windows = part_of(spans, self.part, self.length)
        keys, which = np.unique(windows @ (len(frames) + 1, 1), return_inverse=True)  # many spans share a window
        distances = self.distances(averages_over(frames, np.stack(np.divmod(keys, len(frames) + 1), axis=1)))
        return log_softmax(-0.5 / _TEMPERATURE * distances)[which] * (spans[:, 1:] - spans[:, :1]).astype(np.float32)


def part_of(spans: np.ndarray, part: Part, length: int) -> np.ndarray:
    """Eq 1 and 2, with the limits that the text gives: `length` frames, or all of a shorter segment."""
    if part == "whole":
        return spans
    spare = np.maximum(spans[:, 1] - spans[:, 0] - length, 0)
    before = spare * ("first", "middle", "last").index(part) // 2
    return np.stack([spans[:, 0] + before, spans[:, 1] - spare + before], axis=1)
