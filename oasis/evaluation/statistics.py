"""Confidence intervals and a paired permutation test for error rates.

One speaker's errors are correlated, so the sampling unit is the speaker.
"""

from collections.abc import Sequence
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from oasis.corpus import Clip
from oasis.evaluation.error_rates import Rate

CONFIDENCE_LEVEL = 0.95
_MAX_EXACT_SUM = 200_000  # of the absolute differences in errors; beyond it the normal approximation is as good


class Estimate(NamedTuple):
    """A value and its confidence interval, in percent."""

    value: float
    low: float
    high: float


def by_speaker(clips: Sequence[Clip], rates: Sequence[Rate]) -> list[Rate]:
    """Pool each speaker's clips. A clip is a group by itself if it has no speaker, or if all clips have the same."""
    several = len({clip.speaker for clip in clips}) > 1
    pooled: dict[str | int, Rate] = {}
    for index, (clip, rate) in enumerate(zip(clips, rates, strict=True)):
        if rate.total:
            group = clip.speaker if several and clip.speaker else index
            pooled[group] = pooled.get(group, Rate()) + rate
    return list(pooled.values())


def estimate(speakers: Sequence[Rate]) -> Estimate:
    """The Wilson score interval, with Student's t and an effective sample size.

    That size is the number of independent trials that would vary as much as the speakers do.
    Unlike a bootstrap, the interval stays wide with few speakers and with no errors.
    """
    counts, totals = np.array([(rate.count, rate.total) for rate in speakers], float).T
    ratio, standard_error, t = _pooled_ratio(counts, totals)
    if t == inf:
        return Estimate(100 * ratio, 0.0, max(100.0, 100 * ratio))
    if (counts > totals).any():  # with insertions a rate can pass 100%, so it is not a proportion
        return Estimate(100 * ratio, 100 * max(ratio - t * standard_error, 0), 100 * (ratio + t * standard_error))
    n_effective = totals.sum()
    if standard_error > 1e-12:
        n_effective = min(n_effective, ratio * (1 - ratio) / standard_error**2)
    shrinkage = t * t / n_effective
    centre = ratio + shrinkage / 2
    half_width = sqrt(shrinkage * ratio * (1 - ratio) + shrinkage**2 / 4)
    low = 100 * (centre - half_width) / (1 + shrinkage)
    high = 100 * (centre + half_width) / (1 + shrinkage)
    return Estimate(100 * ratio, float(np.clip(low, 0, 100)), float(np.clip(high, 0, 100)))


def difference(first: Sequence[Rate], second: Sequence[Rate]) -> Estimate:
    """The second system's error minus the first's, on the same speakers in the same order."""
    totals = np.array([rate.total for rate in first], float)
    ratio, standard_error, t = _pooled_ratio(_count_differences(first, second), totals)
    half_width = inf if t == inf else t * standard_error
    return Estimate(100 * ratio, 100 * (ratio - half_width), 100 * (ratio + half_width))


def paired_p_value(first: Sequence[Rate], second: Sequence[Rate]) -> float:
    """The two-sided p-value of a paired permutation test, which swaps each speaker's two results.

    It is exact up to `_MAX_EXACT_SUM`. With n speakers it cannot fall below 2 / 2 ** n.
    """
    differences = _count_differences(first, second)
    observed = abs(int(differences.sum()))
    magnitudes = np.abs(differences[differences != 0])
    if magnitudes.sum() > _MAX_EXACT_SUM:
        from scipy.special import ndtr

        return float(2 * ndtr(-observed / np.linalg.norm(magnitudes)))
    probabilities = np.ones(1)  # [k] is the probability that, with random signs, the positive differences sum to k
    for magnitude in np.sort(magnitudes):
        probabilities = (np.pad(probabilities, (0, magnitude)) + np.pad(probabilities, (magnitude, 0))) / 2
    signed_sums = 2 * np.arange(len(probabilities)) - magnitudes.sum()
    return min(float(probabilities[np.abs(signed_sums) >= observed].sum()), 1.0)


def _count_differences(first: Sequence[Rate], second: Sequence[Rate]) -> np.ndarray:
    return np.array([theirs.count - ours.count for ours, theirs in zip(first, second, strict=True)], np.int64)


def _pooled_ratio(counts: np.ndarray, totals: np.ndarray) -> tuple[float, float, float]:
    """The pooled ratio, its standard error over the groups, and Student's t for the interval."""
    from scipy.special import stdtrit

    ratio = float(counts.sum() / totals.sum())
    size = len(counts)
    if size < 2:
        return ratio, inf, inf
    standard_error = sqrt(size / (size - 1) * np.square(counts - ratio * totals).sum()) / float(totals.sum())
    return ratio, standard_error, float(stdtrit(size - 1, (1 + CONFIDENCE_LEVEL) / 2))
