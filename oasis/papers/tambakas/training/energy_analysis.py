"""Section 3 of Tambakas and others: how a unit's energy at each end depends on the class of its neighbour there."""

import numpy as np
from scipy import stats

from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.papers.tambakas.boundaries import EnergyRules

_SIGNIFICANCE = 0.05
_LEAST_EXAMPLES = 5


def find_rules(corpus: AlignedFrames, classes: np.ndarray) -> EnergyRules:
    """A frame begins with its log energy."""
    energy, owners = corpus.frames[:, 0].astype(np.float64), corpus.frame_units
    at_ends, contexts = energy[corpus.spans.T - [[0], [1]]], classes[corpus.neighbours(across_words=True)]
    expected, margins = np.full((2, 2, corpus.n_units, classes.max() + 1), np.nan, np.float32)
    for unit in np.unique(corpus.units[corpus.units > 0]):
        for side in range(2):
            groups = {each: at_ends[side, (corpus.units == unit) & (contexts[side] == each)] for each in set(classes)}
            for context, rule in significant(groups, energy[owners == unit].mean()).items():
                expected[side, unit, context], margins[side, unit, context] = rule
    return EnergyRules(classes, expected, margins)


def significant(groups: dict[int, np.ndarray], mean_energy: float) -> dict[int, tuple[float, float]]:
    """The mean and margin of each context that changes the energy, if ANOVA finds that context matters at all.

    The interval holds 95% of single boundaries. One for their mean would be too narrow to find a frame in.
    """
    groups = {context: each for context, each in groups.items() if len(each) >= _LEAST_EXAMPLES and np.ptp(each) > 0}
    if len(groups) < 2 or stats.f_oneway(*groups.values()).pvalue >= _SIGNIFICANCE:
        return {}
    rules = {}
    for context, energies in groups.items():
        count, mean = len(energies), energies.mean()
        spread = stats.t.isf(_SIGNIFICANCE / 2, count - 1) * energies.std(ddof=1)
        if abs(mean - mean_energy) > spread / np.sqrt(count):
            rules[context] = mean, spread * np.sqrt(1 + 1 / count)
    return rules
