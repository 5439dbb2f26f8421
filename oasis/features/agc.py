"""The nonlinear automatic gain control of section 6.2. The paper gives no formula, so this is our reconstruction.

In each band y = x / g, where g is a one-pole low-pass of y. A steady input comes out as its square root.
"""

from dataclasses import dataclass
from math import exp

import numpy as np

from oasis.features.processor import kernels
from oasis.features.streaming import Stage

_FIRST_GAIN = 0.3  # about where g settles in speech whose peak is 1


@dataclass(frozen=True)
class NonlinearAgc:
    time_constant: float = 1.0  # seconds

    def begin(self, rate: float) -> Stage:
        return _Control(exp(-1 / (rate * self.time_constant)))


class _Control:
    def __init__(self, memory: float) -> None:
        self._memory = memory
        self._gains: np.ndarray | None = None

    def push(self, rows: np.ndarray, last: bool) -> np.ndarray:
        if self._gains is None:
            self._gains = np.full(rows.shape[1], _FIRST_GAIN)
        controlled = np.array(rows, np.float32, order="C")
        kernels.control_gain(controlled, self._gains, self._memory)
        return controlled
