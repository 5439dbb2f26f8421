"""Proposes boundaries from prototypes and energy rules. The search then tries only the spans between two of them."""

from dataclasses import dataclass

import numpy as np

from oasis.papers.tambakas.prototypes import Prototypes
from oasis.sources.tables.spectral_change import change_across, local_peaks, moving_mean

_SMOOTHING = 3  # frames on each side over which distances are averaged
_TRANSITION = 2  # frames on each side whose energies are compared
_NEIGHBOURS = 5  # frames on each side of a boundary that tell which units meet there
_DEFAULTS_IN_A_ROW = 3


@dataclass(frozen=True)
class EnergyRules:
    """The log energy that a unit has at one of its ends, given the class of its neighbour there. NaN: no rule."""

    classes: np.ndarray  # (n_units,): each unit's class as a context
    expected: np.ndarray  # (2, n_units, n_classes): for the left rules, then for the right rules
    margins: np.ndarray  # half the width of each 95% interval
    reach: int = 4  # frames on each side of a boundary that are searched

    def boundaries(self, energy: np.ndarray, near: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """For units `before` and `after` that meet `near` some frames: each rule's best boundary, and the midpoint."""
        tried = near[:, None] + np.arange(-self.reach, self.reach + 1)
        found = []
        for side, (unit, neighbour) in enumerate(((after, before), (before, after))):
            rule = side, unit, self.classes[neighbour]
            misses = np.abs(energy.take(tried - side, mode="clip") - self.expected[rule][:, None])
            best = near - self.reach + misses.argmin(axis=1)
            found.append(np.where(misses.min(axis=1) <= self.margins[rule], best, np.nan))
        boundaries = np.concatenate([*found, np.floor((found[0] + found[1]) / 2)])
        return boundaries[(boundaries >= 0) & (boundaries < len(energy))].astype(np.intp)


@dataclass(frozen=True)
class PrototypeBoundaries:
    """Section 4.2 of Tambakas and others, between the nearest prototypes. A frame begins with its log energy."""

    prototypes: Prototypes
    mean_durations: np.ndarray  # (n_units,), in whole frames
    least_transition: float  # a change of log energy
    rules: EnergyRules | None = None

    @property
    def context(self) -> tuple[int, int]:
        near = _SMOOTHING + _TRANSITION + _NEIGHBOURS + (0 if self.rules is None else 2 * self.rules.reach + 1)
        return near + _DEFAULTS_IN_A_ROW * int(self.mean_durations.max()), near

    def propose(self, frames: np.ndarray) -> np.ndarray:
        distances, energy, times = self.prototypes.distances(frames), frames[:, 0], np.arange(len(frames))
        nearest = moving_mean(distances, -_SMOOTHING, _SMOOTHING + 1).argmin(axis=1)
        transitions = np.abs(change_across(energy, _TRANSITION))
        proposed = np.diff(nearest, prepend=nearest[0]) != 0
        proposed |= local_peaks(transitions, _TRANSITION) & (transitions >= self.least_transition)
        latest = np.maximum.accumulate(np.where(proposed, times, -1))
        lengths, remainder = np.divmod(times - latest, self.mean_durations[nearest])
        proposed |= (latest >= 0) & (remainder == 0) & (lengths <= _DEFAULTS_IN_A_ROW)
        if self.rules is not None:
            near = np.flatnonzero(proposed)
            before, after = (
                moving_mean(distances, at, at + _NEIGHBOURS)[near].argmin(axis=1) for at in (-_NEIGHBOURS, 0)
            )
            differ = before != after
            proposed[self.rules.boundaries(energy, near[differ], before[differ], after[differ])] = True
        return proposed
