"""Sequence training by maximum mutual information (MMI): the log posterior of the true phone string.

The numerator sums over the segmentations of the true phones, and the denominator over all strings of a phone bigram
too. Silence is a segment of one step that repeats, so each path is counted once.
"""

import numpy as np

from oasis.training import kernels

SLACK = 4  # steps by which a true boundary may move


def mmi_gradient(
    table: np.ndarray, units: np.ndarray, bounds: np.ndarray, bigram: np.ndarray, gradient: np.ndarray
) -> float:
    """Returns the loss, and writes its derivative to `gradient`, which must be zero. Both stay 0 if no true path fits.

    table, gradient: (n_steps, longest, n_units), indexed by a segment's last step and its duration less one.
    bigram: (n_units, n_units) probabilities, with 1 for silence after silence.
    """
    n_steps, _, n_units = table.shape
    odds, bigram = np.exp(np.maximum(table, -80), dtype=np.float32), np.asarray(bigram, np.float64)
    units, bounds = np.asarray(units, np.int64), np.asarray(bounds, np.int64)
    total = np.zeros(1)
    shape = (len(bounds), 2 * SLACK + 1)
    kernels.mmi_numerator(odds, units, bounds, bigram, np.zeros(shape), np.zeros(shape), gradient, total)
    if not 1e-280 < total[0] < 1e280:
        gradient[:] = 0
        return 0.0
    true = total[0]
    ended, entering, after, from_start = np.zeros((4, n_steps + 1, n_units))
    kernels.mmi_denominator(odds, bigram, ended, entering, after, from_start, gradient, total)
    if not total[0] < 1e280:
        gradient[:] = 0
        return 0.0
    return float(np.log(total[0] / true))
