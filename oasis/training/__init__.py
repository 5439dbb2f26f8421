"""Alignment from a flat start, one recipe for each system, tuning and calibration."""

from typing import TYPE_CHECKING

from oasis._support.lazy import exports

if TYPE_CHECKING:
    from oasis.training.learning_sources import fit_source
    from oasis.training.pipeline import train
    from oasis.training.tuning.exponents import Tuned, tune

__all__ = ["Tuned", "fit_source", "train", "tune"]
__getattr__ = exports(
    __name__, {"learning_sources": ["fit_source"], "pipeline": ["train"], "tuning.exponents": ["Tuned", "tune"]}
)
