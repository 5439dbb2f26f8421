"""Which spans of a recording are scored at all."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np


class Boundaries(Protocol):
    """Proposes where segments may start and end. Like a source, it may have a `context`."""

    def propose(self, frames: np.ndarray) -> np.ndarray:
        """Returns: bool, shape (n_frames,): whether there may be a boundary just before each frame."""


@dataclass(frozen=True)
class Segmentation:
    """Which spans are scored at all."""

    longest: int  # frames
    # The other sources skip a span whose anti-phone score is under this. Single frames stay, so a path always exists.
    anti_phone_floor: float | None = None
    boundaries: Boundaries | None = None  # single frames stay here too
