"""Linear predictive coding (LPC): an all-pole model of the spectrum."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from oasis._support.checks import check_choices, check_ranges
from oasis.papers.common.short_time import MOST_COEFFICIENTS, Windowed

Form = Literal["predictor", "reflection", "cepstra"]


@dataclass(frozen=True)
class LinearPrediction:
    order: int = 12
    form: Form = "cepstra"

    def __post_init__(self) -> None:
        check_ranges(self, order=(1, MOST_COEFFICIENTS))
        check_choices(self, form=Form)

    def of(self, frames: Windowed) -> np.ndarray:
        predictor, reflection = levinson(np.fft.irfft(frames.emphasised)[:, : self.order + 1])
        if self.form == "cepstra":
            return all_pole_cepstra(predictor)
        return predictor if self.form == "predictor" else reflection


def levinson(autocorrelation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(n_frames, order + 1) to the a of 1 + a1 / z + a2 / z**2 + ..., and the reflection coefficients."""
    predictor, reflection = np.zeros((2, len(autocorrelation), autocorrelation.shape[1] - 1))
    error = autocorrelation[:, 0]
    for m in range(predictor.shape[1]):
        residue = autocorrelation[:, m + 1] + (predictor[:, :m] * autocorrelation[:, m:0:-1]).sum(axis=1)
        predictor[:, m] = reflection[:, m] = -residue / error
        predictor[:, :m] += reflection[:, m, None] * predictor[:, :m][:, ::-1]
        error = error * (1 - reflection[:, m] ** 2)
    return predictor, reflection


def all_pole_cepstra(predictor: np.ndarray) -> np.ndarray:
    """The coefficients of -log A(z), from the first."""
    cepstra = -predictor
    for n in range(1, predictor.shape[1]):
        cepstra[:, n] -= (cepstra[:, :n] * predictor[:, :n][:, ::-1]) @ (np.arange(1, n + 1) / (n + 1))
    return cepstra
